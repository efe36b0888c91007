package service

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/delivery"
	"github.com/tailwatch/tailwatch/internal/secure"
	"github.com/tailwatch/tailwatch/internal/store"
)

const (
	// grace is how long a batch may go on after a rebalance or a signal. Cutting
	// it short is safe, but leaves work to be done again.
	grace = 3 * time.Second
	// tendInterval is how often series are tended and NATS is probed.
	tendInterval = time.Second
)

// member is the monitor while it is in its group.
type member struct {
	*Service
	consumer *consumers.Consumer
	courier  *delivery.Courier

	// working lets one batch or round of tending run at a time.
	working sync.Mutex
	// streamSequence is one that the stream has had; working guards it.
	streamSequence uint64
}

// serve joins the group and works until ctx ends or something fails for good.
func (s *Service) serve(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		m := &member{Service: s}
		if err := s.unreachable.outlast(ctx, func() error { return m.prepare(ctx) }); err != nil {
			return err
		}
		subject := store.Registration{Fingerprint: s.fingerprint}.RollCall(s.Config.NATS.Bucket)
		rollCall, err := s.js.Conn().Subscribe(subject, func(call *nats.Msg) { _ = call.Respond(nil) })
		if err != nil {
			return err
		}
		defer func() { _ = rollCall.Unsubscribe() }()
		s.member.Store(m)
		defer s.member.Store(nil)

		group.Go(func() error { return every(ctx, m.probe) })
		group.Go(func() error { return every(ctx, m.tend) })
		return m.consumer.Run(ctx, m)
	})
	return group.Wait()
}

// prepare gives setUp a context that a denial ends, but that outlives the guard,
// as the courier's watch of the bucket must.
func (m *member) prepare(ctx context.Context) error {
	lasting, cancel := context.WithCancel(ctx)
	err := m.denials.Guard(ctx, func(guarded context.Context) error {
		defer context.AfterFunc(guarded, cancel)()
		return m.setUp(lasting)
	})
	if err != nil {
		cancel()
	}
	return err
}

func (m *member) setUp(ctx context.Context) error {
	revision, err := m.attach(ctx)
	if err != nil {
		return err
	}
	if m.streamSequence, err = m.store.StreamSequence(ctx); err != nil {
		return err
	}
	if err := m.preflight(ctx); err != nil {
		return err
	}
	kafka := secure.Kafka(m.Config.Kafka)
	kafka.Logger = m.Log
	m.consumer = consumers.NewConsumer(kafka)
	m.courier, err = delivery.New(ctx, delivery.Options{
		Store: m.store, Stream: m.stream, Config: m.Config, Revision: revision, Log: m.Log, Metrics: m.metrics,
	})
	return err
}

// every repeats a step until it fails or ctx ends.
func every(ctx context.Context, step func(context.Context) error) error {
	for {
		select {
		case <-time.After(tendInterval):
		case <-ctx.Done():
			return nil
		}
		if err := step(ctx); err != nil {
			return err
		}
	}
}

// Assign implements consumers.Handler.
func (m *member) Assign(ctx context.Context, partitions []int) (positions map[int]consumers.Position, err error) {
	err = m.work(ctx, func(ctx context.Context) (err error) {
		positions, err = m.courier.Assign(ctx, partitions)
		return err
	})
	return positions, err
}

// Handle implements consumers.Handler.
func (m *member) Handle(ctx context.Context, batch consumers.Batch) error {
	for _, loss := range batch.Losses {
		m.Log.Error(loss.Detail, "incident", loss.Kind, "partition", loss.Partition)
		m.metrics.Incidents.WithLabelValues(loss.Kind).Inc()
	}
	return m.work(ctx, func(ctx context.Context) error { return m.courier.Handle(ctx, batch) })
}

// tend works through the untended series a few at a time, so that new prices
// get their turn during a long rebuild.
func (m *member) tend(ctx context.Context) error {
	m.working.Lock() // in the middle of a batch, all its outboxes look untended
	untended := m.courier.Untended(m.consumer.Lag())
	m.working.Unlock()
	for names := range slices.Chunk(untended, 2*runtime.GOMAXPROCS(0)) {
		if err := m.work(ctx, func(ctx context.Context) error { return m.courier.Tend(ctx, names) }); err != nil {
			return err
		}
	}
	return nil
}

// work does a step of the courier's until it has succeeded, however long NATS
// is down or full.
func (m *member) work(ctx context.Context, step func(context.Context) error) error {
	lenient, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })()

	return m.refusing.outlast(ctx, func() error {
		m.working.Lock()
		defer m.working.Unlock()
		err := m.denials.Guard(lenient, func(ctx context.Context) error {
			if err := m.preflight(ctx); err != nil {
				return err
			}
			if err := step(ctx); err != nil {
				return err
			}
			return m.noteStreamSequence(ctx)
		})
		if err != nil && !isFinal(err) && ctx.Err() == nil {
			m.metrics.PublishFailures.Inc()
		}
		return err
	})
}
