package state

import (
	"context"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/internal/natsconn"
)

// Watch calls see with the note of each key that matches a filter, then with
// each later write, from one goroutine. It returns once the existing keys have
// been seen, and goes on until ctx ends. A record with no note gives "".
func (b *Bucket) Watch(ctx context.Context, filter string, see func(key, note string)) error {
	messages, existing, err := b.openWatch(ctx, filter)
	if err != nil {
		return b.failed("watch", filter, err)
	}
	context.AfterFunc(ctx, messages.Stop)
	next := func(options ...jetstream.NextOpt) (pending uint64, err error) {
		message, err := messages.Next(options...)
		if err != nil {
			return 0, err
		}
		see(b.key(message.Subject()), message.Headers().Get(noteHeader))
		metadata, err := message.Metadata()
		if err != nil {
			return 0, err
		}
		return metadata.NumPending, nil
	}
	// Counting down bounds the wait in a bucket that is written all the time.
	for existing > 0 {
		pending, err := next(jetstream.NextMaxWait(natsconn.Timeout))
		if err != nil {
			messages.Stop()
			return b.failed("watch", filter, err)
		}
		existing = min(existing-1, pending)
	}
	go func() {
		for err := error(nil); err == nil; {
			_, err = next()
		}
	}()
	return nil
}

func (b *Bucket) openWatch(ctx context.Context, filter string) (messages jetstream.MessagesContext, existing uint64, err error) {
	ctx, cancel := natsconn.Bound(ctx)
	defer cancel()
	consumer, err := b.js.OrderedConsumer(ctx, b.streamName(), jetstream.OrderedConsumerConfig{
		FilterSubjects: []string{b.subject(filter)}, HeadersOnly: true,
	})
	if err != nil {
		return nil, 0, err
	}
	existing = consumer.CachedInfo().NumPending
	messages, err = consumer.Messages()
	return messages, existing, err
}
