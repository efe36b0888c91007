package delivery

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/internal/metrics"
	"github.com/tailwatch/tailwatch/internal/store"
)

// Untended lists the series of the owned partitions that have work to do without
// a new price: a rebuild under new settings, an outbox that no record will bring
// up again, or parked prices. Those with parked prices wait until lag says that
// their partitions are read to the end, so that none is taken out of turn.
func (c *Courier) Untended(lag map[int]int64) []string {
	c.mu.Lock()
	owned, parked, untended := maps.Clone(c.progress), maps.Clone(c.parked), maps.Clone(c.stopped)
	c.mu.Unlock()
	if len(owned) == 0 {
		return nil
	}
	c.census.each(func(name string, e entry) {
		if _, ok := owned[e.Partition]; ok && (e.suspect || e.Outbox && !witnessed(e.Witness, owned)) {
			untended[name] = stoppage{}
		}
	})
	for name, partitions := range parked {
		mine := slices.DeleteFunc(slices.Clone(partitions), func(p int) bool { _, ok := owned[p]; return !ok })
		if slices.ContainsFunc(mine, func(p int) bool { behind, known := lag[p]; return !known || behind > 0 }) {
			delete(untended, name)
		} else if len(mine) > 0 {
			untended[name] = stoppage{}
		}
	}
	return slices.Sorted(maps.Keys(untended))
}

func witnessed(witness *store.Mark, progress map[int]store.Progress) bool {
	return witness != nil && progress[witness.Partition].Reached.Covers(*witness)
}

// Tend does the outstanding work of some series.
func (c *Courier) Tend(ctx context.Context, names []string) error {
	work := make(map[string][]input, len(names))
	for _, name := range names {
		work[name] = nil
	}
	return c.deliverAll(ctx, work)
}

// Status counts the series of the owned partitions. It may be called at any time.
func (c *Courier) Status(now time.Time) metrics.Status {
	c.mu.Lock()
	owned := maps.Clone(c.progress)
	status := metrics.Status{Zones: map[capital.Zone]int{}, Stopped: len(c.stopped)}
	c.mu.Unlock()
	c.census.each(func(_ string, e entry) {
		if _, ok := owned[e.Partition]; !ok || !e.isSeries {
			return
		}
		status.Zones[e.Zone]++
		if e.isOverdue(now) {
			status.Overdue++
		}
	})
	return status
}
