package service

import (
	"errors"
	"slices"
	"testing"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/metrics"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

func (r *rig) loseBucket() { r.t.Helper(); r.check(r.js.DeleteKeyValue(r.t.Context(), "tailwatch")) }

func TestALostBucketStopsTheMonitorAndSaysWhatToDo(t *testing.T) {
	r := newRig(t, 1)
	prices := synthetic.Prices("A", 60, 1)
	feed := slices.Insert(prices, 35, corrected(prices[30]))
	m := r.startAndDrain(quick, feed[:40]...)

	r.loseBucket()
	for _, m := range []*monitor{m, nil} {
		if m == nil {
			m = r.start(quick)
		}
		if err := m.ended(); !errors.Is(err, errStateLost) {
			t.Fatalf("it ended with %v", err)
		}
		requireContains(t, m.ended().Error(), "monitor state import", "--accept-state-loss")
	}

	r.resetOffsets(0, 0)
	r.send(0, feed[40:]...)
	m = r.startWith(Options{Config: r.config(quick), AcceptStateLoss: true})
	r.expect(quick, feed)
	m.awaitMetric("incidents_total", metrics.StateBehind, 1)
}

func TestAcceptingALossWithoutTheHistoryReportsWhatIsSkipped(t *testing.T) {
	r := newRig(t, 1)
	prices := synthetic.Prices("A", 60, 1)
	m := r.start(quick)
	r.send(0, prices[:30]...)
	before := r.drained()
	m.stop()

	r.loseBucket()
	r.send(0, prices[30:]...)
	m = r.startWith(Options{Config: r.config(quick), AcceptStateLoss: true})
	r.requireAfresh(before["A"], r.drained()["A"], prices[30:])
	m.awaitMetric("incidents_total", consumers.LossPositionUnknown, 1)
	m.awaitLogged("offsets 0 to 29 are skipped")
}

func TestALostStreamIsReportedAndOldEventsAreNotSentAgain(t *testing.T) {
	for name, restart := range map[string]bool{"while running": false, "while stopped": true} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1)
			prices := synthetic.Prices("A", 60, 1)
			m := r.start(quick)
			r.send(0, prices[:30]...)
			lost := r.drained().Len()
			if restart {
				m.stop()
			}
			r.check(r.js.DeleteStream(t.Context(), "RISK"))
			if restart {
				m = r.start(quick)
			}
			m.awaitMetric("incidents_total", metrics.StreamLost, 1)
			m.awaitLogged("monitor replay")

			r.send(0, prices[30:]...)
			want := eventlog.Replay(t, r.config(quick), prices)
			if diff := r.drained().Diff(eventlog.Log{"A": want["A"][lost:]}); diff != "" {
				t.Error(diff)
			}
		})
	}
}
