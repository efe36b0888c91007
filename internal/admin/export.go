package admin

import (
	"context"
	"io"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/store"
)

// Exported says what an export holds.
type Exported struct {
	Series, Days int
	// Stopped lists the series of which some record could not be read.
	Stopped []Row
}

// Export writes the named series, or all, while monitors go on working. Each
// series is as it stood at one moment.
func (s *State) Export(ctx context.Context, names []string, w io.Writer) (result Exported, err error) {
	if _, err := s.choose(ctx, names); err != nil {
		return result, err
	}
	// Read before any series is even listed, so that none is behind them.
	progress, err := s.store.AllProgress(ctx)
	if err != nil {
		return result, err
	}
	parked, err := s.store.ParkedSeries(ctx)
	if err != nil {
		return result, err
	}
	if names, err = s.choose(ctx, names); err != nil {
		return result, err
	}
	first := opening{Format: exportFormat, Version: exportVersion, Positions: map[int]consumers.Position{}}
	for partition, p := range progress {
		first.Positions[partition] = p.Position
	}
	out := newExportWriter(w)
	if err := out.write(first); err != nil {
		return result, err
	}
	err = inOrder(ctx, names, func(ctx context.Context, name string) (*stored, error) {
		series, err := s.readWhole(ctx, name, parked[name] != nil)
		if err != nil {
			return nil, err
		}
		s.inspect(series) // what an import would refuse is better known now
		return series, s.dropPublished(ctx, series, progress)
	}, func(series *stored) error {
		result.count(series.row())
		return out.write(series.encode())
	})
	if err != nil {
		return result, err
	}
	return result, out.close()
}

func (e *Exported) count(row Row) {
	switch row.Status {
	case StatusOK:
		e.Series, e.Days = e.Series+1, e.Days+row.Days
	case StatusStopped:
		e.Stopped = append(e.Stopped, row)
	}
}

// dropPublished keeps in the outbox only what the stream never had, which is
// all that another stream should get.
func (s *State) dropPublished(ctx context.Context, series *stored, progress map[int]store.Progress) error {
	head := &series.head
	unpublished := uint64(len(head.Outbox))
	if w := head.Witness; w != nil && len(series.parked) == 0 && progress[w.Partition].Reached.Covers(*w) {
		unpublished = 0
	}
	if unpublished > 0 {
		last, err := s.lastEvent(ctx, series.name)
		if err != nil {
			return err
		}
		unpublished = min(unpublished, head.Seq-min(last.Seq, head.Seq))
	}
	if head.Outbox = head.Outbox[uint64(len(head.Outbox))-unpublished:]; unpublished == 0 {
		head.Outbox, head.Witness = nil, nil
	}
	return nil
}
