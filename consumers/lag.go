package consumers

import (
	"maps"
	"slices"
	"sync"

	"github.com/tailwatch/tailwatch/consumers/internal/cluster"
)

// lagMeter compares how far the owned partitions are handled with their ends.
type lagMeter struct {
	mu    sync.Mutex
	next  map[int]int64 // by owned partition; may be earliest
	spans map[int]cluster.Span
}

// own replaces the owned partitions and their offsets.
func (l *lagMeter) own(next map[int]int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.next = maps.Clone(next)
}

func (l *lagMeter) owned() []int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Collect(maps.Keys(l.next))
}

// advance ignores a partition that was lost while its batch was handled.
func (l *lagMeter) advance(partition int, next int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if _, owned := l.next[partition]; owned {
		l.next[partition] = next
	}
}

func (l *lagMeter) observe(spans map[int]cluster.Span) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.spans = spans
}

// read leaves out a partition not yet measured, whose lag is unknown, not 0.
func (l *lagMeter) read() map[int]int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	lag := make(map[int]int64, len(l.next))
	for partition, next := range l.next {
		if span, measured := l.spans[partition]; measured {
			lag[partition] = max(span.End-max(next, span.Start), 0)
		}
	}
	return lag
}
