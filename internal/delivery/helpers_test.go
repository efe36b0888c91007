package delivery

import (
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// quick forecasts from the second price.
const quick = "defaults: {models: [hs], window: 30, min_history: 1}"

// tell runs one story, in a world of two partitions with a monitor.
func tell(t *testing.T, yaml string, story func(w *world, a []market.Price)) {
	t.Helper()
	t.Parallel()
	newServer(t).simulate(t, *seedFlag, 2, yaml, func(w *world) {
		w.start()
		story(w, synthetic.Prices("A", 60, 1))
	})
}

// deliver sends prices, and waits until they are handled.
func (w *world) deliver(partition int, prices ...market.Price) {
	w.send(partition, prices...)
	w.run()
}

func (w *world) expectLoggedOnce(text string) {
	w.t.Helper()
	if got := strings.Count(w.logged.String(), text); got != 1 {
		w.t.Errorf("%q is logged %d times", text, got)
	}
}

// callsDuring counts the calls of a kind that some action makes.
func (w *world) callsDuring(step string, action func()) (calls int) {
	usual := w.fate
	defer func() { w.fate = usual }()
	w.fate = func(c *call) fate {
		if strings.HasPrefix(c.step, step) {
			calls++
		}
		return usual(c)
	}
	action()
	return calls
}
