package delivery

import (
	"maps"
	"time"

	"github.com/tailwatch/tailwatch/internal/metrics"
)

// Standing lists the series of the owned partitions, so that no two monitors
// list the same one. It may be called at any time.
func (c *Courier) Standing(now time.Time) (list []metrics.Series) {
	c.mu.Lock()
	owned, stopped := maps.Clone(c.progress), maps.Clone(c.stopped)
	c.mu.Unlock()
	c.census.each(func(name string, e entry) {
		_, mine := owned[e.Partition]
		// With no summary, a series is on no known partition, and belongs to the monitor that stopped it.
		_, isStopped := stopped[name]
		if isStopped || mine && e.isSeries && e.Fingerprint != 0 {
			delete(stopped, name)
			list = append(list, metrics.Series{Name: name, Summary: e.Summary.Summary, Overdue: e.isOverdue(now), Stopped: isStopped})
		}
	})
	for name := range stopped {
		list = append(list, metrics.Series{Name: name, Stopped: true})
	}
	return list
}
