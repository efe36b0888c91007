package delivery

import (
	"sync"
	"time"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/store"
)

// census follows the summaries of all heads, whichever monitor writes them. It
// lags a little, so it only points out series whose heads are then read.
type census struct {
	config *config.Config

	mu      sync.Mutex
	entries map[string]entry
	// series counts the entries for which isSeries holds.
	series int
}

type entry struct {
	store.Summary
	// isSeries is unset for deleted series and for partitions.
	isSeries bool
	// suspect is set if the head has no summary, or was built under other settings.
	suspect bool
	// overdue is the Unix time from which the next price is overdue, or 0.
	overdue int64
}

func (e entry) isOverdue(now time.Time) bool { return e.overdue != 0 && now.Unix() >= e.overdue }

func newCensus(config *config.Config) *census {
	return &census{config: config, entries: map[string]entry{}}
}

func (c *census) see(name string, summary *store.Summary) {
	e := entry{isSeries: true, suspect: true}
	if summary != nil {
		settings := c.config.For(name)
		e = entry{Summary: *summary, isSeries: summary.Fingerprint != 0}
		e.suspect = e.isSeries && summary.Fingerprint != settings.Fingerprint()
		if summary.Days > 0 {
			e.overdue = settings.OverdueFrom(summary.LastDate).Unix()
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if summary == nil {
		e.Partition = c.entries[name].Partition
	}
	c.set(name, e)
}

func (c *census) set(name string, e entry) {
	if c.entries[name].isSeries {
		c.series--
	}
	if c.entries[name] = e; e.isSeries {
		c.series++
	}
}

// admit reports whether a series is known, or else counts it if there is room.
func (c *census) admit(name string, partition int) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.entries[name].isSeries && c.series < c.config.Limits.MaxSeries {
		c.set(name, entry{Summary: store.Summary{Partition: partition}, isSeries: true})
	}
	return c.entries[name].isSeries
}

func (c *census) each(visit func(name string, e entry)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for name, e := range c.entries {
		visit(name, e)
	}
}
