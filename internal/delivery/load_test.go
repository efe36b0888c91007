package delivery

import (
	"context"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

func TestAnOutboxThatAgedOutIsNotPublishedAgain(t *testing.T) {
	for name, then := range map[string]func(*world){
		"by the same monitor": func(*world) {},
		"by the next monitor": func(w *world) { w.restart() },
		"after offsets reset": func(w *world) { w.resetOffsets(); w.restart() },
		"in a new log":        func(w *world) { w.remake(0); w.restart() },
		"by a rebuild": func(w *world) {
			w.configure("defaults: {models: [riskmetrics], min_history: 1}")
			w.restart()
			w.drain()
		},
		"with the stream lost": func(w *world) { w.must(w.emptyStream) },
	} {
		t.Run(name, func(t *testing.T) {
			tell(t, quick, func(w *world, a []market.Price) {
				w.deliver(0, a[:4]...)
				w.purge("A")
				then(w)
				w.deliver(0, a[4])
				w.verify()
			})
		})
	}
}

func TestARebuildsOutboxThatAgedOutIsNotPublishedAgain(t *testing.T) {
	tell(t, quick, func(w *world, a []market.Price) {
		w.deliver(0, a[:4]...)
		w.configure("defaults: {models: [riskmetrics], min_history: 1}")
		w.restart()
		w.drain()
		w.purge("A")
		w.restart()
		w.verify()
	})
}

func TestAnOutboxThatWasNeverPublishedOutlivesAPurge(t *testing.T) {
	tell(t, quick, func(w *world, a []market.Price) {
		w.deliver(0, a[:4]...)
		w.send(0, a[4])
		w.until("write head", kills)
		w.purge("A")
		w.verify()
	})
}

// The record that would bring the series up again is gone, by retention or compaction.
func TestAnOutboxOutlivesItsRecord(t *testing.T) {
	tell(t, quick, func(w *world, a []market.Price) {
		w.deliver(0, a[:4]...)
		w.send(0, a[4])
		w.until("write head", kills)
		w.logs[0].records[4] = nil
		w.deliver(0, synthetic.Prices("B", 2, 2)...)
		w.deliver(0, a[5])
		w.verify()
	})
}

func TestAnOutboxThatNoRecordWillBringUpIsTended(t *testing.T) {
	tell(t, quick, func(w *world, a []market.Price) {
		w.deliver(0, a[:4]...)
		w.configure("defaults: {models: [riskmetrics], min_history: 1}")
		w.restart().tendDue = true
		w.until("write head with outbox", kills)
		w.verify()
	})
}

func TestStateBehindTheStream(t *testing.T) {
	// Each returns, while the series is young, what later sets its state back.
	setbacks := map[string]func(*world) func(){
		"restored": func(w *world) func() { return w.backUp("h.A") },
		"lost":     func(w *world) func() { return func() { w.must(w.emptyBucket); w.must(w.register); w.notes = nil } },
	}
	for name, prepare := range setbacks {
		t.Run(name, func(t *testing.T) {
			tell(t, quick, func(w *world, a []market.Price) {
				w.deliver(0, a[:4]...)
				setBack := prepare(w)
				w.deliver(0, a[4:8]...)
				w.send(0, a[8])
				w.until("publish forecast", kills) // so that a price has only some of its events
				w.killAll()
				setBack()
				w.resetOffsets()
				w.batchSize = func() int { return 3 }
				w.start()
				w.until("write progress", kills) // what is known of the stream must be stored
				w.deliver(0, a[9])
				w.verifyAgainst(w.expected())
				w.expectLoggedOnce("state is older than its events")
			})
		})
	}
}

// As when history is sent with one client, and the daily prices with another.
func TestStateBehindTheStreamOfASeriesOnTwoPartitions(t *testing.T) {
	tell(t, quick, func(w *world, a []market.Price) {
		w.deliver(0, a[:4]...)
		w.deliver(1, a[4:8]...)
		want := w.published()
		w.killAll()
		w.must(w.emptyBucket)
		w.must(w.register)
		w.notes = nil
		w.resetOffsets()
		w.start()
		later := w.logs[1].records // held back, so that the prices come in their first order
		w.logs[1].records = nil
		w.run()
		w.logs[1].records = later
		w.drain()
		w.verifyAgainst(want)
	})
}

func TestAStrangersMessageDoesNotBreakTheFence(t *testing.T) {
	tell(t, quick, func(w *world, a []market.Price) {
		w.deliver(0, a[:4]...)
		var stranger uint64
		w.must(func(ctx context.Context) error {
			ack, err := w.js.Publish(ctx, "risk.note.A.all", []byte("hello"))
			if err == nil {
				stranger = ack.Sequence
			}
			return err
		})
		w.restart()
		w.deliver(0, a[4])
		w.must(func(ctx context.Context) error {
			stream, err := w.js.Stream(ctx, streamName)
			if err != nil {
				return err
			}
			return stream.DeleteMsg(ctx, stranger)
		})
		w.verify()
	})
}

const (
	upgraded = "defaults: {models: [riskmetrics], window: 30, min_history: 1}"
	restated = "publish restatement"
)

func TestAnOldConfigurationDoesNotRebuildWhatANewOneBuilt(t *testing.T) {
	tell(t, quick, func(w *world, a []market.Price) {
		w.deliver(0, a[:4]...)
		w.send(0, a[4])
		old := w.until("write head", freezes)
		w.monitors[1].kill()
		w.configure(upgraded)
		w.start()
		w.drain()
		old.thaw(1)
		w.verify()
		if w.count["superseded"] != 1 {
			t.Error("the old monitor was not told that it is superseded")
		}
	})
}

// The first monitor outlives an upgrade and its rollback, so it writes heads
// under a lower revision than that of the upgrade.
func TestAConfigurationThatWasRolledBackDoesNotRebuildAgain(t *testing.T) {
	tell(t, quick, func(w *world, a []market.Price) {
		w.deliver(0, a[:4]...)
		first := w.monitors[0]
		first.freeze()
		w.configure(upgraded)
		second := w.start()
		w.drain()
		second.freeze()

		w.configure(quick)
		first.options.Config = w.config
		first.thaw(0)
		w.drain()
		first.freeze()
		second.thaw(0)
		if rebuilds := w.callsDuring(restated, w.drain); rebuilds != 0 || w.count["superseded"] != 1 {
			t.Errorf("the monitor that was rolled back made %d rebuilds", rebuilds)
		}
	})
}
