package delivery

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// Series A and C come on partition 0, B on partition 1, and SPREAD on 1 and 2.
// Every price of SPREAD but the first has events, as inOrderTaken needs.
const (
	randomPartitions = 3
	randomConfig     = `{limits: {cached_series: %d}, defaults: {models: [%s], window: 30, min_history: 22},
		series: [{match: A, window: 60, min_history: 46}, {match: C, min_history: 2}, {match: SPREAD, min_history: 1}]}`
)

// storm is a story in which the seed decides what is sent and what goes wrong.
type storm struct {
	*world
	// Each of feed sends one record.
	feed []func()
	// ends undo the freezes and the damage that stand.
	ends []end
	// faultRate is the chance that a call fails, and mishapRate that a step is
	// followed by one of the mishaps.
	faultRate, mishapRate float64
	mishaps               []func()
	cache                 int
}

// end is the undoing of a mishap, which has a name so that it is not repeated meanwhile.
type end struct {
	name string
	due  int
	undo func()
}

func runStorm(t *testing.T, s *server, seed uint64, judge func(*world)) {
	// With room for more than one series, the scheduler would decide which is evicted.
	cache := []int{1, 100}[seed%2]
	s.simulate(t, seed, randomPartitions, fmt.Sprintf(randomConfig, cache, "hs"), func(w *world) {
		storm := &storm{world: w, cache: cache}
		storm.prepare(seed)
		storm.blow()
		judge(w)
	})
}

func pick[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

func (s *storm) chance(p float64) bool { return s.random.Float64() < p }

// prepare draws the storm's character. Each leaves out some mishaps, so that
// the others come close enough together to interact.
func (s *storm) prepare(seed uint64) {
	s.faultRate, s.mishapRate = pick(s.random, 0.01, 0.04, 0.1), pick(s.random, 0.03, 0.08, 0.15)
	s.outboxLimit, s.watchLag = pick(s.random, 1, 2000, maxOutboxSize), pick(s.random, 0, 0.5, 0.9)
	largest := pick(s.random, 3, 10, 40)
	s.batchSize = func() int { return 1 + s.random.IntN(largest) }
	s.fate = s.drawFate
	s.mishaps = slices.DeleteFunc([]func(){
		s.rebalanceUnnoticed, s.resetOffsets, s.replaceMonitor, s.freezeMonitor, s.freezeMonitor,
		s.damageSeries, s.damageSeries, s.damageSeries, s.upgrade, s.remakePartition, s.ageOut,
	}, func(func()) bool { return s.chance(0.4) })
	s.mishaps = append(s.mishaps, s.tendSoon)

	s.plan(synthetic.Prices("A", 54, seed), 44, 0)
	s.plan(synthetic.Prices("B", 28, seed+1), 20, 1)
	s.plan(synthetic.Prices("C", 6, seed+2), 0, 0)
	s.plan(synthetic.Prices("SPREAD", 8, seed+3), 0, 1, 2)
	var unusable []func()
	for _, value := range [][]byte{[]byte("no price"), []byte("{}"), nil} {
		unusable = append(unusable, func() { s.produce(1, []byte("B"), value) })
	}
	s.mix(unusable)
	for range 2 + s.random.IntN(2) {
		s.start()
	}
}

// plan sends a series' history at once, and feeds the rest with corrections,
// repeats and deletions among them.
func (s *storm) plan(prices []market.Price, history int, partitions ...int) {
	s.send(partitions[0], prices[:history]...)
	var feed []func()
	add := func(price market.Price) {
		feed = append(feed, func() { s.send(pick(s.random, partitions...), price) })
	}
	for day := history; day < len(prices); day++ {
		add(prices[day])
		switch earlier := prices[s.random.IntN(day+1)]; {
		case s.chance(0.15):
			add(corrected(earlier, 1+s.random.Float64()/20))
		case len(partitions) > 1: // a repeat or a deletion might have no event
		case s.chance(0.1):
			add(pick(s.random, earlier, market.Price{Series: earlier.Series, Date: earlier.Date, Delete: true}))
		}
	}
	s.mix(feed)
}

// mix merges more into the feed, keeping the order of both.
func (s *storm) mix(more []func()) {
	var mixed []func()
	for len(s.feed)+len(more) > 0 {
		if s.random.IntN(len(s.feed)+len(more)) < len(more) {
			mixed, more = append(mixed, more[0]), more[1:]
		} else {
			mixed, s.feed = append(mixed, s.feed[0]), s.feed[1:]
		}
	}
	s.feed = mixed
}

func (s *storm) drawFate(c *call) fate {
	switch {
	case !s.chance(s.faultRate):
		return succeeds
	case s.chance(0.1):
		return kills
	case c.writes:
		return pick(s.random, refused, unanswered, landsLate)
	}
	return refused
}

// blow sends the feed amid faults and mishaps, and then lets all be well.
func (s *storm) blow() {
	for len(s.feed) > 0 {
		if !s.step() || s.chance(0.04) {
			count := min(1+s.random.IntN(3), len(s.feed))
			for _, send := range s.feed[:count] {
				send()
			}
			s.feed = s.feed[count:]
		}
		if len(s.monitors) < 2 {
			s.start()
		}
		s.undo(s.steps)
		if s.chance(s.mishapRate) {
			pick(s.random, s.mishaps...)()
		}
	}
	s.calm()
	s.retireOldMonitors()
	s.start()
}

func (s *storm) calm() {
	s.fate = func(*call) fate { return succeeds }
	s.undo(math.MaxInt)
	s.settle()
}

var stormSeries = []string{"A", "B", "C", "SPREAD", "__p1"}

func (s *storm) tendSoon() { pick(s.random, s.monitors...).tendDue = true }

func (s *storm) rebalanceUnnoticed() {
	s.rebalance()
	pick(s.random, s.monitors...).oblivious = s.random.IntN(5)
}

func (s *storm) replaceMonitor() {
	pick(s.random, s.monitors...).kill()
	s.start()
}

// begin starts a mishap that lasts a few steps or hundreds, unless it stands already.
func (s *storm) begin(name string, mishap func() (undo func())) {
	if slices.ContainsFunc(s.ends, func(e end) bool { return e.name == name }) {
		return
	}
	if undo := mishap(); undo != nil {
		s.ends = append(s.ends, end{name, s.steps + s.random.IntN(8<<s.random.IntN(6)), undo})
	}
}

func (s *storm) undo(step int) {
	s.ends = slices.DeleteFunc(s.ends, func(e end) bool {
		if e.due <= step {
			e.undo()
		}
		return e.due <= step
	})
}

// freezeMonitor stops a monitor in the middle of a job, if another can take over.
func (s *storm) freezeMonitor() {
	m := pick(s.random, s.monitors...)
	if !m.busy || !slices.ContainsFunc(s.monitors, func(other *monitor) bool { return other != m && !other.frozen }) {
		return
	}
	s.begin(m.String(), func() func() {
		s.count["frozen"]++
		m.freeze()
		return func() { m.thaw(s.random.IntN(4)) }
	})
}

// damageSeries prefers the series last written, whose outbox may be in hand.
func (s *storm) damageSeries() {
	series := pick(s.random, stormSeries...)
	if len(s.notes) > 0 && s.chance(0.7) {
		series = seriesOfKey(s.notes[len(s.notes)-1].key)
	}
	s.begin(series, func() func() {
		s.count["damaged"]++
		key := "h." + series
		if pages := s.keys("p." + series + ".*"); len(pages) > 0 && s.chance(0.3) {
			key = pick(s.random, pages...)
		}
		return s.damage(key, pick(s.random, garbage, newerFormat))
	})
}

// upgrade starts a rolling upgrade, which old monitors outlive until they notice it.
func (s *storm) upgrade() {
	if len(s.configs) == 1 {
		s.configure(fmt.Sprintf(randomConfig, s.cache, "riskmetrics, hs"))
		s.replaceMonitor()
	}
}

// remakePartition replaces a log that has been read to its end.
func (s *storm) remakePartition() {
	partition := s.random.IntN(randomPartitions)
	if log, at := s.logs[partition], s.progress(partition).Position; at.Log == log.id && at.Next == log.end() {
		s.count["remade"]++
		s.remake(partition)
	}
}

// ageOut waits for calm, since events outlast any fault, and then removes them.
func (s *storm) ageOut() {
	if s.count["aged out"] > 0 {
		return
	}
	s.count["aged out"]++
	s.calm()
	for len(s.monitors) == 0 { // the last had an old configuration
		s.start()
		s.settle()
	}
	s.purge(stormSeries...)
	s.fate = s.drawFate
}

const usualRuns = 30

// For a longer search: go test ./internal/delivery -run TestRandomFaults -seed 1000 -runs 2000
func TestRandomFaults(t *testing.T) {
	t.Parallel()
	runs := cmp.Or(*runsFlag, usualRuns)
	if testing.Short() {
		runs = cmp.Or(*runsFlag, 2)
	}
	t.Logf("seeds %d to %d", *seedFlag, *seedFlag+uint64(runs)-1)
	var mu sync.Mutex
	count := map[string]int{}
	t.Cleanup(func() {
		t.Log(count)
		for _, what := range []string{string(refused), string(unanswered), string(landsLate), string(kills), "frozen", "damaged", "remade", "aged out", "superseded"} {
			if runs >= usualRuns && count[what] == 0 && !t.Failed() {
				t.Errorf("no run had a case of %q", what)
			}
		}
	})
	inParallel(t, runs, func(t *testing.T, s *server, i int) {
		runStorm(t, s, *seedFlag+uint64(i), func(w *world) {
			w.verify()
			mu.Lock()
			defer mu.Unlock()
			for what, n := range w.count {
				count[what] += n
			}
		})
	})
}

func TestASeedRepeatsItsRun(t *testing.T) {
	t.Parallel()
	s := newServer(t)
	var traces [2][]string
	for i := range traces {
		runStorm(t, s, *seedFlag, func(w *world) { traces[i] = slices.Clone(w.trace) })
	}
	if !slices.Equal(traces[0], traces[1]) {
		t.Errorf("seed %d gave two different runs, of %d and %d steps", *seedFlag, len(traces[0]), len(traces[1]))
	}
}

func TestWithoutTheFenceRandomFaultsFindDuplicates(t *testing.T) {
	t.Parallel()
	s := newServer(t)
	s.stream = alerts.NewStream(withoutFence{s.js}, streamName, "risk")
	found := 0
	for seed := *seedFlag; found == 0 && seed < *seedFlag+20; seed++ {
		runStorm(t, s, seed, func(w *world) { found = doubled(w.published()) })
	}
	if found == 0 {
		t.Error("twenty runs doubled no event")
	}
}
