package delivery

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/metrics"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/state"
)

// monitor plays the service and the consumer for one Courier.
type monitor struct {
	world   *world
	id      int
	options Options
	courier *Courier
	ctx     context.Context
	cancel  context.CancelFunc

	// member is set while Kafka counts it in the group.
	member, frozen bool
	// dealt is its part of the world's generation, and cursors that of its own.
	dealt      []int
	generation int
	cursors    []*cursor
	// oblivious is how many more jobs it starts before it notices a rebalance.
	oblivious int
	tendDue   bool

	// job is being done, or has failed and is done again.
	job  *job
	busy bool
	ends chan error

	see  func(key, note string)
	seen int
}

type job struct {
	do   func() error
	then func()
}

func (m *monitor) String() string { return fmt.Sprintf("monitor %d", m.id) }

// start adds a monitor, under the configuration in force, to the group.
func (w *world) start() *monitor { return w.startWith(w.config, w.revision) }

func (w *world) startWith(cfg *config.Config, revision uint64) *monitor {
	w.monitorCount++
	m := &monitor{world: w, id: w.monitorCount, member: true, ends: make(chan error, 1)}
	m.ctx, m.cancel = context.WithCancel(context.Background())
	m.options = Options{
		Store: store.New(seam{m}), Stream: seam{m}, Config: cfg, Revision: revision,
		Log: slog.New(slog.NewTextHandler(&w.logged, nil)), Metrics: metrics.New(nil),
	}
	w.notef("%s starts", m)
	w.monitors = append(w.monitors, m)
	w.rebalance()
	return m
}

// kill ends a monitor, none of whose waiting calls takes effect.
func (m *monitor) kill() {
	w := m.world
	w.notef("%s dies", m)
	m.cancel()
	for m.busy {
		w.waitForCalls()
		w.calls = slices.DeleteFunc(w.calls, func(c *call) bool {
			if c.by == m {
				c.answers <- answer{failure: context.Canceled}
			}
			return c.by == m
		})
		m.busy = len(m.ends) == 0
	}
	w.monitors = slices.DeleteFunc(w.monitors, func(other *monitor) bool { return other == m })
	w.rebalance()
}

// freeze stops a monitor where it is, for so long that it loses its partitions.
func (m *monitor) freeze() {
	m.world.notef("%s freezes", m)
	m.frozen, m.member = true, false
	m.world.rebalance()
}

// thaw lets a monitor finish its job, and do some more, before it joins again.
func (m *monitor) thaw(jobs int) {
	m.world.notef("%s thaws", m)
	m.frozen, m.oblivious = false, jobs
}

func (m *monitor) outdated() bool { return !m.member || m.generation != m.world.generation }

func (m *monitor) lag() map[int]int64 {
	lag := map[int]int64{}
	for _, c := range m.cursors {
		lag[c.partition] = c.end() - c.next
	}
	return lag
}

func (m *monitor) behind() bool {
	return slices.ContainsFunc(m.cursors, func(c *cursor) bool { return c.next < c.end() })
}

func (m *monitor) hasWork() bool {
	return !m.busy && !m.frozen && (m.job != nil || m.outdated() || m.tendDue || m.behind())
}

// work starts the monitor's next job.
func (m *monitor) work() {
	if m.oblivious = max(m.oblivious-1, -1); m.world.random.Float64() >= m.world.watchLag {
		m.catchUpOnNotes()
	}
	switch {
	case m.courier == nil:
		m.job = m.connect()
	case m.outdated() && (m.oblivious < 0 || m.job == nil && !m.behind()):
		m.job = m.assign()
	case m.job != nil:
	case m.tendDue:
		m.job = m.tend()
	default:
		m.job = m.handle()
	}
	m.busy = true
	go func() { m.ends <- m.job.do() }()
}

// finish takes up the result of a job that has ended.
func (m *monitor) finish() {
	select {
	case err := <-m.ends:
		m.busy = false
		switch {
		case err == nil:
			m.job.then()
			m.job = nil
		case errors.Is(err, ErrSuperseded) && m.options.Config != m.world.config:
			m.world.count["superseded"]++
			m.kill()
		case !errors.Is(err, errInjected) && !errors.Is(err, state.ErrConflict) && !errors.Is(err, alerts.ErrFenced):
			m.world.t.Fatalf("%s failed with %v", m, err)
		}
	default:
	}
}

func (m *monitor) connect() *job {
	var courier *Courier
	return &job{
		func() (err error) {
			courier, err = New(m.ctx, m.options)
			return err
		},
		func() { m.courier, courier.outboxLimit = courier, m.world.outboxLimit },
	}
}

func (m *monitor) assign() *job {
	w := m.world
	if !m.member {
		m.member = true
		w.rebalance()
	}
	generation, partitions := w.generation, m.dealt
	// Kafka gives the committed offsets with the assignment.
	var logs []*kafkaLog
	committed := map[int]int64{}
	for _, partition := range partitions {
		logs, committed[partition] = append(logs, w.logs[partition]), w.logs[partition].committed
	}
	w.notef("%s is assigned %v", m, partitions)
	m.cursors = nil
	var stored map[int]consumers.Position
	return &job{
		func() (err error) {
			stored, err = m.courier.Assign(m.ctx, partitions)
			return err
		},
		func() {
			m.generation = generation
			for _, log := range logs {
				m.cursors = append(m.cursors, resume(log, committed[log.partition], stored[log.partition]))
			}
		},
	}
}

func (m *monitor) handle() *job {
	batch := consumers.Batch{Positions: map[int]consumers.Position{}}
	for _, i := range m.world.random.Perm(len(m.cursors)) {
		m.cursors[i].fetch(&batch, m.world.batchSize())
	}
	m.world.notef("%s handles %d records, leaving %v", m, len(batch.Records), m.lag())
	return &job{
		func() error { return m.courier.Handle(m.ctx, batch) },
		func() {
			for _, c := range m.cursors {
				if !m.outdated() { // or else Kafka refuses the commit
					c.committed = c.next
				}
			}
		},
	}
}

func (m *monitor) tend() *job {
	m.tendDue = false
	names := m.courier.Untended(m.lag())
	m.world.notef("%s tends %v", m, names)
	return &job{func() error { return m.courier.Tend(m.ctx, names) }, func() {}}
}
