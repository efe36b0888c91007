// Package web serves the dashboard, its JSON API, the metrics and the probes. All
// of it is read-only.
package web

import (
	"fmt"
	"net/http"

	"github.com/klauspost/compress/gzhttp"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/tailwatch/tailwatch/internal/board"
	"github.com/tailwatch/tailwatch/internal/config"
)

// contentPolicy lets a page load and fetch from this server only, and run no inline code.
const contentPolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// Site is what is served.
type Site struct {
	Metrics prometheus.Gatherer
	// SeriesMetrics is nil unless metrics.max_series is set.
	SeriesMetrics prometheus.Gatherer
	// Ready returns nil, or why the monitor is not ready.
	Ready func() error
	Board *board.Board
	// Kafka is shown to whoever has yet to send a price.
	Kafka config.Kafka
	// Access says who is answered. Its zero value is anyone who asks for a loopback host.
	Access config.HTTP
}

// routes maps each pattern to its handler. The API's are in assets/openapi.yaml too.
func (s Site) routes() map[string]http.Handler {
	return map[string]http.Handler{
		"/metrics":        promhttp.HandlerFor(s.Metrics, promhttp.HandlerOpts{}),
		"/metrics/series": http.HandlerFunc(s.seriesMetrics),
		// A restart does not mend a broker, so liveness asks only that the process answers.
		"/healthz": http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") }),
		"/readyz":  http.HandlerFunc(s.readiness),

		"/{$}":            s.page("overview.html", s.overview),
		"/series/{token}": s.page("series.html", s.seriesPage),
		"/assets/{name}":  http.HandlerFunc(asset),

		"/api/v1/series":                  api(s.listSeries),
		"/api/v1/series/{token}":          api(s.oneSeries),
		"/api/v1/series/{token}/history":  api(s.history),
		"/api/v1/series/{token}/backtest": api(s.backtest),
		"/api/v1/events":                  api(s.events),
		"/api/v1/openapi.yaml":            http.HandlerFunc(asset),
		"/api/":                           api(func(*request) (any, error) { return nil, errNoRoute }),
	}
}

// Handler answers GET and HEAD.
func (s Site) Handler() http.Handler {
	mux := http.NewServeMux()
	for pattern, handler := range s.routes() {
		mux.Handle("GET "+pattern, handler)
	}
	return gzhttp.GzipHandler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Referrer-Policy", "no-referrer")
		w.Header().Set("Cache-Control", "no-store")
		if s.admits(w, r) {
			mux.ServeHTTP(w, r)
		}
	}))
}

func (s Site) seriesMetrics(w http.ResponseWriter, r *http.Request) {
	if s.SeriesMetrics == nil {
		http.Error(w, "the gauges of single series are off: set metrics.max_series", http.StatusNotFound)
		return
	}
	promhttp.HandlerFor(s.SeriesMetrics, promhttp.HandlerOpts{}).ServeHTTP(w, r)
}

func (s Site) readiness(w http.ResponseWriter, _ *http.Request) {
	if err := s.Ready(); err != nil {
		http.Error(w, "not ready: "+err.Error(), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ready")
}
