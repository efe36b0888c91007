package alerts

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/natsconn"
)

// Stream is the JetStream stream that holds the events. It is safe for
// concurrent use.
type Stream struct {
	js           jetstream.JetStream
	writer       *natsconn.Writer
	name, prefix string
}

// NewStream refers to a stream, which need not exist yet, and to the first
// token of its subjects.
func NewStream(js jetstream.JetStream, name, prefix string) *Stream {
	return &Stream{js: js, writer: natsconn.NewWriter(js), name: name, prefix: prefix}
}

// Ensure creates the stream if it is missing, keeping events for maxAge, or for
// ever if that is 0. It leaves the settings of one that exists alone, and
// refuses it if it would not take every event. It returns the stream's sequence
// number so far, which falls only if the stream is lost.
func (s *Stream) Ensure(ctx context.Context, replicas int, maxAge time.Duration) (lastSequence uint64, err error) {
	if err := natsconn.CheckVersion(s.js.Conn().ConnectedServerVersion()); err != nil && s.js.Conn().IsConnected() {
		return 0, err
	}
	ctx, cancel := natsconn.Bound(ctx)
	defer cancel()
	stream, err := s.js.Stream(ctx, s.name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = s.js.CreateStream(ctx, jetstream.StreamConfig{
			Name: s.name, Description: "Tailwatch events", Subjects: []string{events.Filter(s.prefix, "", "")},
			Replicas: replicas, MaxAge: maxAge, Storage: jetstream.FileStorage, Discard: jetstream.DiscardNew,
			AllowAtomicPublish: natsconn.GainsByBatches(s.js.Conn().ConnectedServerVersion(), replicas),
		})
	}
	if err != nil {
		return 0, fmt.Errorf("open or create stream %s: %w", s.name, natsconn.Explain(err))
	}
	info := stream.CachedInfo()
	s.writer.Suit(info.Config)
	return info.State.LastSeq, s.checkSettings(info.Config)
}

func (s *Stream) checkSettings(config jetstream.StreamConfig) error {
	for _, kind := range events.Kinds() {
		needed := events.Filter(s.prefix, kind, "")
		if !slices.ContainsFunc(config.Subjects, func(subject string) bool { return covers(subject, needed) }) {
			return fmt.Errorf("%w: stream %s does not take %s: add %s to its subjects, or change nats.stream or nats.prefix",
				natsconn.ErrUnsuitable, s.name, needed, events.Filter(s.prefix, "", ""))
		}
	}
	if config.Retention != jetstream.LimitsPolicy {
		return fmt.Errorf("%w: stream %s has %s retention, which removes the events that guard against duplicates: use limits retention, and source a work queue from it",
			natsconn.ErrUnsuitable, s.name, config.Retention)
	}
	if transform := config.SubjectTransform; transform != nil && s.mayMatchEvents(transform.Source) {
		return fmt.Errorf("%w: stream %s has a subject transform, which hides the events that guard against duplicates: remove it, and transform in a stream that sources this one",
			natsconn.ErrUnsuitable, s.name)
	}
	return nil
}

// mayMatchEvents takes an empty filter as NATS does, for every subject.
func (s *Stream) mayMatchEvents(filter string) bool {
	first, _, _ := strings.Cut(filter, ".")
	return slices.Contains([]string{s.prefix, "*", ">", ""}, first)
}

// covers reports whether every subject that matches inner matches outer.
func covers(outer, inner string) bool {
	outerTokens, innerTokens := strings.Split(outer, "."), strings.Split(inner, ".")
	for i, token := range outerTokens {
		switch {
		case i == len(innerTokens):
			return false
		case token == ">":
			return true
		case token != "*" && token != innerTokens[i]:
			return false
		}
	}
	return len(outerTokens) == len(innerTokens)
}
