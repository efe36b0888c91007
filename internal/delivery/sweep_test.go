package delivery

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// A forecasts only once it is about to seal its second page, which keeps the story short.
const (
	sweepBefore = `{defaults: {models: [hs], window: 60, min_history: 49}, series: [{match: B, min_history: 1}]}`
	sweepAfter  = `{defaults: {models: [riskmetrics], window: 60, min_history: 49}, series: [{match: B, models: [hs], min_history: 1}]}`
)

// everyStep are the kinds of call that the commit sequence makes.
var everyStep = []string{
	"list lots", "publish capital", "publish forecast", "publish rejected", "publish restatement",
	"read digest", "read head", "read last event", "read lot", "read page", "read progress", "read registration",
	"remove lot", "remove page", "watch heads", "write digest", "write head", "write head with outbox",
	"write head with outbox and witness", "write lot", "write page", "write progress",
}

func corrected(price market.Price, factor float64) market.Price {
	price.Close = new(*price.Close * factor)
	return price
}

// sweepStory takes two series through every step. A monitor that froze in one
// act wakes in the next.
func sweepStory(w *world, seed uint64) {
	a, b := synthetic.Prices("A", 53, seed), synthetic.Prices("B", 3, seed+1)
	act := func() {
		w.thawAll()
		w.drain()
	}
	w.outboxLimit = 1 // so that each price with events is a commit of its own
	w.start()
	w.send(0, a[:49]...)
	w.send(1, b[0])
	act()

	w.send(0, a[49:51]...)
	w.produce(1, nil, []byte("no price"))
	w.send(1, b[1])
	act()

	w.send(0, corrected(a[30], 1.02))
	act()

	mend := w.damage("h.B", garbage)
	w.send(1, b[2])
	act()
	mend()
	act()

	for _, m := range slices.Clone(w.monitors) {
		if !m.frozen {
			m.kill()
		}
	}
	w.configure(sweepAfter)
	w.start()
	w.drain()

	w.thawAll()
	w.run()
	w.send(0, a[51])
	w.retireOldMonitors()
	w.settle()
}

func (w *world) retireOldMonitors() {
	for _, m := range slices.Clone(w.monitors) {
		if m.options.Config != w.config {
			m.kill()
		}
	}
}

// faultPoint is a fate for the nth call of the story.
type faultPoint struct {
	n    int
	step string
	fate fate
}

// rehearse runs the story with no fault, and returns its events and every fault
// that it can have.
func rehearse(t *testing.T, s *server, seed uint64) (want eventlog.Log, points []faultPoint) {
	s.simulate(t, seed, 2, sweepBefore, func(w *world) {
		calls := 0
		w.fate = func(c *call) fate {
			fates := []fate{refused, kills, freezes}
			if c.writes { // a read has no effect to take
				fates = append(fates, unanswered, landsLate)
			}
			calls++
			for _, fate := range fates {
				points = append(points, faultPoint{calls, c.step, fate})
			}
			return succeeds
		}
		sweepStory(w, seed)
		want = w.expected()
		w.verifyAgainst(want)

		restatements := eventlog.Of[*events.Restatement](w.t, want, "A")
		if len(restatements) != 2 || restatements[0].Reason != "correction" || restatements[1].Reason != "configuration" {
			w.t.Errorf("the story should correct A and then rebuild it: %+v", restatements)
		}
		if !slices.ContainsFunc(w.heads["A"], func(h store.Head) bool { return h.Standing.Days == 50 }) {
			w.t.Error("the batch of A's days 50 and 51 should be cut in two commits")
		}
	})
	return want, points
}

// strike runs the story with one fault.
func (p faultPoint) strike(w *world, seed uint64) {
	calls := 0
	w.fate = func(c *call) fate {
		if calls++; calls != p.n {
			return succeeds
		}
		if c.step != p.step {
			w.t.Fatalf("call %d is to %s, and in the rehearsal was to %s", p.n, c.step, p.step)
		}
		return p.fate
	}
	sweepStory(w, seed)
	if w.count[string(p.fate)] != 1 {
		w.t.Fatalf("%+v was never reached", p)
	}
}

func TestEveryStepFailsInTurn(t *testing.T) {
	t.Parallel()
	seed := *seedFlag
	want, points := rehearse(t, newServer(t), seed)
	calls, steps := points[len(points)-1].n, map[string]bool{}
	for _, p := range points {
		steps[p.step] = true
	}
	if missed := slices.DeleteFunc(slices.Clone(everyStep), func(step string) bool { return steps[step] }); len(missed) > 0 {
		t.Errorf("the story has no call to %q, only %q", missed, slices.Sorted(maps.Keys(steps)))
	}
	if testing.Short() {
		points = oneOfEachStep(points)
	}
	t.Logf("seed %d: %d faults at %d calls of %d kinds", seed, len(points), calls, len(steps))

	inParallel(t, len(points), func(t *testing.T, s *server, i int) {
		s.simulate(t, seed, 2, sweepBefore, func(w *world) {
			w.notef("call %d %s", points[i].n, points[i].fate)
			points[i].strike(w, seed)
			w.verifyAgainst(want)
			w.verifyNoFalseAlarm()
		})
	})
}

// oneOfEachStep keeps one fault for each kind of step, taking the fates in turn.
func oneOfEachStep(points []faultPoint) (kept []faultPoint) {
	for i, step := range everyStep {
		if same := slices.DeleteFunc(slices.Clone(points), func(p faultPoint) bool { return p.step != step }); len(same) > 0 {
			kept = append(kept, same[i%len(same)])
		}
	}
	return kept
}

// inParallel shares runs between two servers.
func inParallel(t *testing.T, runs int, run func(t *testing.T, s *server, i int)) {
	const workers = 2
	for worker := range workers {
		t.Run(fmt.Sprint("server", worker), func(t *testing.T) {
			t.Parallel()
			s := newServer(t)
			for i := worker; i < runs; i += workers {
				run(t, s, i)
			}
		})
	}
}

// doubled counts the events that a log has more than once.
func doubled(log eventlog.Log) (count int) {
	for _, messages := range log {
		count += len(messages) - len(slices.Compact(slices.Sorted(slices.Values(messages))))
	}
	return count
}

func TestWithoutTheFenceTheSweepFindsDuplicates(t *testing.T) {
	t.Parallel()
	s, seed := newServer(t), *seedFlag
	s.stream = alerts.NewStream(withoutFence{s.js}, streamName, "risk")
	_, points := rehearse(t, s, seed) // with no fault, it does not need the fence
	for _, fate := range []fate{freezes, landsLate} {
		found := slices.ContainsFunc(points, func(p faultPoint) (found bool) {
			if p.fate == fate && strings.HasPrefix(p.step, "publish") {
				s.simulate(t, seed, 2, sweepBefore, func(w *world) {
					p.strike(w, seed)
					found = doubled(w.published()) > 0
				})
			}
			return found
		})
		if !found {
			t.Errorf("seed %d: no event is ever doubled when a publish %s", seed, fate)
		}
	}
}
