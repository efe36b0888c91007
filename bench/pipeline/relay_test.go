package pipeline

import (
	"context"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/natsconn"
)

// relay is the monitor's peer: for each price it writes the bytes that the monitor
// wrote, all pipelined, with no engine, no order and no fence.
type relay struct {
	writes map[string][]func(context.Context) error
	// The records from first up to end are relayed. Reaching either is sent on done.
	first, end int64
	done       chan struct{}
}

func (*relay) Assign(context.Context, []int) (map[int]consumers.Position, error) { return nil, nil }

func (r *relay) Handle(ctx context.Context, batch consumers.Batch) error {
	var writes errgroup.Group
	writes.SetLimit(2000)
	for _, record := range batch.Records {
		if record.Offset >= r.first {
			for _, write := range r.writes[string(record.Key)] {
				writes.Go(func() error { return write(ctx) })
			}
		}
	}
	if err := writes.Wait(); err != nil {
		return err
	}
	if next := batch.Positions[0].Next; len(batch.Records) > 0 && (next == r.first || next == r.end) {
		r.done <- struct{}{}
	}
	return nil
}

// relayDay times a relay of a close, with or without the monitor's atomic batches.
// The monitor must have stopped for good.
func (r *rig) relayDay(c closing, batches bool) time.Duration {
	peer := &relay{writes: map[string][]func(context.Context) error{}, first: r.sent, end: r.sent + int64(len(c.prices)), done: make(chan struct{}, 1)}
	for _, to := range []struct {
		stream   string
		messages []jetstream.Msg
		// token is where a subject names the series.
		token int
	}{{eventStream, c.events, 2}, {stateStream, c.writes, 3}} {
		writer := natsconn.NewWriter(r.js)
		if batches {
			writer.Suit(r.info(to.stream).Config)
		}
		for _, m := range to.messages {
			message := &nats.Msg{Subject: m.Subject(), Header: maps.Clone(m.Headers()), Data: m.Data()}
			maps.DeleteFunc(message.Header, func(key string, _ []string) bool { return strings.HasPrefix(key, "Nats-") })
			series := append(strings.Split(m.Subject(), "."), "")[to.token]
			peer.writes[series] = append(peer.writes[series], func(ctx context.Context) error { _, err := writer.Write(ctx, message); return err })
		}
	}
	consumer := consumers.NewConsumer(consumers.Config{Brokers: []string{r.kafka.Addr()}, Topic: "prices", Group: fmt.Sprint("relay", r.sent)})
	ctx, stop := context.WithCancel(r.Context())
	defer stop()
	failed := make(chan error, 1)
	go func() { failed <- consumer.Run(ctx, peer) }()
	<-peer.done // with the prices sent so far
	start := time.Now()
	r.send(c.prices)
	select {
	case err := <-failed:
		r.Fatal(err)
	case <-peer.done:
	}
	return time.Since(start)
}
