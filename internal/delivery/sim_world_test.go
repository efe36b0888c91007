package delivery

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
)

var (
	seedFlag = flag.Uint64("seed", 1, "the seed of the sweep, and of the first random run")
	runsFlag = flag.Int("runs", 0, "how many random runs to make, if not the usual few")
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// world simulates a group of monitors, with a real NATS and a made-up Kafka.
// It lets one call to NATS through at a time, and only once every monitor is
// waiting, so the seed alone decides the order of calls and what becomes of each.
type world struct {
	*server
	t      *testing.T
	random *rand.Rand

	// What a test may set.
	fate        func(*call) fate
	batchSize   func() int
	outboxLimit int
	// watchLag is the chance that a job starts without the latest heads' notes.
	watchLag float64

	config   *config.Config
	revision uint64
	configs  []*config.Config

	logs       []*kafkaLog
	logCount   uint64
	generation int

	monitors     []*monitor
	monitorCount int
	// arrived, which mu guards, are the calls made since the last wait for them.
	mu      sync.Mutex
	arrived []*call
	calls   []*call
	late    []lateWrite
	steps   int

	// What has happened.
	sent    []consumers.Record
	notes   []headNote
	heads   map[string][]store.Head
	origins map[string][]store.Origin
	purged  eventlog.Log
	damaged map[string]bool
	count   map[string]int
	trace   []string
	logged  logBuffer
}

// fate is what becomes of a call.
type fate string

const (
	succeeds fate = "is made"
	// refused fails before it takes effect, and unanswered after.
	refused    fate = "is refused"
	unanswered fate = "takes effect and fails"
	landsLate  fate = "fails and takes effect later"
	// kills takes effect, and a new monitor takes over from its dead caller.
	kills fate = "takes effect and its monitor dies"
	// freezes is held up with its caller, and a new monitor takes over.
	freezes fate = "is frozen with its monitor"
)

type lateWrite struct {
	*call
	due int
}

// simulate runs a story in a new world, which has no monitor yet.
func (s *server) simulate(t *testing.T, seed uint64, partitions int, yaml string, story func(*world)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(stamped)) // the bubble's clock starts before the prices' dates
		w := &world{
			server: s, t: t, random: rand.New(rand.NewPCG(seed, 0)),
			fate: func(*call) fate { return succeeds }, batchSize: func() int { return math.MaxInt32 }, outboxLimit: maxOutboxSize,
			logs: make([]*kafkaLog, partitions), heads: map[string][]store.Head{}, origins: map[string][]store.Origin{},
			purged: eventlog.Log{}, damaged: map[string]bool{}, count: map[string]int{},
		}
		t.Cleanup(func() {
			if t.Failed() {
				t.Logf("seed %d: repeat it with -seed %d -runs 1. What happened:\n%s\n%s", seed, seed, strings.Join(w.trace, "\n"), &w.logged)
			}
			w.killAll()
		})
		w.must(s.emptyStream)
		w.must(s.emptyBucket)
		for partition := range partitions {
			w.remake(partition)
		}
		w.configure(yaml)
		story(w)
	})
}

func (w *world) check(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

func (w *world) notef(format string, args ...any) {
	w.trace = append(w.trace, fmt.Sprintf(format, args...))
}

// configure puts a configuration in force. Running monitors keep their own.
func (w *world) configure(yaml string) {
	cfg, err := config.Parse([]byte(yaml))
	w.check(err)
	w.notef("configuration %d is in force", len(w.configs)+1)
	w.config, w.configs = cfg, append(w.configs, cfg)
	w.must(w.register)
}

func (w *world) register(ctx context.Context) error {
	current, err := w.store.Registration(ctx)
	if err == nil {
		current, err = w.store.Register(ctx, current, w.config.Fingerprint())
	}
	w.revision = current.Revision
	return err
}

func (w *world) killAll() {
	for len(w.monitors) > 0 {
		w.monitors[0].kill()
	}
}

func (w *world) restart() *monitor {
	w.killAll()
	return w.start()
}

func (w *world) submit(c *call) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.arrived = append(w.arrived, c)
}

// waitForCalls returns when every goroutine waits for an answer or has ended.
func (w *world) waitForCalls() {
	time.Sleep(time.Second) // longer than any pause between retries
	synctest.Wait()
	w.mu.Lock()
	defer w.mu.Unlock()
	w.calls, w.arrived = append(w.calls, w.arrived...), nil
}

// maxSteps is far more than any story needs, unless it goes round in circles.
const maxSteps = 20_000

// step lets one call through, or has an idle monitor start a job, and reports
// whether there was anything to do.
func (w *world) step() bool {
	if w.steps++; w.steps > maxSteps {
		w.t.Fatal("the monitors never come to rest")
	}
	w.landWrites(w.steps)
	slices.SortFunc(w.calls, func(a, b *call) int {
		return cmp.Or(cmp.Compare(a.by.id, b.by.id), cmp.Compare(a.key, b.key), cmp.Compare(a.step, b.step))
	})
	calls := slices.DeleteFunc(slices.Clone(w.calls), func(c *call) bool { return c.by.frozen })
	idle := slices.DeleteFunc(slices.Clone(w.monitors), func(m *monitor) bool { return !m.hasWork() })
	if len(calls)+len(idle) == 0 {
		return false
	}
	if i := w.random.IntN(len(calls) + len(idle)); i < len(calls) {
		w.decide(calls[i])
	} else {
		idle[i-len(calls)].work()
	}
	w.waitForCalls()
	for _, m := range slices.Clone(w.monitors) {
		m.finish()
	}
	return true
}

func (w *world) decide(c *call) {
	var fate fate
	failure := c.ctx.Err()
	switch {
	case failure == nil:
		fate, failure = w.fate(c), errInjected
		w.count[string(fate)]++
	case c.writes: // abandoned because another series failed, perhaps once it was sent
		fate = pick(w.random, refused, unanswered, landsLate)
	default:
		fate = refused
	}
	if fate == freezes {
		c.by.freeze()
		w.startWith(c.by.options.Config, c.by.options.Revision)
		return
	}

	w.calls = slices.DeleteFunc(w.calls, func(other *call) bool { return other == c })
	var result error
	switch fate {
	case landsLate:
		w.late = append(w.late, lateWrite{c, w.steps + 1 + w.random.IntN(1<<w.random.IntN(9))})
	case succeeds, unanswered, kills:
		result = w.do(c.effect)
	}
	w.notef("%s %s: %v", c, fate, result)
	if fate == succeeds {
		failure = nil
	}
	c.answers <- answer{result, failure}
	if fate == kills {
		c.by.kill()
		w.startWith(c.by.options.Config, c.by.options.Revision)
	}
}

// landWrites lets the late writes that are due by a step take effect.
func (w *world) landWrites(step int) {
	w.late = slices.DeleteFunc(w.late, func(write lateWrite) bool {
		if write.due <= step {
			w.notef("%s lands: %v", write.call, w.do(write.effect))
		}
		return write.due <= step
	})
}

// run goes on until every record is handled.
func (w *world) run() {
	for w.step() {
	}
}

// drain also has the monitors tend their series, and those that took over from them.
func (w *world) drain() {
	for generation := -1; generation != w.generation; {
		w.run()
		generation = w.generation
		for _, m := range w.monitors {
			m.catchUpOnNotes()
			m.tendDue = true
		}
		w.run()
	}
}

// settle wakes the frozen monitors, lands the late writes, and drains.
func (w *world) settle() {
	for again := true; again; {
		w.thawAll()
		w.drain()
		w.landWrites(math.MaxInt)
		w.rebalance() // a lot that landed late is found, and erased, by the next owner
		w.drain()
		again = len(w.late) > 0 || slices.ContainsFunc(w.monitors, func(m *monitor) bool { return m.frozen })
	}
}

func (w *world) thawAll() {
	for _, m := range w.monitors {
		if m.frozen {
			m.thaw(w.random.IntN(3))
		}
	}
}

// until runs up to the next call whose description has a text, and gives it a
// fate. It returns the caller.
func (w *world) until(text string, then fate) (caller *monitor) {
	w.t.Helper()
	usual := w.fate
	defer func() { w.fate = usual }()
	w.fate = func(c *call) fate {
		if !strings.Contains(c.String(), text) {
			return succeeds
		}
		caller = c.by
		return then
	}
	for caller == nil {
		if !w.step() {
			w.t.Fatalf("no call was made to %s", text)
		}
	}
	return caller
}

type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) Write(line []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(line)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
