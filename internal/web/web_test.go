package web

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/tailwatch/tailwatch/internal/metrics"
)

func TestRoutes(t *testing.T) {
	registry := prometheus.NewRegistry()
	metrics.New(registry)
	for _, c := range []struct {
		method, path string
		trouble      error
		status       int
		body         string
	}{
		{"GET", "/healthz", errors.New("down"), http.StatusOK, "ok"},
		{"GET", "/readyz", nil, http.StatusOK, "ready"},
		{"GET", "/readyz", errors.New("NATS is down"), http.StatusServiceUnavailable, "not ready: NATS is down"},
		{"GET", "/metrics", nil, http.StatusOK, `tailwatch_events_total{kind="violation"} 0`},
		{"POST", "/readyz", nil, http.StatusMethodNotAllowed, "Not Allowed"},
	} {
		response := httptest.NewRecorder()
		Handler(registry, func() error { return c.trouble }).ServeHTTP(response, httptest.NewRequestWithContext(t.Context(), c.method, c.path, http.NoBody))
		if response.Code != c.status || !strings.Contains(response.Body.String(), c.body) {
			t.Errorf("%s %s: %d %s", c.method, c.path, response.Code, response.Body)
		}
	}
}
