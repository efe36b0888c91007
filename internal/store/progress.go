package store

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/state"
)

// Progress is how far a partition has been handled. It is written after a
// batch's events are published, and before its offsets are committed to Kafka.
type Progress struct {
	// Position is where to resume. Its Log is 0 for a partition not yet read.
	Position consumers.Position `cbor:"1,keyasint"`
	// Reached covers every record whose events are published, in this log and
	// in those that it replaced.
	Reached Marks `cbor:"2,keyasint"`

	revision uint64
}

func progressKey(partition int) string { return "r." + strconv.Itoa(partition) }

// Progress reads a partition's progress. An unreadable record counts as none,
// and comes with its error: the heads' marks make reading again safe.
func (s *Store) Progress(ctx context.Context, partition int) (Progress, error) {
	var progress Progress
	revision, err := s.read(ctx, progressKey(partition), &progress)
	if err != nil {
		progress = Progress{}
	}
	progress.revision = revision
	return progress, err
}

// Advance stores a position unless a later one is stored, as when the caller
// has lost the partition and does not know yet. It returns what is now stored.
func (s *Store) Advance(ctx context.Context, partition int, known Progress, position consumers.Position) (Progress, error) {
	const attempts = 8
	var err error
	for range attempts {
		if !known.isBefore(position) {
			return known, nil
		}
		next := Progress{Position: position, Reached: slices.Clone(known.Reached)}
		next.Reached.Advance(Mark{Partition: partition, Log: position.Log, Offset: position.Next - 1})
		if next.revision, err = s.bucket.Swap(ctx, progressKey(partition), codec.Encode(next), "", known.revision); !errors.Is(err, state.ErrConflict) {
			return next, err
		}
		var readErr error
		if known, readErr = s.Progress(ctx, partition); readErr != nil && !IsUnreadable(readErr) {
			return known, readErr
		}
	}
	return known, err
}

func (p Progress) isBefore(position consumers.Position) bool {
	if position.Log == p.Position.Log {
		return position.Next > p.Position.Next
	}
	// A log that was left behind comes back only by going further than before,
	// as when kafka.topic is changed and changed back.
	return !p.Reached.Covers(Mark{Log: position.Log, Offset: position.Next - 1})
}

const streamKey = "stream"

// StreamSequence returns a sequence number that the event stream has had, or 0.
func (s *Store) StreamSequence(ctx context.Context) (sequence uint64, err error) {
	if _, err = s.read(ctx, streamKey, &sequence); IsUnreadable(err) {
		return 0, nil // the next batch writes it again
	}
	return sequence, err
}

// PutStreamSequence records a sequence number that the event stream has.
func (s *Store) PutStreamSequence(ctx context.Context, sequence uint64) error {
	return s.bucket.Put(ctx, streamKey, codec.Encode(sequence))
}
