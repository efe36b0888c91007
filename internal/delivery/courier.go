// Package delivery is the commit sequence that puts every event in the stream
// exactly once, and in order per series. For each series of a batch:
//
//  1. Run the engine.
//  2. Write its new pages, then its head by compare-and-set. The head holds the
//     new events as an outbox.
//  3. Publish the outbox, each event fenced against the one before.
//
// Then write each partition's progress, after which the consumer commits its
// offsets. A head is replaced only once its outbox is known to be published.
// Any step may fail, take effect unseen, or be raced by a former owner: the
// series is then read again, and the sequence carries on from what is stored.
package delivery

import (
	"context"
	"errors"
	"log/slog"
	"runtime"
	"sync"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/metrics"
	"github.com/tailwatch/tailwatch/internal/store"
)

// ErrSuperseded means that a later configuration is in force.
var ErrSuperseded = errors.New("a newer configuration has been started")

// seriesInFlight is how many series may be waiting for NATS at once.
const seriesInFlight = 512

// Stream is what *alerts.Stream does for a Courier.
type Stream interface {
	Last(ctx context.Context, series string) (alerts.Last, error)
	Publish(ctx context.Context, message alerts.Message, fence uint64) (uint64, error)
}

// Options are a Courier's parts. All are required.
type Options struct {
	Store  *store.Store
	Stream Stream
	Config *config.Config
	// Revision is that of Config's store.Registration.
	Revision uint64
	Log      *slog.Logger
	Metrics  *metrics.Metrics
}

// Courier carries records through the commit sequence. Assign, Handle and Tend
// must be called one at a time; after an error each may simply be called again.
type Courier struct {
	Options
	cache  *lru.Cache[string, *series]
	census *census
	cores  cores
	// rebuilds limits how many series are being rebuilt at once, each with its whole history decoded.
	rebuilds *semaphore.Weighted
	// outboxLimit is maxOutboxSize, unless a test wants cuts sooner.
	outboxLimit int
	// streamSequence is the highest that an event of this Courier has had.
	streamSequence atomic.Uint64

	mu sync.Mutex
	// progress has an entry for each partition owned.
	progress map[int]store.Progress
	// parked holds the series with parked records, and their partitions.
	parked map[string][]int
	// stopped holds why each stopped series cannot be read.
	stopped map[string]stoppage
}

// New returns a Courier, which follows the bucket's heads until ctx ends.
func New(ctx context.Context, options Options) (*Courier, error) {
	cache, err := lru.New[string, *series](options.Config.Limits.CachedSeries)
	if err != nil {
		return nil, err
	}
	c := &Courier{
		Options: options, cache: cache, census: newCensus(options.Config),
		cores: make(cores, runtime.GOMAXPROCS(0)), rebuilds: semaphore.NewWeighted(int64(4 * runtime.GOMAXPROCS(0))),
		outboxLimit: maxOutboxSize,
	}
	return c, c.Store.Watch(ctx, c.census.see)
}

// Handle delivers a batch, and records that it has.
func (c *Courier) Handle(ctx context.Context, batch consumers.Batch) error {
	work, err := c.route(ctx, batch.Records)
	if err != nil {
		return err
	}
	if err := c.deliverAll(ctx, work); err != nil {
		return err
	}
	var writes errgroup.Group
	for partition, position := range batch.Positions {
		writes.Go(func() error { return c.advance(ctx, partition, position) })
	}
	return writes.Wait()
}

func (c *Courier) deliverAll(ctx context.Context, work map[string][]input) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(seriesInFlight)
	for name, inputs := range work {
		group.Go(func() error { return c.deliver(ctx, name, inputs) })
	}
	return group.Wait()
}

func (c *Courier) advance(ctx context.Context, partition int, position consumers.Position) error {
	progress, err := c.Store.Advance(ctx, partition, c.progressOf(partition), position)
	if err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.progress[partition] = progress
	return nil
}

func (c *Courier) progressOf(partition int) store.Progress {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.progress[partition]
}

// TakeStreamSequence returns the highest stream sequence of the events published
// since it was last called, or 0.
func (c *Courier) TakeStreamSequence() uint64 { return c.streamSequence.Swap(0) }
