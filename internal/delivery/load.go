package delivery

import (
	"context"
	"slices"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/metrics"
	"github.com/tailwatch/tailwatch/internal/store"
)

// load reads the series, and publishes what its last writer did not.
func (s *series) load(ctx context.Context, lots []store.Lot) error {
	*s = series{Courier: s.Courier, name: s.name, loaded: true, archive: s.Store.Archive(ctx, s.name)}
	// In this order the stream can be ahead of the head only if state was lost.
	// A fence that goes stale meanwhile just fails the next publish.
	last, err := s.Stream.Last(ctx, s.name)
	if err != nil {
		return err
	}
	if s.head, s.revision, err = s.Store.Head(ctx, s.name); err != nil {
		return err
	}
	if err := s.checkRevision(ctx); err != nil {
		return err
	}
	s.fence = last.Fence
	if last.Seq > s.head.Seq {
		s.catchUp(last)
	} else if err := s.finishOutbox(ctx, last, lots); err != nil {
		return err
	}
	s.head.Outbox, s.head.Witness = nil, nil
	return s.openEngine(ctx)
}

// checkRevision keeps an old configuration from rebuilding what a new one built.
func (s *series) checkRevision(ctx context.Context) error {
	if s.head.Config <= s.Revision {
		return nil
	}
	// The head may be a copy from another bucket, with that one's revisions.
	registration, err := s.Store.Registration(ctx)
	if err == nil && registration.Fingerprint != s.Config.Fingerprint() {
		return ErrSuperseded
	}
	return err
}

// catchUp continues the numbering after events of which the state knows nothing.
func (s *series) catchUp(last alerts.Last) {
	s.Log.Error("the series' state is older than its events in the stream, as after a restore or a loss. "+
		"Prices that Kafka delivers again will not be published twice; send any that it no longer holds with `monitor feed --backfill`",
		"series", s.name, "state_seq", s.head.Seq, "stream_seq", last.Seq)
	s.Metrics.Incidents.WithLabelValues(metrics.StateBehind).Inc()
	s.head.Seq, s.head.Origin, s.dirty = last.Seq, store.ParseOrigin(last.Origin), true
}

// finishOutbox publishes the entries that come after the stream's last event.
func (s *series) finishOutbox(ctx context.Context, last alerts.Last, lots []store.Lot) error {
	outbox := s.head.Outbox
	missing := outbox[uint64(len(outbox))-min(uint64(len(outbox)), s.head.Seq-last.Seq):]
	if len(missing) == 0 {
		return nil
	}
	// They may be missing because they aged out or were purged. If so, the
	// partition has moved past the witness, which it cannot do otherwise unless
	// that record was parked.
	if witness := s.head.Witness; witness != nil && !isParked(*witness, lots) {
		progress, err := s.Store.Progress(ctx, witness.Partition)
		if err != nil && !store.IsUnreadable(err) {
			return err
		}
		if progress.Reached.Covers(*witness) {
			return nil
		}
	}
	return s.publish(ctx, missing)
}

func isParked(mark store.Mark, lots []store.Lot) bool {
	return slices.ContainsFunc(lots, func(lot store.Lot) bool {
		return slices.ContainsFunc(lot.Records, func(record store.Record) bool { return record.Mark == mark })
	})
}

// openEngine restores the models, or rebuilds them if the settings have changed.
func (s *series) openEngine(ctx context.Context) error {
	stored := s.head.Engine
	if s.head.Engine = nil; stored == nil {
		return nil
	}
	settings := s.Config.For(s.name)
	var rebuilt []engine.Finding
	err := s.cores.compute(ctx, func() (err error) {
		s.engine, rebuilt, err = engine.Open(stored, settings, s.cores.yielding(s.archive))
		return err
	})
	if err != nil {
		return err
	}
	for _, finding := range rebuilt {
		if err := s.enqueue(finding); err != nil {
			return err
		}
	}
	s.dirty = s.dirty || s.head.Standing.Fingerprint != settings.Fingerprint()
	return nil
}
