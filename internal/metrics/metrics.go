// Package metrics defines everything that /metrics and /metrics/series show. On
// /metrics every label takes its values from a short list, never from a user's text.
package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/engine"
)

const namespace = "tailwatch"

// What can become of a record, besides an engine.Outcome.
const (
	Rejected    = "rejected"
	Redelivered = "redelivered"
	Parked      = "parked"
	Tombstone   = "tombstone"
)

// Incidents, besides the kinds of consumers.Loss.
const (
	StreamLost  = "stream_lost"
	StateBehind = "state_behind"
)

// Metrics are the counters and histograms of one monitor.
type Metrics struct {
	Prices          *prometheus.CounterVec
	Events          *prometheus.CounterVec
	Incidents       *prometheus.CounterVec
	Refits          prometheus.Counter
	RefitFailures   prometheus.Counter
	RefitDuration   prometheus.Histogram
	PriceToEvent    prometheus.Histogram
	Conflicts       prometheus.Counter
	PublishFailures prometheus.Counter
}

// New registers the metrics; with a nil registerer they are only counted.
func New(registerer prometheus.Registerer) *Metrics {
	factory := promauto.With(registerer)
	counter := func(name, help string) prometheus.Counter {
		return factory.NewCounter(prometheus.CounterOpts{Namespace: namespace, Name: name, Help: help})
	}
	histogram := func(name, help string, least float64, buckets int) prometheus.Histogram {
		return factory.NewHistogram(prometheus.HistogramOpts{
			Namespace: namespace, Name: name, Help: help, Buckets: prometheus.ExponentialBuckets(least, 2, buckets),
		})
	}
	return &Metrics{
		Prices: counters(factory, "prices_total", "Kafka records handled, by what became of them.", "outcome",
			engine.Applied, engine.Corrected, engine.Repeated, engine.Unusable, Rejected, Redelivered, Parked, Tombstone),
		Events: counters(factory, "events_total", "Events published.", "kind", events.Kinds()...),
		Incidents: counters(factory, "incidents_total", "Losses of prices, events or state that were detected; the log says what to do.", "kind",
			consumers.LossOffsets, consumers.LossLogReplaced, consumers.LossPositionUnknown, StreamLost, StateBehind),
		Refits:          counter("refits_total", "Model fits made for new prices."),
		RefitFailures:   counter("refit_failures_total", "Model fits that failed, leaving the last good parameters or the fallback in use."),
		RefitDuration:   histogram("refit_duration_seconds", "Time to refit all the models of one series.", 0.00025, 16),
		PriceToEvent:    histogram("price_to_event_seconds", "Time from a record's Kafka timestamp until its events are stored.", 0.001, 20),
		Conflicts:       counter("conflicts_total", "Writes refused because another monitor had moved the series on; each is retried."),
		PublishFailures: counter("publish_failures_total", "Attempts at a batch that NATS failed or refused; each is retried."),
	}
}

// counters starts each value at 0, so that its first rise shows in a rate.
func counters[Value ~string](factory promauto.Factory, name, help, label string, values ...Value) *prometheus.CounterVec {
	vector := factory.NewCounterVec(prometheus.CounterOpts{Namespace: namespace, Name: name, Help: help}, []string{label})
	for _, value := range values {
		vector.WithLabelValues(string(value))
	}
	return vector
}
