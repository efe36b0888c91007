package metrics

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/internal/engine"
)

// Series is how one series stands at a scrape.
type Series struct {
	Name string
	engine.Summary
	Overdue, Stopped bool
}

var (
	omittedGauge    = gauge("series_omitted", "Series of this monitor that metrics.max_series leaves out.")
	isStoppedGauge  = gauge("series_is_stopped", "1 if the series is stopped by unreadable state.", "series")
	isOverdueGauge  = gauge("series_is_overdue", "1 if the series' next price is overdue by its calendar.", "series")
	lastDateGauge   = gauge("series_last_date_timestamp_seconds", "Midnight UTC at the start of the series' last date.", "series")
	infoGauge       = gauge("series_info", "Always 1. The labels say what the series' other gauges are of.", "series", "model", "side", "input")
	zoneGauge       = gauge("series_zone", "The primary model's zone: 0 is green, 1 yellow and 2 red.", "series")
	exceptionsGauge = gauge("series_exceptions", "Violations of the primary model's 99% VaR in the last 250 judged days.", "series")
	isViolatedGauge = gauge("series_is_violated", "1 if the last day judged was a violation.", "series")
	varGauge        = gauge("series_var", "The primary model's one-day 99% VaR, in the unit of the series.", "series")
	esGauge         = gauge("series_es", "The primary model's one-day 99% ES, in the unit of the series.", "series")
	chargeGauge     = gauge("series_charge", "The capital charge, in money.", "series", "currency")

	zoneNumbers = map[capital.Zone]float64{capital.Green: 0, capital.Yellow: 1, capital.Red: 2}
)

// PerSeries returns the gauges of at most limit series, the worst first, from
// those that list gives at each scrape. They name series, so they are kept apart
// from the metrics that anyone may read. With a limit of 0 it returns nil.
func PerSeries(limit int, list func() []Series) prometheus.Gatherer {
	if limit == 0 {
		return nil
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(seriesGauges{limit, list})
	return registry
}

type seriesGauges struct {
	limit int
	list  func() []Series
}

// Describe sends nothing, which leaves the collector unchecked: it has the registry to itself.
func (seriesGauges) Describe(chan<- *prometheus.Desc) {}

func (g seriesGauges) Collect(samples chan<- prometheus.Metric) {
	all := g.list()
	// Only a key that Tailwatch did not write can have such a name, and no label can hold it.
	shown := slices.DeleteFunc(all, func(s Series) bool { return !utf8.ValidString(s.Name) })
	if len(shown) > g.limit {
		slices.SortFunc(shown, worstFirst)
		shown = shown[:g.limit]
	}
	samples <- prometheus.MustNewConstMetric(omittedGauge, prometheus.GaugeValue, float64(len(all)-len(shown)))
	for _, s := range shown {
		s.collect(samples)
	}
}

// worstFirst ends with the name, so that the same series are shown at each scrape.
func worstFirst(a, b Series) int {
	if order := cmp.Or(
		cmp.Compare(number(b.Stopped), number(a.Stopped)),
		cmp.Compare(b.Exceptions, a.Exceptions),
		cmp.Compare(number(b.Violated), number(a.Violated)),
		cmp.Compare(number(b.Overdue), number(a.Overdue)),
		cmp.Compare(b.charge(), a.charge()),
	); order != 0 {
		return order
	}
	return strings.Compare(a.Name, b.Name)
}

func (s Series) charge() float64 {
	if s.Charge == nil {
		return -1
	}
	return *s.Charge
}

// collect leaves out a figure that the series does not have, which is not 0.
func (s Series) collect(samples chan<- prometheus.Metric) {
	send := func(description *prometheus.Desc, value *float64, labels ...string) {
		if value != nil {
			samples <- prometheus.MustNewConstMetric(description, prometheus.GaugeValue, *value, append([]string{s.Name}, labels...)...)
		}
	}
	send(isStoppedGauge, new(number(s.Stopped)))
	send(isOverdueGauge, new(number(s.Overdue)))
	if s.Days > 0 {
		send(lastDateGauge, new(float64(s.LastDate.Time().Unix())))
	}
	if s.Zone == "" {
		return
	}
	send(infoGauge, new(1.0), s.Model, string(s.Side), string(s.Input))
	send(zoneGauge, new(zoneNumbers[s.Zone]))
	send(exceptionsGauge, new(float64(s.Exceptions)))
	send(isViolatedGauge, new(number(s.Violated)))
	send(varGauge, s.VaR)
	send(esGauge, s.ES)
	send(chargeGauge, s.Charge, strings.ToValidUTF8(s.Currency, "\uFFFD"))
}

func number(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
