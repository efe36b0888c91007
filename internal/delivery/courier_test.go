package delivery

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/metrics"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// With no seam in the way, and the limits and message ids of production.
func TestALongBatchGetsThroughAStreamThatWasFull(t *testing.T) {
	t.Parallel()
	s, ctx := newServer(t), t.Context()
	cfg, err := config.Parse([]byte(quick))
	limited := jetstream.StreamConfig{Name: streamName, Subjects: []string{"risk.>"}, MaxMsgs: 300, Discard: jetstream.DiscardNew}
	_, streamErr := s.js.CreateStream(ctx, limited)
	if err := errors.Join(err, streamErr, s.emptyBucket(ctx)); err != nil {
		t.Fatal(err)
	}
	c, err := New(ctx, Options{
		Store: s.store, Stream: alerts.NewStream(s.js, streamName, "risk"), Config: cfg, Log: slog.New(slog.DiscardHandler), Metrics: metrics.New(nil),
	})
	if err != nil {
		t.Fatal(err)
	}
	prices := synthetic.Prices("A", 400, 1)
	batch := consumers.Batch{Positions: map[int]consumers.Position{0: {Log: 1, Next: 400}}}
	for i, price := range prices {
		batch.Records = append(batch.Records, consumers.Record{Log: 1, Offset: int64(i), Value: synthetic.Message(price)})
	}
	if _, err := c.Assign(ctx, []int{0}); err != nil {
		t.Fatal(err)
	}

	if err := c.Handle(ctx, batch); err == nil {
		t.Fatal("a full stream took the batch")
	}
	if head, _, err := s.store.Head(ctx, "A"); err != nil || head.Seq <= 300 || head.Standing.Days >= 400 || len(head.Outbox) >= 300 {
		t.Errorf("the second of several commits should be waiting: %d days, %d events, %d in the outbox, %v", head.Standing.Days, head.Seq, len(head.Outbox), err)
	}
	limited.MaxMsgs = -1
	_, err = s.js.UpdateStream(ctx, limited)
	if err := errors.Join(err, c.Handle(ctx, batch)); err != nil {
		t.Fatal(err)
	}
	got, err := eventlog.Read(ctx, s.js, streamName)
	if diff := got.Diff(eventlog.Replay(t, cfg, prices)); diff != "" || err != nil {
		t.Error(diff, err)
	}
}

// A producer that sets no key spreads a series over all partitions.
func TestASeriesOnManyPartitionsTakesNoRecordTwice(t *testing.T) {
	t.Parallel()
	const partitions = 40
	newServer(t).simulate(t, *seedFlag, partitions, quick, func(w *world) {
		a := synthetic.Prices("A", 3, 1)
		w.start()
		w.deliver(0, a...)
		for partition := range partitions {
			w.deliver(partition, corrected(a[2], 1+float64(partition+1)/1000))
		}
		want := w.published()
		w.resetOffsets()
		w.drain()
		w.verifyAgainst(want)
	})
}

func TestAMonitorThatGetsAPartitionBackDoesNotWorkFromItsCache(t *testing.T) {
	tell(t, "defaults: {models: [hs], window: 60, min_history: 55}", func(w *world, a []market.Price) {
		w.deliver(0, a[:20]...)
		first := w.monitors[0]
		first.freeze()
		second := w.start()
		w.deliver(0, a[20:30]...)
		second.kill()
		first.thaw(0)
		w.run()
		w.deliver(0, a[30:]...)
		if pages := w.keys("p.A.*"); len(pages) != 2 {
			t.Errorf("60 days are in the pages %v", pages)
		}
		w.verify()
	})
}

func TestAMonitorThatKeepsAPartitionKeepsItsCache(t *testing.T) {
	tell(t, quick, func(w *world, a []market.Price) {
		w.deliver(0, a[:3]...)
		w.rebalance()
		if reads := w.callsDuring("read head", func() { w.deliver(0, a[3]) }); reads != 0 {
			t.Errorf("the head was read %d times", reads)
		}
		w.verify()
	})
}

func TestUnreadableProgressFallsBackOnKafkasOffset(t *testing.T) {
	tell(t, quick, func(w *world, a []market.Price) {
		w.deliver(0, a[:3]...)
		w.purge("A")
		w.damage("r.0", garbage)
		w.restart()
		w.deliver(0, a[3])
		w.verifyAgainst(w.expected())
		w.expectLoggedOnce("progress is unreadable")
	})
}

func TestOneSeriesTooManyIsRejected(t *testing.T) {
	tell(t, "{limits: {max_series: 1}, "+quick+"}", func(w *world, a []market.Price) {
		w.deliver(0, a[:2]...)
		w.restart()
		w.deliver(0, synthetic.Prices("B", 1, 2)[0], a[2])
		held := w.held()
		rejected := eventlog.Of[*events.Rejected](t, held, "__p0")
		if len(rejected) != 1 || rejected[0].Reason != engine.TooManySeries("B", 1).Error() || len(w.keys("h.B")) != 0 {
			t.Errorf("rejected: %v", held["__p0"])
		}
		delete(held, "__p0")
		if diff := held.Diff(eventlog.Replay(t, w.config, a[:3])); diff != "" {
			t.Error(diff)
		}
	})
}

// The record comes again, but with room made meanwhile it goes to its own series.
func TestARejectionIsPublishedThoughItsRecordIsLaterAdmitted(t *testing.T) {
	tell(t, "{limits: {max_series: 1}, "+quick+"}", func(w *world, a []market.Price) {
		w.deliver(0, a[:2]...)
		w.send(0, synthetic.Prices("B", 1, 2)...)
		w.until("publish rejected", refused)
		w.config.Limits.MaxSeries++
		w.run()
		w.produce(0, nil, []byte("no price"))
		w.drain()
		if rejected := eventlog.Of[*events.Rejected](t, w.held(), "__p0"); len(rejected) != 2 || rejected[0].Seq != 1 {
			t.Errorf("the partition's events have a gap: %v", w.held()["__p0"])
		}
	})
}

func TestAPanicOfTheEngineIsDamage(t *testing.T) {
	c := make(cores, 1)
	for range 2 { // the core is given back
		err := c.compute(context.Background(), func() error { panic("index out of range") })
		if !errors.Is(err, engine.ErrDamaged) {
			t.Errorf("got %v", err)
		}
	}
}

func TestStatusCountsTheSeriesOfOwnedPartitions(t *testing.T) {
	tell(t, "defaults: {models: [hs], min_history: 1, calendar: weekdays}", func(w *world, a []market.Price) {
		w.start()
		w.deliver(0, a[:2]...) // Monday and Tuesday
		w.deliver(1, synthetic.Prices("B", 2, 2)...)
		w.drain()
		thursdayNoon := time.Date(2001, time.January, 4, 12, 0, 0, 0, time.UTC)
		for _, m := range w.monitors {
			before, after := m.courier.Status(thursdayNoon.Add(-time.Second)), m.courier.Status(thursdayNoon)
			if fmt.Sprint(before.Zones) != "map[green:1]" || before.Overdue != 0 || after.Overdue != 1 {
				t.Errorf("%s says %+v, and then %+v", m, before, after)
			}
		}
	})
}
