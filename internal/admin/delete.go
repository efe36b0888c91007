package admin

import (
	"context"
	"errors"

	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/state"
)

// Deleted says what became of a series.
type Deleted struct {
	Series string
	// Parked prices remain, and begin the series anew.
	Parked int
	// DamagedLots counts the runs of parked prices that could not be kept.
	DamagedLots int
}

// Delete erases the histories of some series, having checked that all exist.
// Each keeps a small head with its count of events, its offsets and any events
// not yet published, so that nothing is lost or published twice.
func (s *State) Delete(ctx context.Context, names []string, report func(Deleted)) error {
	names, err := s.choose(ctx, names)
	if err != nil {
		return err
	}
	return inOrder(ctx, names, func(ctx context.Context, name string) (Deleted, error) {
		for {
			if deleted, err := s.delete(ctx, name); !errors.Is(err, state.ErrConflict) {
				return deleted, err
			}
		}
	}, func(deleted Deleted) error {
		report(deleted)
		return nil
	})
}

func (s *State) delete(ctx context.Context, name string) (deleted Deleted, err error) {
	deleted.Series = name
	// Listed first: a monitor may begin the series anew as soon as the head is replaced.
	ids, err := s.store.PageIDs(ctx, name)
	if err != nil {
		return deleted, err
	}
	if deleted.DamagedLots, err = s.store.RemoveDamagedLots(ctx, name); err != nil {
		return deleted, err
	}
	series, err := s.readHead(ctx, name, true)
	if err != nil {
		return deleted, err
	}
	deleted.Parked = len(series.parked)
	old := series.head
	remnant := store.Head{Config: old.Config, Seq: old.Seq, Origin: old.Origin, Marks: old.Marks, Outbox: old.Outbox, Witness: old.Witness}
	if series.unreadable != nil {
		last, err := s.lastEvent(ctx, name)
		if err != nil {
			return deleted, err
		}
		remnant.Seq, remnant.Origin = last.Seq, store.ParseOrigin(last.Origin)
	}
	if _, err := s.store.SwapHead(ctx, name, &remnant, series.revision); err != nil {
		return deleted, err
	}
	return deleted, errors.Join(s.store.RemovePages(ctx, name, ids), s.store.RemoveDigest(ctx, name))
}
