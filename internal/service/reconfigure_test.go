package service

import (
	"fmt"
	"slices"
	"testing"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

const rebuilt = "defaults: {models: [riskmetrics, hs], window: 30, min_history: 20, exposure: 1e6}"

func (r *rig) awaitRestatements(want int, series ...string) {
	r.t.Helper()
	brokers.Await(r.t, func() error {
		log := r.drained()
		for _, name := range series {
			if got := len(eventlog.Of[*events.Restatement](r.t, log, name)); got != want {
				return fmt.Errorf("%s has %d restatements, and should have %d", name, got, want)
			}
		}
		return nil
	})
}

func TestOldAndNewConfigurationsSideBySide(t *testing.T) {
	r := newRig(t, 2)
	feeds := [][]market.Price{synthetic.Prices("A", 120, 1), synthetic.Prices("B", 120, 2)}
	send := func(from, to int) {
		for partition, prices := range feeds {
			r.send(int32(partition), prices[from:to]...)
		}
	}
	old := []*monitor{r.start(quick), r.start(quick)}
	send(0, 60)
	before := r.drained()

	r.start(rebuilt).awaitReady()
	send(60, 90)
	for _, m := range old {
		m.awaitUnready("a newer configuration has been started")
	}
	old[0].stop()
	r.start(quick).awaitUnready("a newer configuration has been started") // restarted by its supervisor
	send(90, 120)

	log, clean := r.drained(), eventlog.Replay(t, r.config(rebuilt), slices.Concat(feeds...))
	for _, name := range []string{"A", "B"} {
		if got := eventlog.Of[*events.Restatement](t, log, name); len(got) != 1 || got[0].Reason != "configuration" {
			t.Errorf("%s has restatements %+v", name, got)
		}
		for _, v := range eventlog.Of[*events.Violation](t, eventlog.Log{name: log[name][len(before[name]):]}, name) {
			if v.Date < synthetic.Weekday(60) {
				t.Errorf("an old alert was sent again: %+v", v)
			}
		}
		const perDay = 2 // a forecast and a charge, at least
		if got, want := unnumbered(log[name]), unnumbered(clean[name]); !slices.Equal(got[len(got)-30*perDay:], want[len(want)-30*perDay:]) {
			t.Errorf("%s does not go on as if it had always had the new configuration", name)
		}
	}
}

func TestANewConfigurationRebuildsWithoutAPriceAndCanBeRolledBack(t *testing.T) {
	r := newRig(t, 1)
	m := r.startAndDrain(quick, synthetic.Feed(200, 1, "A", "B")...)
	for i, yaml := range []string{rebuilt, quick} {
		m.stop()
		m = r.start(yaml)
		r.awaitRestatements(i+1, "A", "B")
	}
	restated := eventlog.Of[*events.Restatement](t, r.drained(), "A")
	if there, back := restated[0], restated[1]; len(there.Added)+len(there.Withdrawn) == 0 ||
		!slices.Equal(there.Added, back.Withdrawn) || !slices.Equal(there.Withdrawn, back.Added) {
		t.Errorf("the rollback %+v does not undo %+v", back, there)
	}
}
