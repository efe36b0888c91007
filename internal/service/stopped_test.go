package service

import (
	"bytes"
	"slices"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/internal/admin"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

func (r *rig) bucket() jetstream.KeyValue {
	r.t.Helper()
	bucket, err := r.js.KeyValue(r.t.Context(), "tailwatch")
	r.check(err)
	return bucket
}

// keys lists the bucket's keys that match a filter.
func (r *rig) keys(filter string) (keys []string) {
	r.t.Helper()
	lister, err := r.bucket().ListKeysFiltered(r.t.Context(), filter)
	r.check(err)
	for key := range lister.Keys() {
		keys = append(keys, key)
	}
	return keys
}

// spoil rewrites the records that match a filter, and returns how to put them back.
func (r *rig) spoil(filter string, change func(record []byte)) (undo func()) {
	r.t.Helper()
	bucket, originals := r.bucket(), map[string][]byte{}
	put := func(key string, value []byte) {
		_, err := bucket.Put(r.t.Context(), key, value)
		r.check(err)
	}
	for _, key := range r.keys(filter) {
		entry, err := bucket.Get(r.t.Context(), key)
		r.check(err)
		originals[key] = bytes.Clone(entry.Value())
		change(entry.Value())
		put(key, entry.Value())
	}
	if len(originals) == 0 {
		r.t.Fatalf("no key matches %s", filter)
	}
	return func() {
		for key, value := range originals {
			put(key, value)
		}
	}
}

func flipABit(record []byte)    { record[len(record)/2] ^= 1 }
func raiseFormat(record []byte) { record[2]++ }

func TestAnUnreadableRecordStopsOneSeriesAndLosesNoPrice(t *testing.T) {
	for name, c := range map[string]struct {
		filter string
		change func([]byte)
		cure   string
	}{
		"damaged head":  {"h.A", flipABit, "monitor state import"},
		"newer head":    {"h.A", raiseFormat, "run the release that wrote it"},
		"damaged pages": {"p.A.*", flipABit, "monitor state import"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1)
			prices := synthetic.Feed(90, 1, "A", "B")
			feed := slices.Insert(prices, 120, corrected(prices[20])) // it needs A's pages
			m := r.start(quick)
			r.send(0, feed[:120]...)
			before := r.drained()
			m.stop()

			undo := r.spoil(c.filter, c.change)
			for _, part := range [][2]int{{120, 141}, {141, 161}} { // across a restart
				m.stop()
				m = r.start(quick)
				r.send(0, feed[part[0]:part[1]]...)
				want := eventlog.Replay(t, r.config(quick), feed[:part[1]])
				if diff := r.drained().Diff(eventlog.Log{"A": before["A"], "B": want["B"]}); diff != "" {
					t.Fatal(diff)
				}
				m.awaitMetric("series_stopped", "", 1)
				m.awaitLogged("series stopped", c.cure)
			}
			rows, err := r.state().List(t.Context(), false)
			if err != nil || len(rows) != 2 || rows[0].Status != admin.StatusStopped || rows[0].Parked != 21 || rows[1].Status != admin.StatusOK {
				t.Fatalf("listed %+v, %v", rows, err)
			}

			undo()
			m.awaitMetric("series_stopped", "", 0)
			r.expect(quick, feed[:161])
			r.send(0, feed[161:]...)
			r.expect(quick, feed)
			if parked := r.keys("q.>"); len(parked) > 0 {
				t.Errorf("still parked: %v", parked)
			}
		})
	}
}

func TestADamagedDigestIsOnlyACache(t *testing.T) {
	r := newRig(t, 1)
	prices := synthetic.Prices("A", 90, 1)
	m := r.startAndDrain(quick, prices[:60]...)
	m.stop()
	r.spoil("d.A", flipABit)
	r.start(quick)
	r.send(0, prices[60:]...)
	r.expect(quick, prices)
}
