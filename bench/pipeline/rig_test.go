package pipeline

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/embedded"
	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/internal/testkit/process"
	"github.com/tailwatch/tailwatch/market"
	"github.com/tailwatch/tailwatch/state"
)

const (
	eventStream = "RISK"
	stateStream = "KV_tailwatch"
)

func must(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

// rig is both brokers in this process, with one partition, and a monitor in another.
type rig struct {
	*testing.B
	dir      string
	config   *config.Config
	js       jetstream.JetStream
	kafka    *embedded.Kafka
	producer *consumers.Producer
	sent     int64
	binary   process.Monitor
	monitor  *process.Server
}

func newRig(b *testing.B, binary process.Monitor, settings string) *rig {
	r := &rig{B: b, dir: b.TempDir(), binary: binary}
	must(b, os.WriteFile(filepath.Join(r.dir, "config.yaml"), []byte(settings), 0o600))
	var err error
	r.config, err = config.Parse([]byte(settings))
	must(b, err)
	r.kafka, err = embedded.StartKafka(embedded.KafkaOptions{Dir: filepath.Join(r.dir, "kafka"), Topic: "prices"})
	must(b, err)
	b.Cleanup(r.kafka.Close)
	r.producer = consumers.NewProducer(consumers.Config{Brokers: []string{r.kafka.Addr()}, Topic: "prices"})
	b.Cleanup(func() { _ = r.producer.Close() })
	return r
}

// startNATS first lets seed fill the bucket, on a server that does not wait for the disk.
func (r *rig) startNATS(seed func(*store.Store)) {
	start := func(skipSync bool) (stop func()) {
		server, err := embedded.StartNATS(embedded.NATSOptions{Dir: filepath.Join(r.dir, "nats"), SkipSync: skipSync})
		must(r.B, err)
		r.js, err = natsconn.Connect(server.URL())
		must(r.B, err)
		return func() { r.js.Conn().Close(); server.Close() }
	}
	stop := start(true)
	bucket := state.New(r.js, "tailwatch")
	must(r.B, bucket.Ensure(r.Context(), 1))
	seed(store.New(bucket))
	stop()
	r.Cleanup(start(false))
}

// startMonitor returns the time until it is ready, which is when it owns the partition.
func (r *rig) startMonitor() time.Duration {
	start := time.Now()
	r.monitor = r.binary.Serve(r.B, "--config", filepath.Join(r.dir, "config.yaml"), "--kafka", r.kafka.Addr(), "--nats", r.js.Conn().ConnectedUrl())
	r.monitor.AwaitReady(r.B)
	return time.Since(start)
}

func (r *rig) stopMonitor() {
	must(r.B, r.monitor.Signal(syscall.SIGTERM))
	for r.monitor.Ended() == nil {
		time.Sleep(10 * time.Millisecond)
	}
}

func (r *rig) send(prices []market.Price) {
	must(r.B, r.producer.Send(r.Context(), prices))
	r.sent += int64(len(prices))
}

func (r *rig) metric(name, label string) float64 {
	samples, err := r.monitor.Metric(name)
	must(r.B, err)
	return samples[label]
}

func (r *rig) state(stream string) jetstream.StreamState { return r.info(stream).State }

func (r *rig) info(stream string) *jetstream.StreamInfo {
	s, err := r.js.Stream(r.Context(), stream)
	must(r.B, err)
	return s.CachedInfo()
}

// read returns the messages that a stream has taken after a sequence, and still holds.
func (r *rig) read(stream string, after uint64) (messages []jetstream.Msg) {
	consumer, err := r.js.OrderedConsumer(r.Context(), stream, jetstream.OrderedConsumerConfig{DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: after + 1})
	must(r.B, err)
	pending := consumer.CachedInfo().NumPending
	iterator, err := consumer.Messages()
	must(r.B, err)
	defer iterator.Stop()
	for pending > 0 {
		message, err := iterator.Next(jetstream.NextMaxWait(time.Minute))
		must(r.B, err)
		metadata, err := message.Metadata()
		must(r.B, err)
		messages, pending = append(messages, message), metadata.NumPending
	}
	return messages
}

// closing is one day's prices, and what they caused.
type closing struct {
	prices         []market.Price
	events, writes []jetstream.Msg
	// took runs from the first price sent to the last event stored, and cpu is the monitor's.
	took, cpu time.Duration
}

// closeDay sends each series its next price, and fails unless the events are the engine's own.
func (r *rig) closeDay(bk book) (c closing) {
	var want []string
	c.prices, want = bk.next(r.B)
	published, written, cpu := r.state(eventStream).LastSeq, r.state(stateStream).LastSeq, r.metric("process_cpu_seconds_total", "")
	start := time.Now()
	r.send(c.prices)
	for r.state(eventStream).LastSeq < published+uint64(len(want)) {
		if must(r.B, r.monitor.Ended()); time.Since(start) > 10*time.Minute {
			r.Fatalf("the %d events did not come", len(want))
		}
		time.Sleep(10 * time.Millisecond)
	}
	c.took = time.Since(start)
	c.cpu = time.Duration((r.metric("process_cpu_seconds_total", "") - cpu) * float64(time.Second))
	c.events, c.writes = r.read(eventStream, published), r.read(stateStream, written)
	r.requireEvents(c.events, want)
	return c
}

func (r *rig) requireEvents(got []jetstream.Msg, want []string) {
	stored := map[string]bool{}
	for _, message := range got {
		stored[string(message.Data())] = true
	}
	for _, event := range want {
		if !stored[event] || len(got) != len(want) {
			r.Fatalf("got %d events, want %d with %s", len(got), len(want), event)
		}
	}
}

// kilobytes is the size of messages with their subjects and headers.
func kilobytes(messages []jetstream.Msg) float64 {
	size := 0
	for _, message := range messages {
		size += len(message.Subject()) + len(fmt.Sprint(message.Headers())) + len(message.Data())
	}
	return float64(size) / 1000
}
