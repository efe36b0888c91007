package consumers

import (
	"context"
	"maps"

	"golang.org/x/sync/semaphore"
)

// A batch is measured in slots. A record takes one, and one more for each
// bytesPerSlot of key and value, so a batch has at most 10,000 records and
// about 4 MB, or else a single larger record.
const (
	batchSlots   = 10_000
	bytesPerSlot = 400
	// partSlots is the most that one partition adds to a batch in one turn.
	partSlots = batchSlots / 4
)

func slots(key, value []byte) int64 { return 1 + int64(len(key)+len(value))/bytesPerSlot }

// queue collects the next batch while the handler works on the last. Readers
// wait their turn when it is full, and that stops their fetching.
type queue struct {
	room  *semaphore.Weighted
	parts chan *part
}

type part struct {
	Batch
	slots int64
}

func newQueue() *queue {
	return &queue{room: semaphore.NewWeighted(batchSlots), parts: make(chan *part, batchSlots)}
}

// put adds to the next batch that has room.
func (q *queue) put(ctx context.Context, batch Batch, slots int64) error {
	slots = min(max(slots, 1), batchSlots)
	if err := q.room.Acquire(ctx, slots); err != nil {
		return err
	}
	q.parts <- &part{batch, slots}
	return nil
}

// putAlone adds a batch that is merged with nothing before or after it.
func (q *queue) putAlone(ctx context.Context, batch Batch) error {
	return q.put(ctx, batch, batchSlots)
}

// take waits for something to be put and returns all there is, or false once
// ctx has ended.
func (q *queue) take(ctx context.Context) (Batch, bool) {
	var parts []*part
	select {
	case <-ctx.Done():
	case first := <-q.parts:
		parts = append(parts, first)
	}
	for range len(q.parts) {
		parts = append(parts, <-q.parts)
	}
	batch := Batch{Positions: map[int]Position{}}
	for _, part := range parts {
		batch.Records = append(batch.Records, part.Records...)
		batch.Losses = append(batch.Losses, part.Losses...)
		maps.Copy(batch.Positions, part.Positions)
		q.room.Release(part.slots)
	}
	return batch, ctx.Err() == nil
}
