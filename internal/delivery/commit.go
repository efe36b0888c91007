package delivery

import (
	"context"
	"strings"
	"time"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/store"
)

// commit stores the series and publishes its outbox.
func (s *series) commit(ctx context.Context) error {
	var snapshot engine.Snapshot
	if s.engine != nil {
		snapshot = s.engine.Save()
	}
	if err := s.Store.PutPages(ctx, s.name, snapshot); err != nil {
		return err
	}
	s.head.Config, s.head.Engine, s.head.Standing = s.Revision, snapshot.Head, snapshot.Summary
	if err := s.swapHead(ctx); err != nil {
		return err
	}
	s.countPrices()

	if err := s.publish(ctx, s.head.Outbox); err != nil {
		return err
	}
	s.timeEvents()
	unwitnessed := len(s.head.Outbox) > 0 && s.head.Witness == nil
	s.head.Outbox, s.head.Witness = nil, nil
	if unwitnessed { // nothing else would show that it was published
		if err := s.swapHead(ctx); err != nil {
			return err
		}
	}
	s.head.Engine, s.dirty, s.outboxSize, s.taken = nil, false, 0, nil

	if err := s.Store.RemovePages(ctx, s.name, snapshot.Superseded); err != nil {
		s.Log.Warn("superseded pages stay in the bucket, where they only take space", "series", s.name, "error", err)
	}
	return nil
}

func (s *series) swapHead(ctx context.Context) error {
	revision, err := s.Store.SwapHead(ctx, s.name, &s.head, s.revision)
	if err == nil {
		s.revision = revision
	}
	return err
}

// publish sends the last entries of the outbox, each once the one before is stored.
func (s *series) publish(ctx context.Context, entries []store.Entry) error {
	seq := s.head.Seq - uint64(len(entries))
	for _, entry := range entries {
		seq++
		message := alerts.Message{Series: s.name, Seq: seq, Subject: entry.Subject, Data: entry.Data, Origin: entry.Origin.String()}
		fence, err := s.Stream.Publish(ctx, message, s.fence)
		if err != nil {
			return err
		}
		s.fence = fence
		kind, _, _ := strings.Cut(strings.TrimPrefix(entry.Subject, "."), ".")
		s.Metrics.Events.WithLabelValues(kind).Inc()
		for seen := s.streamSequence.Load(); seen < fence && !s.streamSequence.CompareAndSwap(seen, fence); {
			seen = s.streamSequence.Load()
		}
	}
	return nil
}

func (s *series) countPrices() {
	for _, t := range s.taken {
		s.Metrics.Prices.WithLabelValues(string(t.result.Outcome)).Inc()
		s.Metrics.Refits.Add(float64(t.result.Refits))
		s.Metrics.RefitFailures.Add(float64(t.result.FailedRefits))
	}
}

func (s *series) timeEvents() {
	for _, t := range s.taken {
		if len(t.result.Findings) > 0 {
			s.Metrics.PriceToEvent.Observe(max(time.Since(t.stamped), 0).Seconds())
		}
	}
}
