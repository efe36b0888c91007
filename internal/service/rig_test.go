package service

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/embedded"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// quick forecasts from the 20th return, with models that need no fit.
const quick = "defaults: {models: [hs, riskmetrics], window: 50, min_history: 20, exposure: 1e6}"

// rig is a pair of embedded brokers, and the clients that a test needs.
type rig struct {
	t                 *testing.T
	kafka             *embedded.Kafka
	nats              *embedded.NATS
	kafkaDir, natsDir string
	js                jetstream.JetStream
	producer          *kgo.Client
	admin             *kadm.Client
}

func newRig(t *testing.T, partitions int) *rig {
	t.Helper()
	t.Parallel()
	return newBrokers(t, partitions)
}

// newBrokers is for a test's second rig.
func newBrokers(t *testing.T, partitions int) *rig {
	t.Helper()
	r := &rig{t: t, kafkaDir: t.TempDir(), natsDir: t.TempDir()}
	r.kafka = brokers.Kafka(t, embedded.KafkaOptions{Dir: r.kafkaDir, Topic: "prices", Partitions: partitions})
	r.nats = brokers.NATS(t, "", r.natsDir)
	r.js = brokers.Connect(t, r.nats.URL())
	r.connectKafka()
	return r
}

func (r *rig) connectKafka() {
	r.producer = r.client(kgo.RecordPartitioner(kgo.ManualPartitioner()), kgo.MetadataMinAge(10*time.Millisecond))
	r.admin = kadm.NewClient(r.producer)
}

func (r *rig) client(options ...kgo.Opt) *kgo.Client {
	client, err := kgo.NewClient(append(options, kgo.SeedBrokers(r.kafka.Addr()), kgo.DefaultProduceTopic("prices"))...)
	r.check(err)
	r.t.Cleanup(client.Close)
	return client
}

func (r *rig) check(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) config(yaml string) *config.Config {
	r.t.Helper()
	cfg, err := config.Parse([]byte(yaml))
	r.check(err)
	cfg.Kafka.Brokers, cfg.NATS.URL = []string{r.kafka.Addr()}, r.nats.URL()
	return cfg
}

func (r *rig) send(partition int32, prices ...market.Price) {
	r.t.Helper()
	r.produce(records(partition, prices)...)
}

func records(partition int32, prices []market.Price) []*kgo.Record {
	records := make([]*kgo.Record, len(prices))
	for i, price := range prices {
		records[i] = &kgo.Record{Partition: partition, Key: []byte(price.Series), Value: synthetic.Message(price)}
	}
	return records
}

func (r *rig) produce(records ...*kgo.Record) {
	r.t.Helper()
	r.check(r.producer.ProduceSync(r.t.Context(), records...).FirstErr())
}

// drained waits until the group has committed the end of every partition, which
// it does only after publishing, and returns the stream's events.
func (r *rig) drained() (log eventlog.Log) {
	r.t.Helper()
	ctx := r.t.Context()
	brokers.Await(r.t, func() error {
		ends, endsErr := r.admin.ListEndOffsets(ctx, "prices")
		committed, err := r.admin.FetchOffsets(ctx, "tailwatch")
		if err := errors.Join(endsErr, err); err != nil {
			return err
		}
		for partition, end := range ends["prices"] {
			if at, _ := committed.Lookup("prices", partition); end.Offset > 0 && at.At != end.Offset {
				return fmt.Errorf("partition %d is committed at %d of %d", partition, at.At, end.Offset)
			}
		}
		log, err = eventlog.Read(ctx, r.js, "RISK")
		return err
	})
	return log
}

// expect checks that the stream holds exactly the events of a replay.
func (r *rig) expect(yaml string, prices []market.Price) {
	r.t.Helper()
	want := eventlog.Replay(r.t, r.config(yaml), prices)
	if want.Len() == 0 {
		r.t.Fatal("these prices cause no events to compare")
	}
	if diff := r.drained().Diff(want); diff != "" {
		r.t.Fatal(diff)
	}
}

// requireAfresh checks that a series' events are those that it had before, and
// then those of a new series with some prices, numbered on.
func (r *rig) requireAfresh(before, now []string, prices []market.Price) {
	r.t.Helper()
	fresh := eventlog.Replay(r.t, r.config(quick), prices)[prices[0].Series]
	if len(fresh) == 0 || !slices.Equal(unnumbered(now), unnumbered(slices.Concat(before, fresh))) {
		r.t.Fatalf("there are %d events, which are not the %d from before and the %d of a new series", len(now), len(before), len(fresh))
	}
	for i, event := range now {
		requireContains(r.t, event, fmt.Sprintf(`"seq":%d,`, i+1))
	}
}

var numbering = regexp.MustCompile(`"id":"[^"]*"|"seq":\d+`)

func unnumbered(events []string) []string {
	stripped := make([]string, len(events))
	for i, event := range events {
		stripped[i] = numbering.ReplaceAllString(event, "")
	}
	return stripped
}

func requireContains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Fatalf("%q is not in %s", part, text)
		}
	}
}

// monitor is a running Service.
type monitor struct {
	*Service
	t        *testing.T
	registry *prometheus.Registry
	cancel   context.CancelFunc
	ended    func() error

	mu  sync.Mutex
	log bytes.Buffer
}

func (r *rig) start(yaml string) *monitor { return r.startWith(Options{Config: r.config(yaml)}) }

// startAndDrain returns a new monitor once it has handled some prices on partition 0.
func (r *rig) startAndDrain(yaml string, prices ...market.Price) *monitor {
	r.t.Helper()
	m := r.start(yaml)
	r.send(0, prices...)
	r.drained()
	return m
}

func (r *rig) startWith(options Options) *monitor {
	m := &monitor{t: r.t, registry: prometheus.NewRegistry()}
	options.Log, options.Registerer = slog.New(slog.NewTextHandler(m, nil)), m.registry
	m.Service = New(options)
	ctx, cancel := context.WithCancel(context.Background())
	result := make(chan error, 1)
	go func() { result <- m.Run(ctx) }()
	m.cancel, m.ended = cancel, sync.OnceValue(func() error { return <-result })
	r.t.Cleanup(func() {
		cancel()
		if err := m.ended(); r.t.Failed() {
			r.t.Logf("a monitor ended with %v, having logged:\n%s", err, m.logged())
		}
	})
	return m
}

func (m *monitor) stop() {
	m.t.Helper()
	m.cancel()
	if err := m.ended(); err != nil {
		m.t.Fatal(err)
	}
}

func (m *monitor) Write(line []byte) (int, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.log.Write(line)
}

func (m *monitor) logged() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.log.String()
}

func (m *monitor) awaitLogged(parts ...string) {
	m.t.Helper()
	brokers.Await(m.t, func() error {
		for _, part := range parts {
			if !strings.Contains(m.logged(), part) {
				return fmt.Errorf("%q has not been logged", part)
			}
		}
		return nil
	})
}

func awaitOnePartitionEach(t *testing.T, monitors ...*monitor) {
	t.Helper()
	brokers.Await(t, func() error {
		for _, m := range monitors {
			if lag := m.status().Lag; len(lag) != 1 {
				return fmt.Errorf("a monitor has partitions %v", lag)
			}
		}
		return nil
	})
}

func (m *monitor) awaitReady() { m.t.Helper(); brokers.Await(m.t, m.Ready) }

func (m *monitor) awaitUnready(reason string) {
	m.t.Helper()
	brokers.Await(m.t, func() error {
		if err := m.Ready(); err == nil || !strings.Contains(err.Error(), reason) {
			return fmt.Errorf("readiness is %v, and should mention %q", err, reason) //nolint:errorlint // it may be nil
		}
		return nil
	})
}

// metric returns a gauge, a counter or a histogram's count, summed over the
// samples whose label has a value, or over all of them for "".
func (m *monitor) metric(name, label string) (sum float64) {
	m.t.Helper()
	families, err := m.registry.Gather()
	if err != nil {
		m.t.Fatal(err)
	}
	for _, family := range families {
		for _, sample := range family.GetMetric() {
			if family.GetName() == "tailwatch_"+name && (label == "" || sample.GetLabel()[0].GetValue() == label) {
				sum += sample.GetGauge().GetValue() + sample.GetCounter().GetValue() + float64(sample.GetHistogram().GetSampleCount())
			}
		}
	}
	return sum
}

func (m *monitor) awaitMetric(name, label string, want float64) {
	m.t.Helper()
	brokers.Await(m.t, func() error {
		if got := m.metric(name, label); got != want {
			return fmt.Errorf("%s{%s} is %v, and should be %v", name, label, got, want)
		}
		return nil
	})
}
