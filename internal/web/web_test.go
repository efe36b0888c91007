package web

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/board"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/embedded"
	"github.com/tailwatch/tailwatch/internal/service"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/market"
)

const settings = `
defaults: {models: [hs, garch-normal, care-sav], window: 100, min_history: 40, exposure: 1e6, currency: EUR}
series:
  - {match: bare, exposure: null}
  - {match: priced, currency: CHF, capital: {multipliers: [5, 6, 6, 6, 6, 6, 7], specific_risk: 1000}}`

// deployment is a monitor, and the site of another replica that owns no partition.
type deployment struct {
	testing.TB
	config  *config.Config
	nats    *embedded.NATS
	js      jetstream.JetStream
	site    Site
	handler http.Handler
}

func deploy(t testing.TB) *deployment {
	cfg, err := config.Parse([]byte(settings))
	if err != nil {
		t.Fatal(err)
	}
	d := &deployment{TB: t, config: cfg, nats: brokers.NATS(t, "", "")}
	cfg.Kafka.Brokers, cfg.NATS.URL = []string{brokers.Kafka(t, embedded.KafkaOptions{Topic: "prices"}).Addr()}, d.nats.URL()
	registry := prometheus.NewRegistry()
	monitor := service.New(service.Options{Config: cfg, Log: slog.New(slog.DiscardHandler), Registerer: registry})
	d.js, d.site = brokers.Connect(t, d.nats.URL()), Site{Metrics: registry, Ready: monitor.Ready, Kafka: cfg.Kafka}
	d.background(func(ctx context.Context) { _ = monitor.Run(ctx) })
	d.startReplica()
	brokers.Await(t, monitor.Ready)
	return d
}

func (d *deployment) background(run func(context.Context)) {
	var running sync.WaitGroup
	running.Go(func() { run(d.Context()) })
	d.Cleanup(running.Wait)
}

func (d *deployment) startReplica() {
	d.site.Board = board.New(d.js, d.config)
	d.handler = d.site.Handler()
	d.background(d.site.Board.Run)
	d.await("/api/v1/series", func(body string) bool { return json.Valid([]byte(body)) && len(body) > 100 })
}

func (d *deployment) send(prices ...market.Price) {
	d.Helper()
	producer := consumers.NewProducer(consumers.Config{Brokers: d.config.Kafka.Brokers, Topic: "prices"})
	defer func() { _ = producer.Close() }()
	if err := producer.Send(d.Context(), prices); err != nil {
		d.Fatal(err)
	}
}

func (d *deployment) do(request *http.Request) *httptest.ResponseRecorder {
	response := httptest.NewRecorder()
	d.handler.ServeHTTP(response, request)
	return response
}

func (d *deployment) request(path string) *http.Request {
	return httptest.NewRequestWithContext(d.Context(), http.MethodGet, "http://localhost"+path, http.NoBody)
}

func (d *deployment) get(path string, status int) string {
	d.Helper()
	response := d.do(d.request(path))
	if response.Code != status {
		d.Fatalf("%s gave %d, not %d: %.2000s", path, response.Code, status, response.Body)
	}
	return response.Body.String()
}

func (d *deployment) decode(path string, into any) {
	d.Helper()
	if err := json.Unmarshal([]byte(d.get(path, http.StatusOK)), into); err != nil {
		d.Fatal(err)
	}
}

func (d *deployment) await(path string, holds func(body string) bool) {
	d.Helper()
	brokers.Await(d, func() error {
		if response := d.do(d.request(path)); response.Code != http.StatusOK || !holds(response.Body.String()) {
			return fmt.Errorf("%s gives %d: %.3000s", path, response.Code, response.Body)
		}
		return nil
	})
}
