package consumers_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/tailwatch/tailwatch/consumers"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	sessionTimeout = time.Second
	patience       = 60 * time.Second
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// store is a handler's durable side, shared by the members of a group. Like the
// monitor, it keeps positions as JSON and drops records that it has seen.
type store struct {
	t testing.TB

	mu        sync.Mutex
	positions map[int][]byte
	next      map[uint64]int64 // by Log
	delivered []consumers.Record
	applied   []string // values, without repeats
	losses    []consumers.Loss
	batches   []consumers.Batch
}

func newStore(t testing.TB) *store {
	return &store{t: t, positions: map[int][]byte{}, next: map[uint64]int64{}}
}

func locked[T any](s *store, read func() T) T {
	s.mu.Lock()
	defer s.mu.Unlock()
	return read()
}

// decode needs the lock.
func (s *store) decode(partition int) (position consumers.Position) {
	if text, ok := s.positions[partition]; ok {
		if err := json.Unmarshal(text, &position); err != nil {
			s.t.Error(err)
		}
	}
	return position
}

func (s *store) position(partition int) consumers.Position {
	return locked(s, func() consumers.Position { return s.decode(partition) })
}

// save also checks what every batch must satisfy.
func (s *store) save(batch consumers.Batch) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	last := map[int]int64{}
	for _, record := range batch.Records {
		if stored := s.decode(record.Partition).Log; record.Log == 0 || record.Log != stored {
			s.t.Errorf("a record of log %d came while log %d was stored", record.Log, stored)
		}
		if before, ok := last[record.Partition]; ok && record.Offset <= before {
			s.t.Errorf("offset %d came after %d", record.Offset, before)
		}
		if position := batch.Positions[record.Partition]; position.Log != record.Log || position.Next <= record.Offset {
			s.t.Errorf("position %+v does not cover offset %d of log %d", position, record.Offset, record.Log)
		}
		last[record.Partition] = record.Offset
		if record.Offset >= s.next[record.Log] {
			s.next[record.Log], s.applied = record.Offset+1, append(s.applied, string(record.Value))
		}
	}
	s.delivered, s.losses, s.batches = append(s.delivered, batch.Records...), append(s.losses, batch.Losses...), append(s.batches, batch)
	for partition, position := range batch.Positions {
		text, err := json.Marshal(position)
		if err != nil {
			return err
		}
		s.positions[partition] = text
	}
	return nil
}

func (s *store) values() []string {
	return locked(s, func() []string { return slices.Clone(s.applied) })
}

func (s *store) records() []consumers.Record {
	return locked(s, func() []consumers.Record { return slices.Clone(s.delivered) })
}

func (s *store) await(count int) []string {
	s.t.Helper()
	eventually(s.t, fmt.Sprint(count, " records"), func() bool { return locked(s, func() int { return len(s.applied) }) >= count })
	return s.values()
}

// expect waits for exactly these values, in this order.
func (s *store) expect(want ...string) {
	s.t.Helper()
	if got := s.await(len(want)); !slices.Equal(got, want) {
		s.t.Fatalf("handled %d values %.20q, want %d: %.20q", len(got), got[:min(len(got), 20)], len(want), want[:min(len(want), 20)])
	}
}

// expectLoss requires one loss of this kind that mentions detail, and no other.
func (s *store) expectLoss(kind, detail string) {
	s.t.Helper()
	losses := s.lost()
	if len(losses) != 1 || losses[0].Kind != kind || !strings.Contains(losses[0].Detail, detail) {
		s.t.Fatalf("losses %+v, want one %s that mentions %q", losses, kind, detail)
	}
}

func (s *store) expectNoLoss() {
	s.t.Helper()
	if losses := s.lost(); len(losses) != 0 {
		s.t.Fatalf("unexpected losses %+v", losses)
	}
}

func (s *store) lost() []consumers.Loss {
	return locked(s, func() []consumers.Loss { return slices.Clone(s.losses) })
}

// hook runs before a batch with records is saved.
type hook func(context.Context) error

// member is a running consumer and its handler.
type member struct {
	*consumers.Consumer
	store  *store
	before hook
	cancel context.CancelFunc
	wait   func() error // for Run's result

	mu          sync.Mutex
	owned       []int
	generations int
	log         strings.Builder
}

func startMember(config consumers.Config, s *store, before hook) *member {
	ctx, cancel := context.WithCancel(context.Background())
	m := &member{store: s, before: before, cancel: cancel}
	config.Logger = slog.New(slog.NewTextHandler(m, nil))
	m.Consumer = consumers.NewConsumer(config)
	result := make(chan error, 1)
	go func() { result <- m.Run(ctx, m) }()
	m.wait = sync.OnceValue(func() error { return <-result })
	s.t.Cleanup(func() {
		cancel()
		if err := m.wait(); s.t.Failed() {
			s.t.Logf("Run returned %v after logging:\n%s", err, m.logged())
		}
	})
	return m
}

func (m *member) Assign(_ context.Context, partitions []int) (map[int]consumers.Position, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.owned, m.generations = partitions, m.generations+1
	positions := map[int]consumers.Position{}
	for _, partition := range partitions {
		positions[partition] = m.store.position(partition)
	}
	maps.DeleteFunc(positions, func(_ int, position consumers.Position) bool { return position == consumers.Position{} })
	return positions, nil
}

func (m *member) Handle(ctx context.Context, batch consumers.Batch) error {
	if m.before != nil && len(batch.Records) > 0 {
		if err := m.before(ctx); err != nil {
			return err
		}
	}
	return m.store.save(batch)
}

func (m *member) Write(line []byte) (int, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.log.Write(line)
}

func (m *member) logged() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.log.String()
}

func (m *member) assigned() (partitions []int, generations int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.owned, m.generations
}

func (m *member) stop() {
	m.store.t.Helper()
	m.cancel()
	must(m.store.t, m.wait())
}

func (m *member) awaitOwning(count int) {
	m.store.t.Helper()
	eventually(m.store.t, fmt.Sprint("a generation with ", count, " partitions"), func() bool {
		owned, generations := m.assigned()
		return generations > 0 && len(owned) == count && m.Err() == nil
	})
}

func (m *member) awaitErr(words string) {
	m.store.t.Helper()
	eventually(m.store.t, fmt.Sprintf("Err to say %q", words), func() bool {
		err := m.Err()
		return err != nil && strings.Contains(err.Error(), words)
	})
}

func (m *member) awaitLag(want map[int]int64) {
	m.store.t.Helper()
	eventually(m.store.t, fmt.Sprint("lag ", want), func() bool { return maps.Equal(m.Lag(), want) })
}

// gate holds a handler until it is opened or the handler's context ends.
type gate struct{ reached, opened chan struct{} }

func newGate() gate { return gate{make(chan struct{}, 1), make(chan struct{})} }

func (g gate) hold(ctx context.Context) error {
	select {
	case g.reached <- struct{}{}:
	default:
	}
	select {
	case <-g.opened:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func numbered(prefix string, count int) []string {
	values := make([]string, count)
	for i := range values {
		values[i] = fmt.Sprint(prefix, i)
	}
	return values
}
