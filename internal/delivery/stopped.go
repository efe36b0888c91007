package delivery

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/internal/metrics"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/state"
)

// stop parks the inputs of a series that cannot be read, so that their
// partition can move on. The series is tried again by every Tend.
func (c *Courier) stop(ctx context.Context, name string, inputs []input, cause error) error {
	records := make([]store.Record, len(inputs))
	c.mu.Lock()
	for i, in := range inputs {
		records[i] = in.Record
		// Noted first, since a write that fails may still take effect.
		if !slices.Contains(c.parked[name], in.Mark.Partition) {
			c.parked[name] = append(c.parked[name], in.Mark.Partition)
		}
	}
	reason, _, _ := strings.Cut(cause.Error(), "\n")
	known := c.stopped[name] == reason
	c.stopped[name] = reason
	c.mu.Unlock()

	if !known {
		cure := "restore it with `monitor state import`, or start it afresh with `monitor state delete`"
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
func withParked(lots []store.Lot, live []input) []input {
	if len(lots) == 0 {
		return live
	}
	firstLive := map[uint64]int64{}
	for _, in := range slices.Backward(live) {
		firstLive[in.Mark.Log] = in.Mark.Offset
	}
	var inputs []input
	for _, lot := range lots {
		for _, record := range lot.Records {
			if first, ok := firstLive[record.Mark.Log]; !ok || record.Mark.Offset < first {
				inputs = append(inputs, inputOf(record))
			}
		}
	}
	return append(inOffsetOrder(inputs), live...)
}

// inOffsetOrder sorts each log's records among the places that they hold. They
// are out of order if offsets were reset while the series was stopped.
func inOffsetOrder(inputs []input) []input {
	byLog := map[uint64][]input{}
	for _, in := range inputs {
		byLog[in.Mark.Log] = append(byLog[in.Mark.Log], in)
	}
	for _, log := range byLog {
		slices.SortFunc(log, func(a, b input) int { return cmp.Compare(a.Mark.Offset, b.Mark.Offset) })
	}
	for i, in := range inputs {
		log := byLog[in.Mark.Log]
		inputs[i], byLog[in.Mark.Log] = log[0], log[1:]
	}
	return inputs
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
