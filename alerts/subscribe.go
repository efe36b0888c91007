package alerts

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/events"
)

// Subscription selects events from the stream.
type Subscription struct {
	Stream string
	Prefix string
	// Kinds and Series narrow the selection; an empty list admits all.
	Kinds  []events.Kind
	Series []string
	// FromStart includes the events already in the stream.
	FromStart bool
	// UntilIdle, if set, ends the subscription once nothing has come for so long.
	UntilIdle time.Duration
}

// Subscribe calls handle with each selected event as it was published, in the
// stream's order, across reconnections. It returns nil when ctx ends or the
// stream is idle, and otherwise the first error, handle's included.
func Subscribe(ctx context.Context, js jetstream.JetStream, s Subscription, handle func(message []byte) error) error {
	messages, err := s.open(ctx, js)
	if err != nil {
		return err
	}
	defer messages.Stop()
	defer context.AfterFunc(ctx, messages.Stop)()
	for {
		message, err := s.next(ctx, messages)
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, context.DeadlineExceeded) && js.Conn().IsConnected():
			return nil
		case errors.Is(err, context.DeadlineExceeded):
			return errors.New("the connection to NATS is lost, so events may be missing: check the server and run this again")
		case err != nil:
			return fmt.Errorf("read stream %s: %w", s.Stream, err)
		}
		if err := handle(message.Data()); err != nil {
			return err
		}
	}
}

func (s Subscription) open(ctx context.Context, js jetstream.JetStream) (jetstream.MessagesContext, error) {
	stream, err := js.Stream(ctx, s.Stream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil, fmt.Errorf("NATS has no stream %s: start `monitor serve`, which creates it, or check nats.stream", s.Stream)
	} else if err != nil {
		return nil, fmt.Errorf("open stream %s: %w", s.Stream, err)
	}
	config := jetstream.OrderedConsumerConfig{FilterSubjects: s.filters()}
	if !s.FromStart {
		// A fixed start, unlike "new", loses nothing if the connection drops
		// before the first event.
		config.DeliverPolicy = jetstream.DeliverByStartSequencePolicy
		config.OptStartSeq = stream.CachedInfo().State.LastSeq + 1
	}
	consumer, err := stream.OrderedConsumer(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("subscribe to stream %s: %w", s.Stream, err)
	}
	return consumer.Messages()
}

func (s Subscription) next(ctx context.Context, messages jetstream.MessagesContext) (jetstream.Msg, error) {
	if s.UntilIdle <= 0 {
		return messages.Next()
	}
	ctx, cancel := context.WithTimeout(ctx, s.UntilIdle)
	defer cancel()
	return messages.Next(jetstream.NextContext(ctx))
}

func (s Subscription) filters() []string {
	var filters []string
	for _, kind := range orAll(s.Kinds) {
		for _, series := range orAll(s.Series) {
			filters = append(filters, events.Filter(s.Prefix, kind, series))
		}
	}
	slices.Sort(filters)
	return slices.Compact(filters) // the server refuses filters that overlap
}

// orAll turns a list that admits everything into the one empty name that does.
func orAll[T ~string](names []T) []T {
	if len(names) == 0 || slices.Contains(names, "") {
		return []T{""}
	}
	return names
}
