package delivery

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/store"
)

// Assign takes over partitions, and returns where they were left.
func (c *Courier) Assign(ctx context.Context, partitions []int) (map[int]consumers.Position, error) {
	owned, positions := map[int]store.Progress{}, map[int]consumers.Position{}
	for _, partition := range partitions {
		progress, err := c.Store.Progress(ctx, partition)
		if store.IsUnreadable(err) {
			c.Log.Error("a partition's progress is unreadable, so it resumes from the offset committed in Kafka", "partition", partition, "error", err)
		} else if err != nil {
			return nil, err
		}
		if owned[partition] = progress; progress.Position.Log != 0 {
			positions[partition] = progress.Position
		}
	}
	// Listed after the positions were read, so it has all that was parked before them.
	parked, err := c.Store.ParkedSeries(ctx)
	if err != nil {
		return nil, err
	}
	if err := c.finishAbandoned(ctx, owned); err != nil {
		return nil, err
	}
	c.dropOutdated(positions)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.progress, c.parked, c.stopped = owned, parked, map[string]stoppage{}
	return positions, nil
}

// finishAbandoned publishes the outboxes of the batch that the last owner had in
// hand. Its records would bring them up again, unless retention or compaction has
// removed them since; the partition would then pass their witnesses unawares.
func (c *Courier) finishAbandoned(ctx context.Context, owned map[int]store.Progress) error {
	var names []string
	c.census.each(func(name string, e entry) {
		if !e.Outbox || e.Witness == nil {
			return
		}
		// Progress that is lost says nothing of which batch was in hand.
		if owned[e.Witness.Partition].Position.Log != 0 && !witnessed(e.Witness, owned) {
			names = append(names, name)
		}
	})
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(seriesInFlight)
	for _, name := range names {
		group.Go(func() error {
			return c.outlastConflicts(ctx, func() error { return c.finish(ctx, name) })
		})
	}
	return group.Wait()
}

func (c *Courier) finish(ctx context.Context, name string) error {
	s := &series{Courier: c, name: name}
	last, err := s.read(ctx)
	if err == nil {
		err = s.finishOutbox(ctx, last)
	}
	if store.IsUnreadable(err) { // its records stop it, and are parked
		return nil
	}
	return err
}

// dropOutdated keeps cached only the series of partitions that stand where this
// Courier left them. Any other would lose the race for its head, but only after
// fitting models and writing pages that nothing ever removes.
func (c *Courier) dropOutdated(positions map[int]consumers.Position) {
	for _, s := range c.cache.Values() {
		partition := s.head.Summary().Partition
		if position, ok := positions[partition]; !ok || position != c.progressOf(partition).Position {
			c.cache.Remove(s.name)
		}
	}
}
