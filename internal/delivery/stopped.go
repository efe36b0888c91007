package delivery

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/metrics"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/state"
)

// stoppage is why a series is stopped, and where.
type stoppage struct {
	reason string
	// revision is the head's, and page the one that could not be read, if any.
	revision uint64
	page     engine.PageID
}

// stillStopped reports whether the head or page that stopped a series is as it
// was. It spares reading the parked lots, which grow for as long as that lasts.
func (c *Courier) stillStopped(ctx context.Context, name string) (bool, error) {
	c.mu.Lock()
	at, stopped := c.stopped[name]
	c.mu.Unlock()
	if !stopped {
		return false, nil
	}
	_, revision, err := c.Store.Head(ctx, name)
	if err != nil && !store.IsUnreadable(err) {
		return false, err
	}
	if revision != at.revision || err != nil || at.page == 0 {
		return revision == at.revision && err != nil, nil
	}
	page, err := c.Store.Archive(ctx, name).Page(at.page)
	if err != nil && !store.IsUnreadable(err) {
		return false, err
	}
	return page == nil, nil
}

// stop parks the inputs of a series that cannot be read, so that their
// partition can move on. The series is tried again by every Tend.
func (c *Courier) stop(ctx context.Context, s *series, inputs []input, cause error) error {
	name, records := s.name, make([]store.Record, len(inputs))
	at := stoppage{revision: s.revision}
	if s.archive != nil {
		at.page = s.archive.Unreadable()
	}
	c.mu.Lock()
	for i, in := range inputs {
		records[i] = in.parkable(name, c.Config.Kafka.Fields)
		records[i].Reread = c.progress[in.Mark.Partition].Reached.Covers(in.Mark)
		// Noted first, since a write that fails may still take effect.
		if !slices.Contains(c.parked[name], in.Mark.Partition) {
			c.parked[name] = append(c.parked[name], in.Mark.Partition)
		}
	}
	at.reason, _, _ = strings.Cut(cause.Error(), "\n")
	known := c.stopped[name].reason == at.reason
	c.stopped[name] = at
	c.mu.Unlock()

	if !known {
		cure := "stop the monitors and restore it with `monitor state import FILE SERIES`, or start it afresh with `monitor state delete`"
		if errors.Is(cause, state.ErrNewerFormat) {
			cure = "run the release that wrote it, or a later one"
		}
		c.Log.Error("series stopped: its prices are kept until it is mended", "series", name, "error", cause, "cure", cure)
	}
	if err := c.Store.Park(ctx, name, records); err != nil {
		return err
	}
	c.Metrics.Prices.WithLabelValues(metrics.Parked).Add(float64(len(records)))
	return nil
}

func (c *Courier) resumed(name string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, ok := c.stopped[name]; ok {
		delete(c.stopped, name)
		c.Log.Info("series resumed", "series", name)
	}
}

func (c *Courier) parkedLots(ctx context.Context, name string) ([]store.Lot, error) {
	c.mu.Lock()
	_, parked := c.parked[name]
	c.mu.Unlock()
	if !parked {
		return nil, nil
	}
	return c.Store.Parked(ctx, name)
}

// withParked puts parked records before the live ones, but for those that Kafka
// is going to deliver again: taking them now would skip the records in between.
// The partition's later logs wait with them.
func (c *Courier) withParked(name string, lots []store.Lot, live []input) []input {
	if len(lots) == 0 {
		return live
	}
	firstLive := map[uint64]int64{}
	for _, in := range slices.Backward(live) {
		firstLive[in.Mark.Log] = in.Mark.Offset
	}
	var inputs []input
	waiting := map[int]bool{}
	for _, record := range inOrder(lots) {
		mark := record.Mark
		if first, isLive := firstLive[mark.Log]; isLive && mark.Offset >= first {
			waiting[mark.Partition] = true
		} else if isLive || !waiting[mark.Partition] {
			inputs = append(inputs, c.unparked(name, record))
		}
	}
	return append(inputs, live...)
}

// inOrder lists each parked record once, and sorts each log's among the places
// that they hold. They are out of order if offsets were reset while the series
// was stopped.
func inOrder(lots []store.Lot) (records []store.Record) {
	seen, byLog := map[store.Mark]bool{}, map[uint64][]store.Record{}
	for _, lot := range lots {
		for _, record := range lot.Records {
			if !seen[record.Mark] {
				seen[record.Mark] = true
				records, byLog[record.Mark.Log] = append(records, record), append(byLog[record.Mark.Log], record)
			}
		}
	}
	for _, log := range byLog {
		slices.SortFunc(log, func(a, b store.Record) int { return cmp.Compare(a.Mark.Offset, b.Mark.Offset) })
	}
	for i, record := range records {
		log := byLog[record.Mark.Log]
		records[i], byLog[record.Mark.Log] = log[0], log[1:]
	}
	return records
}

// unpark erases the lots that a committed head has taken in.
func (c *Courier) unpark(ctx context.Context, name string, lots []store.Lot, marks store.Marks) error {
	waiting := false
	for _, lot := range lots {
		if slices.ContainsFunc(lot.Records, func(record store.Record) bool { return !marks.Covers(record.Mark) }) {
			waiting = true
		} else if err := c.Store.Unpark(ctx, lot); err != nil {
			return err
		}
	}
	if !waiting {
		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.parked, name)
	}
	return nil
}
