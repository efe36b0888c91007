package metrics

import (
	"strconv"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/tailwatch/tailwatch/capital"
)

// Status is how a monitor stands at a scrape. It counts only the series of its
// own partitions, so that the sum over monitors counts each once.
type Status struct {
	Ready bool
	Lag   map[int]int64
	// Zones has the key "" for series that do not forecast yet.
	Zones            map[capital.Zone]int
	Overdue, Stopped int
}

func gauge(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc(namespace+"_"+name, help, labels, nil)
}

var (
	readyGauge   = gauge("ready", "1 when /readyz says ready.")
	lagGauge     = gauge("consumer_lag", "Offsets not yet handled.", "partition")
	seriesGauge  = gauge("series", "Series by the zone of their primary model; none until it forecasts.", "zone")
	overdueGauge = gauge("series_overdue", "Series whose next price is overdue by their calendar.")
	stoppedGauge = gauge("series_stopped", "Series stopped by unreadable state, whose prices are being parked.")
)

// Gauges is a collector that calls itself at each scrape.
type Gauges func() Status

// Describe implements prometheus.Collector.
func (Gauges) Describe(descriptions chan<- *prometheus.Desc) {
	for _, description := range []*prometheus.Desc{readyGauge, lagGauge, seriesGauge, overdueGauge, stoppedGauge} {
		descriptions <- description
	}
}

// Collect implements prometheus.Collector.
func (g Gauges) Collect(samples chan<- prometheus.Metric) {
	send := func(description *prometheus.Desc, value int64, labels ...string) {
		samples <- prometheus.MustNewConstMetric(description, prometheus.GaugeValue, float64(value), labels...)
	}
	status := g()
	if status.Ready {
		send(readyGauge, 1)
	} else {
		send(readyGauge, 0)
	}
	for partition, lag := range status.Lag {
		send(lagGauge, lag, strconv.Itoa(partition))
	}
	for _, zone := range []capital.Zone{capital.Green, capital.Yellow, capital.Red} {
		send(seriesGauge, int64(status.Zones[zone]), string(zone))
	}
	send(seriesGauge, int64(status.Zones[""]), "none")
	send(overdueGauge, int64(status.Overdue))
	send(stoppedGauge, int64(status.Stopped))
}
