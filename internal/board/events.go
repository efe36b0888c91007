package board

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/natsconn"
)

// recalledEvents is how far back the latest violations and alerts are looked for at the start.
const recalledEvents = 1000

// Notable lists the kinds that tell of something, unlike those that come every day.
func Notable() []events.Kind {
	return []events.Kind{events.KindViolation, events.KindZone, events.KindHealth, events.KindQuality, events.KindRestatement, events.KindLimit, events.KindRejected}
}

// Event is one from the stream.
type Event struct {
	events.Event
	// Sequence is its place in the stream, and Raw the bytes that were published.
	Sequence uint64
	Raw      json.RawMessage
}

// recall fills the lists from the stream, and returns the sequence to go on from.
func (b *Board) recall(ctx context.Context) (next uint64, err error) {
	stream, err := b.js.Stream(ctx, b.config.NATS.Stream)
	if err != nil {
		return 0, err
	}
	next = stream.CachedInfo().State.LastSeq + 1
	recalled, err := b.Events(ctx, EventQuery{Kinds: Notable(), Before: next, Limit: recalledEvents})
	b.change(func() {
		b.violations, b.alerts = nil, nil
		for _, event := range slices.Backward(recalled) {
			b.note(event)
		}
	})
	return next, err
}

func (b *Board) listen(ctx context.Context, from uint64) error {
	consumer, err := b.js.OrderedConsumer(ctx, b.config.NATS.Stream, jetstream.OrderedConsumerConfig{
		FilterSubjects: b.filters(EventQuery{Kinds: Notable()}), DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: from,
	})
	if err != nil {
		return err
	}
	messages, err := consumer.Messages()
	if err != nil {
		return err
	}
	defer context.AfterFunc(ctx, messages.Stop)()
	defer messages.Stop()
	for {
		message, err := messages.Next()
		if err != nil {
			return err
		}
		if event, ok := eventOf(message); ok {
			b.change(func() {
				if b.note(event); b.rows[event.Subject] != nil { // its log has grown since its head was written
					b.rows[event.Subject].version = b.version
				}
			})
		}
	}
}

// eventOf reports false for a message that something else has published.
func eventOf(message jetstream.Msg) (Event, bool) {
	metadata, failed := message.Metadata()
	event, err := events.Parse(message.Data())
	if failed != nil || err != nil {
		return Event{}, false
	}
	return Event{event, metadata.Sequence.Stream, message.Data()}, true
}

// EventQuery picks events. No Series or no Kinds means all, and a Before of 0 the latest.
type EventQuery struct {
	Series string
	Kinds  []events.Kind
	Before uint64
	Limit  int
}

func (b *Board) filters(q EventQuery) (filters []string) {
	for _, kind := range q.Kinds {
		filters = append(filters, events.Filter(b.config.NATS.Prefix, kind, q.Series))
	}
	if filters == nil {
		return []string{events.Filter(b.config.NATS.Prefix, "", q.Series)}
	}
	return slices.Compact(slices.Sorted(slices.Values(filters)))
}

// Events returns the latest that match, newest first.
func (b *Board) Events(ctx context.Context, q EventQuery) (found []Event, err error) {
	err = b.denials.Guard(ctx, func(ctx context.Context) (err error) {
		found, err = b.readBack(ctx, q)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	return found, nil
}

// readBack goes back in stretches that grow until they hold enough, since a stream reads only forwards.
func (b *Board) readBack(ctx context.Context, q EventQuery) (found []Event, err error) {
	ctx, cancel := natsconn.Bound(ctx)
	defer cancel()
	stream, err := b.js.Stream(ctx, b.config.NATS.Stream)
	if err != nil {
		return nil, err
	}
	first, end := max(stream.CachedInfo().State.FirstSeq, 1), stream.CachedInfo().State.LastSeq+1
	if q.Before != 0 {
		end = min(end, q.Before)
	}
	for span := uint64(4 * q.Limit); end > first && len(found) < q.Limit; span *= 8 {
		start := end - min(span, end-first)
		stretch, err := readStretch(ctx, stream, b.filters(q), start, end)
		if err != nil {
			return nil, err
		}
		for _, message := range slices.Backward(stretch) {
			if len(found) == q.Limit {
				break
			} else if event, ok := eventOf(message); ok {
				found = append(found, event)
			}
		}
		end = start
	}
	return found, nil
}

func readStretch(ctx context.Context, stream jetstream.Stream, filters []string, start, end uint64) (stretch []jetstream.Msg, err error) {
	consumer, err := stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
		FilterSubjects: filters, DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: start,
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: natsconn.Timeout,
	})
	if err != nil {
		return nil, err
	}
	defer func() { _ = stream.DeleteConsumer(ctx, consumer.CachedInfo().Name) }() // or else it expires
	const batchSize = 512
	for pending := consumer.CachedInfo().NumPending; pending > 0; {
		batch, err := consumer.FetchNoWait(int(min(pending, batchSize)))
		if err != nil {
			return nil, err
		}
		pending = 0
		for message := range batch.Messages() {
			metadata, err := message.Metadata()
			if err != nil || metadata.Sequence.Stream >= end {
				return stretch, err
			}
			stretch, pending = append(stretch, message), metadata.NumPending
		}
		if err := errors.Join(batch.Error(), ctx.Err()); err != nil {
			return nil, err
		}
	}
	return stretch, nil
}
