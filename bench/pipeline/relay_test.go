package pipeline

import (
	"context"
	"maps"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/consumers"
)

// relay is the monitor's peer: for each price it writes the bytes that the monitor
// wrote, all pipelined, with no engine, no order and no fence.
type relay struct {
	js       jetstream.JetStream
	messages map[string][]*nats.Msg
	// The records from first up to end are relayed. Reaching either is sent on done.
	first, end int64
	done       chan struct{}
}

func (*relay) Assign(context.Context, []int) (map[int]consumers.Position, error) { return nil, nil }

func (r *relay) Handle(ctx context.Context, batch consumers.Batch) error {
	var acks []jetstream.PubAckFuture
	for _, record := range batch.Records {
		if record.Offset < r.first {
			continue
		}
		for _, message := range r.messages[string(record.Key)] {
			ack, err := r.js.PublishMsgAsync(message, jetstream.WithStallWait(time.Minute))
			if err != nil {
				return err
			}
			acks = append(acks, ack)
		}
	}
	for _, ack := range acks {
		select {
		case <-ack.Ok():
		case err := <-ack.Err():
			return err
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	if next := batch.Positions[0].Next; len(batch.Records) > 0 && (next == r.first || next == r.end) {
		r.done <- struct{}{}
	}
	return nil
}

// relayDay times a relay of a close. The monitor must have stopped for good.
func (r *rig) relayDay(c closing) time.Duration {
	peer := &relay{js: r.js, messages: map[string][]*nats.Msg{}, first: r.sent, end: r.sent + int64(len(c.prices)), done: make(chan struct{}, 1)}
	for token, messages := range map[int][]jetstream.Msg{2: c.events, 3: c.writes} { // where the subject names the series
		for _, m := range messages {
			header := maps.Clone(m.Headers())
			maps.DeleteFunc(header, func(key string, _ []string) bool { return strings.HasPrefix(key, "Nats-") })
			series := append(strings.Split(m.Subject(), "."), "")[token]
			peer.messages[series] = append(peer.messages[series], &nats.Msg{Subject: m.Subject(), Header: header, Data: m.Data()})
		}
	}
	consumer := consumers.NewConsumer(consumers.Config{Brokers: []string{r.kafka.Addr()}, Topic: "prices", Group: "relay"})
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
