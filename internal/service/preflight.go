package service

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/internal/delivery"
	"github.com/tailwatch/tailwatch/internal/metrics"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/state"
)

// probeTimeout is how soon a NATS server that has stopped answering shows in /readyz.
const probeTimeout = 3 * time.Second

// probe notices trouble with NATS, and a newer configuration, while no price comes.
func (m *member) probe(ctx context.Context) error {
	check := m.checkBucket
	if m.working.TryLock() { // or else the work in hand looks at the stream
		defer m.working.Unlock()
		check = m.preflight
	}
	bounded, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	err := m.denials.Guard(bounded, check)
	if isFinal(err) || ctx.Err() != nil {
		return err
	}
	m.unreachable.set(err)
	return nil
}

// preflight checks that the bucket and the stream are those that the monitor
// has been working with.
func (m *member) preflight(ctx context.Context) error {
	if err := m.checkBucket(ctx); err != nil {
		return err
	}
	last, err := m.stream.Ensure(ctx, m.Config.NATS.Replicas, m.Config.NATS.MaxAge)
	if err != nil || last >= m.streamSequence {
		return err
	}
	m.Log.Error("the event stream was lost or set back. The state is intact, so monitoring goes on, and subscribers will see a gap in seq. "+
		"Restore the stream's backup elsewhere to read the lost events, or compute them again by giving `monitor state show SERIES --prices` to `monitor replay` with this configuration",
		"incident", metrics.StreamLost, "stream", m.Config.NATS.Stream, "had_sequence", m.streamSequence, "has_sequence", last)
	m.metrics.Incidents.WithLabelValues(metrics.StreamLost).Inc()
	m.streamSequence = last
	return m.store.PutStreamSequence(ctx, last)
}

func (m *member) checkBucket(ctx context.Context) error {
	if err := m.connection(); err != nil {
		return err
	}
	current, err := m.store.Registration(ctx)
	switch {
	case errors.Is(err, jetstream.ErrStreamNotFound), err == nil && current.Fingerprint == "":
		return m.stateLost()
	case errors.Is(err, state.ErrDamaged):
		return fmt.Errorf("%w: %w: restart the monitor, which writes it afresh", errUnreadableBucket, err)
	case err != nil && !store.IsUnreadable(err):
		return err
	case current.Fingerprint != m.fingerprint:
		return delivery.ErrSuperseded
	}
	return nil
}

// noteStreamSequence stores how far the stream has come, by which its loss is known.
func (m *member) noteStreamSequence(ctx context.Context) error {
	sequence := m.courier.TakeStreamSequence()
	if sequence == 0 {
		return nil
	}
	m.streamSequence = sequence
	return m.store.PutStreamSequence(ctx, sequence)
}
