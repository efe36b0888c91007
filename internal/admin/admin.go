// Package admin is what an operator does to the stored state: list, show,
// export, import and delete. All of it is safe beside running monitors, or
// refuses to be done beside them.
package admin

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/internal/suggest"
	"github.com/tailwatch/tailwatch/state"
)

// Refusal is an error that the user mends by asking for something else.
type Refusal struct{ error }

func (r Refusal) Unwrap() error { return r.error }

func refusef(format string, args ...any) error { return Refusal{fmt.Errorf(format, args...)} }

// seriesInFlight is how many series are read or written at once.
const seriesInFlight = 32

// State is the bucket and the stream that a configuration names.
type State struct {
	config *config.Config
	js     jetstream.JetStream
	bucket *state.Bucket
	store  *store.Store
	stream *alerts.Stream
}

// New refers to a deployment's state, which need not exist yet.
func New(js jetstream.JetStream, cfg *config.Config) *State {
	bucket := state.New(js, cfg.NATS.Bucket)
	return &State{config: cfg, js: js, bucket: bucket, store: store.New(bucket), stream: alerts.NewStream(js, cfg.NATS.Stream, cfg.NATS.Prefix)}
}

// choose checks that the named series exist. With none named, it lists all.
func (s *State) choose(ctx context.Context, names []string) ([]string, error) {
	all, err := s.store.Series(ctx)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil, fmt.Errorf("this NATS server has no bucket %s: check --nats and nats.bucket; `monitor serve` creates it", s.config.NATS.Bucket)
	}
	if err != nil || len(names) == 0 {
		return all, err
	}
	return among(names, all, "bucket "+s.config.NATS.Bucket)
}

// among returns names sorted and once each, if the sorted list known has them all.
func among(names, known []string, place string) ([]string, error) {
	for _, name := range names {
		if _, found := slices.BinarySearch(known, name); found {
			continue
		}
		if len(known) == 0 {
			return nil, refusef("there is no series %q: %s holds none", name, place)
		}
		return nil, refusef("there is no series %q in %s; the nearest is %q", name, place, suggest.Nearest(name, known))
	}
	return slices.Compact(slices.Sorted(slices.Values(names))), nil
}

// lastEvent is zero also if there is no stream.
func (s *State) lastEvent(ctx context.Context, series string) (alerts.Last, error) {
	last, err := s.stream.Last(ctx, series)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return alerts.Last{}, nil
	}
	return last, err
}

// monitorsRun reports whether any monitor is working on the bucket.
func (s *State) monitorsRun(ctx context.Context) (bool, error) {
	registration, err := s.store.Registration(ctx)
	if err != nil && !store.IsUnreadable(err) {
		return false, err
	}
	if registration.Fingerprint == "" { // a monitor would have stopped
		return false, nil
	}
	return natsconn.Answers(ctx, s.js.Conn(), registration.RollCall(s.config.NATS.Bucket))
}

// inOrder reads several series at once, and hands the results over in order.
func inOrder[Result any](ctx context.Context, names []string, read func(context.Context, string) (Result, error), use func(Result) error) error {
	for names := range slices.Chunk(names, seriesInFlight) {
		results := make([]Result, len(names))
		group, ctx := errgroup.WithContext(ctx)
		for i, name := range names {
			group.Go(func() (err error) {
				results[i], err = read(ctx, name)
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
		for _, result := range results {
			if err := use(result); err != nil {
				return err
			}
		}
	}
	return nil
}
