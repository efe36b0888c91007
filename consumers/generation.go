package consumers

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/segmentio/kafka-go"
)

// generation is the time between two rebalances, in which this member's
// partitions are fixed.
type generation struct {
	*membership
	kafka       *kafka.Generation
	committed   map[int]int64  // by owned partition, at the start; earliest if none
	uncommitted map[int]int64  // handled, and not yet accepted by the coordinator
	logs        map[int]uint64 // of the positions that the handler holds
}

func newGeneration(m *membership, next *kafka.Generation) *generation {
	g := &generation{membership: m, kafka: next, committed: map[int]int64{}, uncommitted: map[int]int64{}, logs: map[int]uint64{}}
	for _, assignment := range next.Assignments[m.config.Topic] {
		g.committed[assignment.ID] = assignment.Offset
	}
	return g
}

// run returns when the generation or ctx has ended and the handler is idle.
func (g *generation) run(ctx context.Context) error {
	g.lag.own(g.committed)
	g.health.report(concern{area: areaGroup}, nil)
	live, end := context.WithCancel(ctx)
	resigned, idle := make(chan struct{}), make(chan struct{})
	// Until the function below returns, kafka-go keeps the coordinator's connection
	// open for a last commit, and does not join the next generation.
	g.kafka.Start(func(current context.Context) {
		select {
		case <-current.Done():
		case <-live.Done():
		}
		end()
		g.lag.own(nil)
		g.health.leftGroup()
		close(resigned)
		<-idle
		if current.Err() != nil {
			g.quitIfTopicGone(ctx)
		}
		<-current.Done() // or a member about to leave would first join again
	})
	defer func() {
		end()
		<-resigned
		g.commit(ctx)
		close(idle)
	}()

	err := g.consume(ctx, live)
	if err != nil && live.Err() != nil {
		if !errors.Is(err, context.Canceled) {
			g.config.Logger.Warn("unfinished work is left to the partitions' next owner", "error", err)
		}
		return nil
	}
	return err
}

// consume feeds the handler until live ends. Commits may go on while ctx lasts,
// and briefly after.
func (g *generation) consume(ctx, live context.Context) error {
	partitions := slices.Sorted(maps.Keys(g.committed))
	g.config.Logger.Info("joined the Kafka consumer group", "group", g.config.Group, "generation", g.kafka.ID, "partitions", partitions)
	stored, err := g.handler.Assign(live, partitions)
	if err != nil {
		return err
	}
	ready := newQueue()
	defer g.startReaders(live, stored, ready)()
	for {
		batch, ok := ready.take(live)
		if !ok {
			return nil
		}
		if err := g.handle(live, batch); err != nil {
			return err
		}
		g.commit(ctx)
	}
}

func (g *generation) handle(ctx context.Context, batch Batch) error {
	batch.Losses = slices.DeleteFunc(batch.Losses, func(loss Loss) bool {
		return g.logs[loss.Partition] == 0 && loss == g.unplaced[loss.Partition]
	})
	// The handler is free to change the batch.
	reached, losses := maps.Clone(batch.Positions), slices.Clone(batch.Losses)
	if err := g.handler.Handle(ctx, batch); err != nil {
		return err
	}
	for _, loss := range losses {
		if loss.Kind == LossLogReplaced {
			g.replaced[loss.Partition] = g.logs[loss.Partition]
		}
		if g.logs[loss.Partition] == 0 {
			g.unplaced[loss.Partition] = loss
		}
	}
	for partition, position := range reached {
		g.logs[partition], g.uncommitted[partition] = position.Log, position.Next
		g.lag.advance(partition, position.Next)
		delete(g.unplaced, partition)
	}
	return nil
}

// startReaders starts a reader on each partition, and returns what stops them.
func (g *generation) startReaders(ctx context.Context, stored map[int]Position, ready *queue) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var readers sync.WaitGroup
	for partition, committed := range g.committed {
		r := &reader{
			config: g.config, client: g.client, health: g.health, ready: ready,
			partition: partition, fetchBytes: fetchBytes(len(g.committed)), reported: g.replaced[partition],
		}
		g.logs[partition] = stored[partition].Log
		r.resume(committed, stored[partition])
		g.lag.advance(partition, r.position.Next)
		readers.Go(func() { r.run(ctx) })
	}
	return func() {
		cancel()
		readers.Wait()
	}
}

// commit sends the handled offsets to Kafka. After a failure they go with the
// next commit; at worst the next owner reads some records again.
func (g *generation) commit(ctx context.Context) {
	if len(g.uncommitted) == 0 {
		return
	}
	var err error
	g.briefly(ctx, func() { err = g.kafka.CommitOffsets(map[string]map[int]int64{g.config.Topic: g.uncommitted}) })
	if err == nil {
		clear(g.uncommitted)
	} else {
		err = fmt.Errorf("cannot commit offsets, so some records may be read again: %w", err)
	}
	g.health.report(concern{area: areaCommits}, err)
}
