package consumers

import (
	"cmp"
	"errors"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"
)

// area is a kind of trouble. Causes come before their effects.
type area int

const (
	areaBrokers area = iota
	areaGroup
	areaReading
	areaCommits // logged, but no reason to be unready
	areaCount
)

var recoveries = [areaCount]string{
	areaBrokers: "Kafka answers and the topic exists",
	areaGroup:   "the Kafka consumer group can be joined again",
	areaReading: "the Kafka partitions can be read again",
	areaCommits: "Kafka offsets are committed again",
}

// concern is one thing that can go wrong. Only areaReading has partitions.
type concern struct {
	area      area
	partition int
}

// logInterval is the least time between two warnings about one area.
const logInterval = 30 * time.Second

var errNotInGroup = errors.New("not in the Kafka consumer group: starting, rebalancing or stopped")

// health keeps what is wrong now, and logs it without flooding.
type health struct {
	logger *slog.Logger

	mu       sync.Mutex
	troubles map[concern]error
	warnedAt [areaCount]time.Time
	warned   [areaCount]bool // a warning has been logged, and its recovery has not
}

func newHealth(logger *slog.Logger) *health {
	h := &health{logger: logger}
	h.reset()
	return h
}

// reset returns to the state of a consumer that is not running.
func (h *health) reset() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.troubles = map[concern]error{{area: areaGroup}: errNotInGroup}
}

// leftGroup notes the end of a generation, which is normal and needs no warning.
func (h *health) leftGroup() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.troubles[concern{area: areaGroup}] = errNotInGroup
}

// drop forgets a concern without claiming that it was mended.
func (h *health) drop(about concern) {
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.troubles, about)
}

// report notes how the latest attempt went.
func (h *health) report(about concern, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if err != nil {
		h.troubles[about] = err
		if time.Since(h.warnedAt[about.area]) > logInterval {
			h.warnedAt[about.area], h.warned[about.area] = time.Now(), true
			h.logger.Warn("trouble with Kafka; trying again", "error", err)
		}
		return
	}
	delete(h.troubles, about)
	if h.warned[about.area] && !h.troubled(about.area) {
		h.warned[about.area] = false
		h.logger.Info(recoveries[about.area])
	}
}

func (h *health) troubled(in area) bool {
	for about := range h.troubles {
		if about.area == in {
			return true
		}
	}
	return false
}

// err returns the trouble nearest to the cause.
func (h *health) err() error {
	h.mu.Lock()
	defer h.mu.Unlock()
	concerns := slices.SortedFunc(maps.Keys(h.troubles), func(a, b concern) int {
		return cmp.Or(cmp.Compare(a.area, b.area), cmp.Compare(a.partition, b.partition))
	})
	if len(concerns) == 0 || concerns[0].area == areaCommits {
		return nil
	}
	return h.troubles[concerns[0]]
}
