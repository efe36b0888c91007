package store

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/state"
)

// Series lists, sorted, every series that has a head or parked records.
func (s *Store) Series(ctx context.Context) ([]string, error) {
	names := map[string]bool{}
	// Parked records first: they are erased only once a head has them.
	for _, filter := range []string{"q.*.*.*", "h.*"} {
		keys, err := s.bucket.Keys(ctx, filter)
		if err != nil {
			return nil, err
		}
		for _, key := range keys {
			names[seriesOf(key)] = true
		}
	}
	return slices.Sorted(maps.Keys(names)), nil
}

// PageIDs lists a series' stored pages, whether or not its head leads to them.
func (s *Store) PageIDs(ctx context.Context, series string) ([]engine.PageID, error) {
	keys, err := s.bucket.Keys(ctx, "p."+token(series)+".*")
	var ids []engine.PageID
	for _, key := range keys {
		if id, err := strconv.ParseUint(key[strings.LastIndex(key, ".")+1:], 16, 64); err == nil {
			ids = append(ids, engine.PageID(id))
		}
	}
	return ids, err
}

// RemoveDigest erases a series' digest, which the next load makes again.
func (s *Store) RemoveDigest(ctx context.Context, series string) error {
	return s.bucket.Remove(ctx, digestKey(series))
}

// RemoveDamagedLots erases the parked lots that no release could read, and counts them.
func (s *Store) RemoveDamagedLots(ctx context.Context, series string) (removed int, err error) {
	keys, err := s.bucket.Keys(ctx, "q."+token(series)+".>")
	if err != nil {
		return 0, err
	}
	for _, key := range keys {
		_, err := s.read(ctx, key, new([]Record))
		if errors.Is(err, state.ErrDamaged) {
			removed++
			err = s.bucket.Remove(ctx, key)
		}
		if err != nil && !errors.Is(err, state.ErrNewerFormat) {
			return removed, err
		}
	}
	return removed, nil
}

// AllProgress reads the progress of every partition that has a readable one.
func (s *Store) AllProgress(ctx context.Context) (map[int]Progress, error) {
	keys, err := s.bucket.Keys(ctx, "r.*")
	if err != nil {
		return nil, err
	}
	all := map[int]Progress{}
	for _, key := range keys {
		partition, err := strconv.Atoi(strings.TrimPrefix(key, "r."))
		if err != nil {
			continue
		}
		if progress, err := s.Progress(ctx, partition); err == nil {
			all[partition] = progress
		} else if !IsUnreadable(err) {
			return nil, err
		}
	}
	return all, nil
}

// Rewind makes a partition resume at an earlier position of the same log, or
// gives it a first one. No monitor may be running.
func (s *Store) Rewind(ctx context.Context, partition int, position consumers.Position) error {
	progress, err := s.Progress(ctx, partition)
	if err != nil && !errors.Is(err, state.ErrDamaged) {
		return err
	}
	if at := progress.Position; at.Log != 0 && (at.Log != position.Log || at.Next <= position.Next) {
		return nil
	}
	progress.Position = position
	progress.Reached.Advance(Mark{Partition: partition, Log: position.Log, Offset: position.Next - 1})
	_, err = s.bucket.Swap(ctx, progressKey(partition), codec.Encode(progress), "", progress.revision)
	return err
}
