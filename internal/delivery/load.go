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
func (s *series) load(ctx context.Context) error {
	last, err := s.read(ctx)
	if err != nil {
		return err
	}
	if err := s.checkRevision(ctx); err != nil {
		return err
	}
	if last.Seq > s.head.Seq {
		s.catchUp(last)
	} else if err := s.finishOutbox(ctx, last); err != nil {
		return err
	}
	s.head.Outbox, s.head.Witness = nil, nil
	return s.openEngine(ctx)
}

// read starts afresh from the series' last event and its head.
func (s *series) read(ctx context.Context) (last alerts.Last, err error) {
	*s = series{Courier: s.Courier, name: s.name, loaded: true, archive: s.Store.Archive(ctx, s.name)}
	// In this order the stream can be ahead of the head only if state was lost.
	// A fence that goes stale meanwhile just fails the next publish.
	if last, err = s.Stream.Last(ctx, s.name); err != nil {
		return last, err
	}
	s.fence = last.Fence
	s.head, s.revision, err = s.Store.Head(ctx, s.name)
	return last, err
}

// checkRevision keeps a configuration that is no longer in force from rebuilding
// a series, or from carrying on with one that a later configuration has written.
func (s *series) checkRevision(ctx context.Context) error {
	if s.head.Config <= s.Revision && !s.needsRebuild() {
		return nil
	}
	// Revisions alone do not settle it: the head may come from another bucket, or
	// from a monitor that outlived an upgrade and its rollback.
	registration, err := s.Store.Registration(ctx)
	if err == nil && registration.Fingerprint != s.Config.Fingerprint() {
		return ErrSuperseded
	}
	return err
}

func (s *series) needsRebuild() bool {
	return s.head.Engine != nil && s.head.Standing.Fingerprint != s.Config.For(s.name).Fingerprint()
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
func (s *series) finishOutbox(ctx context.Context, last alerts.Last) error {
	outbox := s.head.Outbox
	if last.Seq >= s.head.Seq || len(outbox) == 0 {
		return nil
	}
	missing := outbox[uint64(len(outbox))-min(uint64(len(outbox)), s.head.Seq-last.Seq):]
	// They may be missing because they aged out or were purged.
	if published, err := s.wasPublished(ctx); published || err != nil {
		return err
	}
	return s.publish(ctx, missing)
}

// wasPublished reports whether the outbox's partition has moved past its
// witness, which it does only by publishing the outbox or by parking the record.
func (s *series) wasPublished(ctx context.Context) (bool, error) {
	witness := s.head.Witness
	if witness == nil {
		return false, nil
	}
	progress, err := s.Store.Progress(ctx, witness.Partition)
	if err != nil && !store.IsUnreadable(err) {
		return false, err
	}
	if !progress.Reached.Covers(*witness) {
		return false, nil
	}
	// Another monitor may have parked it, so ask the bucket, and after the progress.
	lots, err := s.Store.Parked(ctx, s.name)
	parked := slices.ContainsFunc(lots, func(lot store.Lot) bool {
		return slices.ContainsFunc(lot.Records, func(r store.Record) bool { return r.Mark == *witness && !r.Reread })
	})
	return !parked && err == nil, err
}

// openEngine restores the models, or rebuilds them if the settings have changed.
func (s *series) openEngine(ctx context.Context) error {
	stored := s.head.Engine
	if s.needsRebuild() {
		if err := s.rebuilds.Acquire(ctx, 1); err != nil {
			return err
		}
		defer s.rebuilds.Release(1)
		s.dirty = true
	}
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
	return nil
}
