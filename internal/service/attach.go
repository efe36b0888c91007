package service

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tailwatch/tailwatch/internal/delivery"
	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/state"
)

var (
	errStateLost        = errors.New("the state is lost")
	errUnreadableBucket = errors.New("the bucket cannot be used")
)

// attach makes sure of the stream and the bucket, puts this monitor's
// configuration in force, and returns its revision.
func (s *Service) attach(ctx context.Context) (revision uint64, err error) {
	if err := s.connection(); err != nil {
		return 0, err
	}
	// A monitor registers before it publishes, so with the stream read first,
	// events without a registration cannot be those of one that is starting too.
	published, err := s.stream.Ensure(ctx, s.Config.NATS.Replicas, s.Config.NATS.MaxAge)
	if err != nil {
		return 0, err
	}
	if err := s.bucket.Ensure(ctx, s.Config.NATS.Replicas); err != nil {
		return 0, err
	}
	current, err := s.store.Registration(ctx)
	switch {
	case errors.Is(err, state.ErrNewerFormat):
		return 0, fmt.Errorf("%w: %w: run the release that wrote it, or a later one", errUnreadableBucket, err)
	case errors.Is(err, state.ErrDamaged):
		s.Log.Error("the record of the configuration in force is damaged, and is written afresh", "error", err)
		current = store.Registration{Revision: current.Revision}
	case err != nil:
		return 0, err
	case current.Fingerprint == "" && published > 0 && !s.AcceptStateLoss:
		return 0, s.stateLost()
	case current.Fingerprint == "" && published > 0:
		s.Log.Warn("starting without the earlier state: series begin afresh, and number their events on from the stream")
	}
	return s.register(ctx, current)
}

func (s *Service) register(ctx context.Context, current store.Registration) (uint64, error) {
	if current.Fingerprint == s.fingerprint {
		return current.Revision, nil
	}
	// An earlier configuration is a rollback if it is alone, and otherwise a
	// straggler that was restarted in the middle of an upgrade.
	if slices.Contains(current.Earlier, s.fingerprint) {
		if running, err := natsconn.Answers(ctx, s.js.Conn(), current.RollCall(s.Config.NATS.Bucket)); err != nil {
			return 0, err
		} else if running {
			return 0, delivery.ErrSuperseded
		}
	}
	next, err := s.store.Register(ctx, current, s.fingerprint)
	if errors.Is(err, state.ErrConflict) { // with a monitor that is starting too
		return s.attach(ctx)
	}
	return next.Revision, err
}

func (s *Service) stateLost() error {
	return fmt.Errorf("%w: bucket %s is missing or empty, though events have been published to stream %s. "+
		"Check nats.bucket, or restore it with `monitor state import`. With no backup, start once with --accept-state-loss, "+
		"having first reset the group's offsets if Kafka still holds the history", errStateLost, s.Config.NATS.Bucket, s.Config.NATS.Stream)
}
