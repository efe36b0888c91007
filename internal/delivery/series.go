package delivery

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/metrics"
	"github.com/tailwatch/tailwatch/internal/store"
)

// maxOutboxSize cuts a long batch into several commits, so that a head stays
// within NATS's limit of 1 MiB whatever the next price adds.
const maxOutboxSize = 128 << 10

// series is one series as this monitor last knew it. Between runs its outbox
// is empty, and all else is as stored at revision.
type series struct {
	*Courier
	name     string
	loaded   bool
	head     store.Head
	revision uint64
	// fence is the stream sequence of the series' last event, or 0 for none.
	fence   uint64
	engine  *engine.Series
	archive *store.Archive

	// Since the last commit:
	dirty      bool
	outboxSize int
	taken      []taken
}

// taken is a record that the next commit will cover, kept for the metrics.
type taken struct {
	stamped time.Time
	result  engine.Result
}

// run takes in the series' parked records and then the inputs.
func (s *series) run(ctx context.Context, inputs []input) error {
	lots, err := s.parkedLots(ctx, s.name)
	if err != nil {
		// Read for its revision, by which the caller tells damage from staleness.
		_, s.revision, _ = s.Store.Head(ctx, s.name)
		return err
	}
	tending := len(inputs) == 0
	if !s.loaded || tending {
		if err := s.load(ctx); err != nil {
			return err
		}
	}
	s.archive.Rebind(ctx)
	for _, in := range s.withParked(s.name, lots, inputs) {
		if err := s.take(ctx, in, len(lots) == 0); err != nil {
			return err
		}
	}
	if s.dirty || tending && s.revision != 0 { // tending clears the stored outbox
		if err := s.commit(ctx); err != nil {
			return err
		}
	}
	return s.unpark(ctx, s.name, lots, s.head.Marks)
}

// take runs one record through the engine, unless the head already covers it.
func (s *series) take(ctx context.Context, in input, mayWitness bool) error {
	if s.head.Marks.Covers(in.Mark) {
		s.Metrics.Prices.WithLabelValues(metrics.Redelivered).Inc()
		return nil
	}
	if s.outboxSize >= s.outboxLimit {
		if err := s.commit(ctx); err != nil {
			return err
		}
	}
	result, err := s.apply(ctx, in)
	if err != nil {
		return err
	}
	s.head.Marks.Advance(in.Mark)
	// A price that was refused for want of room may go to its own series next time.
	refused := result.Outcome == metrics.Rejected && in.unreadable == nil
	if mayWitness && !refused && !s.progressOf(in.Mark.Partition).Reached.Covers(in.Mark) {
		s.head.Witness = new(in.Mark)
	}
	s.dirty, s.taken = true, append(s.taken, taken{in.Time(), result})

	for i, finding := range result.Findings {
		// Only state that was set back meets records whose events are out already.
		if cause := (store.Cause{Log: in.Mark.Log, Offset: in.Mark.Offset, Nth: i + 1}); !s.head.Origin.Covers(cause) {
			s.head.Origin = s.head.Origin.With(cause)
			if err := s.enqueue(finding); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *series) apply(ctx context.Context, in input) (result engine.Result, err error) {
	if s.name == events.PartitionSeries(in.Mark.Partition) {
		return engine.Result{Outcome: metrics.Rejected, Findings: []engine.Finding{s.rejection(in)}}, nil
	}
	if in.unreadable != nil {
		return result, fmt.Errorf("%w: a parked price cannot be read by this release: %w", engine.ErrDamaged, in.unreadable)
	}
	err = s.cores.compute(ctx, func() (err error) {
		if s.engine == nil {
			if s.engine, err = engine.New(s.Config.For(s.name), s.cores.yielding(s.archive), s.revision); err != nil {
				return err
			}
		}
		start := time.Now()
		if result, err = s.engine.Apply(in.price); result.Refits > 0 {
			s.Metrics.RefitDuration.Observe(time.Since(start).Seconds())
		}
		return err
	})
	return result, err
}

// enqueue gives a finding the series' next number, and puts it in the outbox.
func (s *series) enqueue(finding engine.Finding) error {
	event := finding.Event(s.name, s.head.Seq+1)
	data, err := json.Marshal(event)
	if err != nil {
		return fmt.Errorf("%w: event %s cannot be written: %w", engine.ErrDamaged, event.ID, err)
	}
	s.head.Seq++
	s.head.Outbox = append(s.head.Outbox, store.Entry{Subject: event.NATSSubject(""), Data: data, Origin: s.head.Origin})
	s.dirty, s.outboxSize = true, s.outboxSize+len(data)
	return nil
}
