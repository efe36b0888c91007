package delivery

import (
	"bytes"
	"context"
	"testing"
	"time"

	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

func TestAnUnreadableSeriesStopsAloneAndLosesNothing(t *testing.T) {
	for name, c := range map[string]struct{ key, with, cure string }{
		"damaged head": {"h.A", garbage, "monitor state import"},
		"newer head":   {"h.A", newerFormat, "run the release that wrote it"},
		"damaged page": {"p.A.*", garbage, "monitor state import"},
	} {
		t.Run(name, func(t *testing.T) {
			tell(t, "defaults: {models: [hs], window: 30, min_history: 24}", func(w *world, a []market.Price) {
				w.deliver(0, a[:27]...)
				mend := w.damage(w.keys(c.key)[0], c.with)
				w.damage("d.A", garbage) // or the page would not be read
				m, before := w.restart(), len(w.held()["A"])
				w.deliver(0, a[27])
				w.deliver(0, append(a[28:30:30], synthetic.Prices("B", 26, 2)...)...)
				w.drain()

				held, want := w.held(), w.expected()
				if len(held["A"]) != before || len(held["B"]) != len(want["B"]) || w.logs[0].committed != w.logs[0].end() {
					t.Errorf("A has %d events, B %d, and the partition is at %d", len(held["A"]), len(held["B"]), w.logs[0].committed)
				}
				if stopped := m.courier.Status(time.Now()).Stopped; stopped != 1 {
					t.Errorf("%d series count as stopped", stopped)
				}
				w.expectLoggedOnce(c.cure)
				mend()
				w.drain()
				w.expectLoggedOnce("series resumed")
				w.verify()
			})
		})
	}
}

// Progress passes the witness because the record is parked, not because its
// events are out.
func TestAnOutboxOutlivesTheParkingOfItsRecord(t *testing.T) {
	for name, finish := range map[string]func(w *world, former *monitor){
		"under the new owner": func(_ *world, former *monitor) { former.kill() },
		"under a former owner that knows of no parking": func(w *world, former *monitor) {
			w.monitors[1].freeze()
			former.thaw(3)
			w.until("publish", refused)
			w.send(0, synthetic.Prices("A", 6, 1)[5])
			w.run()
		},
	} {
		t.Run(name, func(t *testing.T) {
			tell(t, quick, func(w *world, a []market.Price) {
				w.deliver(0, a[:4]...)
				w.send(0, a[4])
				former := w.until("publish", freezes)
				mend := w.damage("h.A", garbage)
				w.run()
				mend()
				finish(w, former)
				w.verify()
			})
		})
	}
}

func TestAnOutboxThatAgedOutIsNotRevivedByParkingItsRecordAgain(t *testing.T) {
	tell(t, quick, func(w *world, a []market.Price) {
		w.deliver(0, a[:4]...)
		w.purge("A")
		mend := w.damage("h.A", garbage)
		w.resetOffsets()
		w.restart()
		w.deliver(0, a[4])
		mend()
		w.verify()
	})
}

func TestParkedPricesKeepTheirOrderAcrossLogs(t *testing.T) {
	for name, disturb := range map[string]func(w *world, former *monitor){
		"when a former owner parks some again": func(w *world, former *monitor) {
			former.thaw(0)
			w.run()
		},
		"when a former owner is still in the old log": func(*world, *monitor) {},
	} {
		t.Run(name, func(t *testing.T) {
			tell(t, quick, func(w *world, a []market.Price) {
				w.deliver(0, a[:2]...)
				mend := w.damage("h.A", garbage)
				w.deliver(0, a[2])
				w.send(0, a[3])
				former := w.until("list lots", freezes)
				w.deliver(0, a[4])
				w.remake(0)
				w.deliver(0, a[5:7]...)
				disturb(w, former)
				mend()
				w.thawAll()
				w.run()
				w.verify()
			})
		})
	}
}

func TestParkedPricesWaitForThoseThatKafkaDeliversAgain(t *testing.T) {
	tell(t, quick, func(w *world, a []market.Price) {
		w.deliver(0, a[:3]...)
		restore := w.backUp("h.A")
		w.deliver(0, a[3:6]...)
		w.damage("h.A", garbage)
		w.deliver(0, a[6:8]...)
		w.killAll()
		restore()
		w.resetOffsets()
		w.batchSize = func() int { return 1 }
		w.start().tendDue = true
		w.drain()
		w.verifyAgainst(w.expected())
	})
}

func TestALotThatIsDamagedOrDeletedCanBeParkedAgain(t *testing.T) {
	for name, spoil := range map[string]func(w *world, key string){
		"damaged": func(w *world, key string) { w.damage(key, garbage) },
		"deleted": func(w *world, key string) {
			w.must(func(ctx context.Context) error {
				kv, err := w.js.KeyValue(ctx, bucketName)
				if err != nil {
					return err
				}
				return kv.Delete(ctx, key)
			})
		},
	} {
		t.Run(name, func(t *testing.T) {
			tell(t, quick, func(w *world, a []market.Price) {
				w.deliver(0, a[:3]...)
				mend := w.damage("h.A", garbage)
				w.send(0, a[3])
				w.until("write lot", kills)
				spoil(w, w.keys("q.>")[0])
				w.run()
				mend()
				w.verify()
			})
		})
	}
}

// Kafka takes larger records than NATS does.
func TestAHugeRecordCanBeParked(t *testing.T) {
	tell(t, quick, func(w *world, a []market.Price) {
		noise := make([]byte, 2<<20) // which no compression shrinks
		for i := range noise {
			noise[i] = byte(w.random.Uint32())
		}
		w.produce(0, nil, []byte("no price"))
		w.deliver(0, a[:2]...)
		mendA, mendPartition := w.damage("h.A", garbage), w.damage("h.__p0", garbage)
		w.produce(0, noise, bytes.Clone(noise))
		w.produce(0, noise, synthetic.Message(a[2]))
		w.run()
		mendA()
		mendPartition()
		w.verify()
	})
}

func TestTendingAStoppedSeriesReadsNoParkedPrices(t *testing.T) {
	for _, key := range []string{"h.A", "p.A.*"} {
		t.Run(key, func(t *testing.T) {
			tell(t, "defaults: {models: [hs], window: 30, min_history: 24}", func(w *world, a []market.Price) {
				w.deliver(0, a[:27]...)
				mend := w.damage(w.keys(key)[0], garbage)
				w.damage("d.A", garbage)
				m := w.restart()
				w.deliver(0, a[27:30]...)
				tend := func() { m.tendDue = true; w.run() }
				if heads, lots := w.callsDuring("read head", tend), w.callsDuring("read lot", tend); heads != 1 || lots != 0 {
					t.Errorf("tending read %d heads and %d lots", heads, lots)
				}
				mend()
				w.verify()
			})
		})
	}
}
