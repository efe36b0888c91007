package service

import (
	"flag"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"go.uber.org/goleak"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/embedded"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "12") // they mostly wait for the group to settle
	goleak.VerifyTestMain(m)
}

func TestServeEqualsReplayAcrossARestart(t *testing.T) {
	const yaml = "defaults: {side: both, window: 520, min_history: 480, exposure: 1e7}"
	r := newRig(t, 2)
	first, second := synthetic.Feed(600, 1, "EURUSD", "BRK.B <é>"), synthetic.Prices(strings.Repeat("𝒳", 128), 600, 2)
	r.send(0, first[:1070]...)
	r.send(1, second[:300]...)
	m := r.start(yaml)
	r.drained()
	m.stop()

	r.send(0, first[1070:]...)
	r.send(1, second[300:]...)
	m = r.start(yaml)
	r.expect(yaml, append(first, second...))
	m.awaitMetric("prices_total", "applied", 130+300)
	m.awaitMetric("prices_total", "redelivered", 0)
}

func TestMetricsCountWhatWasPublished(t *testing.T) {
	const yaml = "defaults: {models: [garch-t], min_history: 250}"
	r := newRig(t, 1)
	m := r.start(yaml)
	r.send(0, synthetic.Prices("A", 300, 1)...)
	r.send(0, synthetic.Prices("young", 10, 2)...)
	log := r.drained()

	m.awaitMetric("events_total", "", float64(log.Len()))
	m.awaitMetric("events_total", "forecast", 50)
	m.awaitMetric("price_to_event_seconds", "", 50)
	m.awaitMetric("refits_total", "", 3)
	m.awaitMetric("refit_duration_seconds", "", 3)
	m.awaitMetric("refit_failures_total", "", 0)
	m.awaitMetric("series", "green", 1)
	m.awaitMetric("series", "none", 1)
	m.awaitMetric("series_overdue", "", 2) // their last prices are of 2001 and 2002
	m.awaitMetric("consumer_lag", "0", 0)
	m.awaitMetric("ready", "", 1)
}

func TestAnUnreadableMessageIsRejectedAndPassed(t *testing.T) {
	r := newRig(t, 2)
	m := r.start(quick)
	prices := synthetic.Prices("A", 30, 1)
	r.send(1, prices[:25]...)
	r.produce(
		&kgo.Record{Partition: 1, Value: []byte("oops" + strings.Repeat("x", 2000))},
		&kgo.Record{Partition: 1, Key: []byte("A")}, // a tombstone
		&kgo.Record{Partition: 1, Key: []byte("A"), Value: []byte(`{"date": "2999-01-01", "close": 1}`)})
	r.send(1, prices[25:]...)

	log := r.drained()
	rejected := eventlog.Of[*events.Rejected](t, log, "__p1")
	if len(rejected) != 2 {
		t.Fatalf("rejected: %v", log["__p1"])
	}
	if got := rejected[0]; got.Seq != 1 || got.Topic != "prices" || got.Partition != 1 || got.Offset != 25 || len(got.Payload) != 1024 || !strings.Contains(got.Reason, "JSON") {
		t.Errorf("got %+v", got)
	}
	if got := rejected[1]; got.Seq != 2 || got.Offset != 27 || !strings.Contains(got.Reason, "2999-01-01") {
		t.Errorf("got %+v", got)
	}
	delete(log, "__p1")
	if diff := log.Diff(eventlog.Replay(t, r.config(quick), prices)); diff != "" {
		t.Error(diff)
	}
	m.awaitMetric("prices_total", "tombstone", 1)
}

func TestNotReadyWhileNATSIsDown(t *testing.T) {
	r := newRig(t, 1)
	prices := synthetic.Prices("A", 60, 1)
	m := r.startAndDrain(quick, prices[:30]...)
	m.awaitReady()

	r.nats.Close()
	r.send(0, prices[30:]...)
	m.awaitUnready("NATS at " + r.nats.URL() + " is unreachable")
	m.awaitMetric("consumer_lag", "0", 30)

	brokers.NATS(t, strings.TrimPrefix(r.nats.URL(), "nats://"), r.natsDir)
	r.expect(quick, prices)
	m.awaitReady()
}

func TestNotReadyWhileKafkaIsDown(t *testing.T) {
	r := newRig(t, 1)
	prices := synthetic.Prices("A", 60, 1)
	m := r.startAndDrain(quick, prices[:30]...)
	m.awaitReady()

	r.kafka.Close()
	m.awaitUnready("Kafka")
	brokers.Kafka(t, embedded.KafkaOptions{Listen: r.kafka.Addr(), Dir: r.kafkaDir})
	r.connectKafka()
	r.send(0, prices[30:]...)
	r.expect(quick, prices)
	m.awaitReady()
}

func TestStartsBeforeNATSDoes(t *testing.T) {
	r := newRig(t, 1)
	r.nats.Close()
	m := r.start(quick)
	m.awaitUnready("is unreachable")
	brokers.NATS(t, strings.TrimPrefix(r.nats.URL(), "nats://"), r.natsDir)
	m.awaitReady()
}
