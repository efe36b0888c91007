package consumers_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/tailwatch/tailwatch/consumers"
)

func expectOffsets(t *testing.T, s *store, want ...int64) {
	t.Helper()
	var got []int64
	for _, record := range s.records() {
		got = append(got, record.Offset)
	}
	if !slices.Equal(got, want) {
		t.Errorf("delivered offsets %v, want %v", got, want)
	}
}

func resumes(t *testing.T, p *topic) {
	p.consumed("a", "b")
	p.send(0, "c")
	p.join()
	p.store.expect("a", "b", "c")
	expectOffsets(t, p.store, 0, 1, 2)
	p.store.expectNoLoss()
}

func offsetsReset(t *testing.T, p *topic) {
	values := numbered("a", 11_000) // more than a batch
	p.consumed(values...)
	p.commit(0)
	p.store.batches = nil
	p.send(0, "new")
	m := p.join()
	p.store.expect(append(values, "new")...)
	m.stop()
	if first := p.store.batches[0]; first.Records[0].Offset != 0 || first.Positions[0].Next != int64(len(first.Records)) {
		t.Errorf("the first batch has %d records from offset %d and position %+v", len(first.Records), first.Records[0].Offset, first.Positions[0])
	}
	p.store.expectNoLoss()
}

func committedAhead(t *testing.T, p *topic) {
	p.consumed("a")
	p.send(0, "b", "c")
	p.commit(3)
	m := p.join()
	p.store.expect("a", "b", "c")
	if !strings.Contains(m.logged(), "ahead of the stored position") {
		t.Error("nothing was logged")
	}
	p.store.expectNoLoss()
}

func neverCommitted(t *testing.T, p *topic) {
	p.consumed("a", "b")
	p.trim(1)
	p.send(0, "c")
	config := p.config()
	config.Group += "-renamed"
	startMember(config, p.store, nil)
	p.store.expect("a", "b", "c")
	expectOffsets(t, p.store, 0, 1, 1, 2)
	p.store.expectNoLoss()
}

func positionUnknown(t *testing.T, p *topic) {
	p.consumed("a", "b")
	p.send(0, "c")
	p.store = newStore(t)
	p.join()
	p.store.expect("c")
	p.store.expectLoss(consumers.LossPositionUnknown, "offsets 0 to 1")
}

func committedBeyondEnd(t *testing.T, p *topic) {
	p.consumed("a", "b")
	p.commit(9)
	p.store = newStore(t)
	p.join()
	p.store.expect("a", "b")
	p.store.expectLoss(consumers.LossLogReplaced, "now ends at 2")
}

func retentionLoss(_ *testing.T, p *topic) {
	p.consumed("a", "b")
	p.send(0, "c", "d", "e")
	p.trim(4)
	p.commit(0) // handled records below the stored position are no loss
	p.join()
	p.store.expect("a", "b", "e")
	p.store.expectLoss(consumers.LossOffsets, "offsets 2 to 3")
}

// retentionOvertakes also shows that prefetching stops: otherwise all would
// have been fetched before the trim.
func retentionOvertakes(t *testing.T, p *topic) {
	p.create(1)
	held := newGate()
	m := p.joinWith(held.hold)
	const count = 16
	p.send(0, "first")
	<-held.reached
	for range count - 1 {
		p.send(0, strings.Repeat("x", 900_000))
	}
	m.awaitLag(map[int]int64{0: count})
	time.Sleep(sessionTimeout / 2)
	p.trim(count)
	p.send(0, "last")
	close(held.opened)
	eventually(t, "the last record", func() bool { return slices.Contains(p.store.values(), "last") })
	fetched := len(p.store.values()) - 1
	if fetched > 7 {
		t.Errorf("%d records of 900 KB were fetched ahead", fetched-1)
	}
	p.store.expectLoss(consumers.LossOffsets, numbered("offsets ", count)[fetched]+" to 15")
}

func harmlessRetention(t *testing.T, p *topic) {
	p.consumed("a", "b")
	log := p.store.position(0).Log
	p.trim(2)
	p.send(0, "c")
	p.join()
	p.store.expect("a", "b", "c")
	p.store.expectNoLoss()
	if got := p.store.position(0).Log; got != log {
		t.Errorf("the log changed from %d to %d", log, got)
	}
}

func remadeWhileStopped(length int) func(*testing.T, *topic) {
	return func(_ *testing.T, p *topic) {
		old, fresh := numbered("old", 3), numbered("new", length)
		p.consumed(old...)
		p.remake()
		p.send(0, fresh...)
		p.join()
		p.store.expect(slices.Concat(old, fresh)...)
		p.store.expectLoss(consumers.LossLogReplaced, p.name)
	}
}

// remadeWithSameStart looks just like a log that was cut short and grew again.
func remadeWithSameStart(_ *testing.T, p *topic) {
	at := time.Now()
	fill := func(second string) {
		p.produce(p.writer, &kgo.Record{Timestamp: at, Value: []byte("same")}, &kgo.Record{Timestamp: at, Value: []byte(second)})
	}
	p.create(1)
	fill("old")
	m := p.join()
	p.store.expect("same", "old")
	m.stop()
	p.remake()
	fill("new")
	p.join()
	p.store.expect("same", "old", "same", "new")
	p.store.expectLoss(consumers.LossLogReplaced, "offset 1 holds another record")
}

// remadeBeforeFirstBatch has only the starting position to go by.
func remadeBeforeFirstBatch(t *testing.T, p *topic) {
	p.create(1)
	p.send(0, "old")
	if err := p.joinWith(func(context.Context) error { return errors.New("crash") }).wait(); err == nil {
		t.Fatal("Run hid the handler's error")
	}
	p.remake()
	p.send(0, "new")
	p.join()
	p.store.expect("new")
	p.store.expectLoss(consumers.LossLogReplaced, "offset 0 holds another record")
}

func remadeSmaller(t *testing.T, p *topic) {
	p.create(3)
	p.send(0, "old")
	m := p.join()
	p.store.expect("old")
	p.remove()
	m.awaitErr("does not exist")
	p.create(1)
	eventually(t, "the loss, while the new log is empty", func() bool { return len(p.store.lost()) > 0 })
	m.awaitOwning(1)
	p.grow(2) // a rebalance must not repeat the loss
	m.awaitOwning(2)
	p.send(0, "new")
	p.store.expect("old", "new")
	p.store.expectLoss(consumers.LossLogReplaced, "now ends at 0")
	m.awaitLag(map[int]int64{0: 0, 1: 0})
}

func membersAgreeOnLog(t *testing.T, p *topic) {
	p.create(2)
	at := time.Now()
	p.produce(p.writer, &kgo.Record{Timestamp: at}, &kgo.Record{Timestamp: at, Partition: 1})
	config, other := p.config(), newStore(t)
	config.Group += "-other"
	p.join()
	startMember(config, other, nil)
	p.store.await(2)
	other.await(2)
	if a, b := p.store.position(0), other.position(0); a != b {
		t.Errorf("positions %+v and %+v differ", a, b)
	}
	if other.position(0).Log == other.position(1).Log {
		t.Error("two partitions share a log")
	}
}
