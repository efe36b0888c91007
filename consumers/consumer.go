package consumers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/tailwatch/tailwatch/consumers/internal/cluster"
)

// Consumer is one member of a consumer group. Lag and Err may be called from
// any goroutine at any time.
type Consumer struct {
	config Config
	health *health
	lag    lagMeter
	// partitions is the topic's size when last seen, and 0 while it is missing.
	partitions atomic.Int64
	// replaced is, by partition, the last Log that the handler knows to be gone.
	// Its position stays stored until the new log has a record, and without this
	// each generation until then would report it again.
	replaced map[int]uint64
	// unplaced is, by partition, the last Loss that the handler got while it had no
	// position there. Each generation finds it again until a position is stored.
	unplaced map[int]Loss
}

// NewConsumer returns a consumer that does nothing until Run is called.
func NewConsumer(config Config) *Consumer {
	config = config.withDefaults()
	return &Consumer{config: config, health: newHealth(config.Logger), replaced: map[int]uint64{}, unplaced: map[int]Loss{}}
}

// Run hands the topic's records to handler, and leaves the group before it
// returns. It returns nil when ctx ends, and an error if the Config is unusable
// or the handler fails while its context is live. Trouble with Kafka is retried
// for ever, and shows in Err. Only one Run may be in progress.
func (c *Consumer) Run(ctx context.Context, handler Handler) error {
	if err := cmp.Or(c.config.checkTopic(), c.config.checkGroup()); err != nil {
		return err
	}
	client := cluster.New(c.config.Brokers, c.config.Topic, c.config.Dial)
	defer client.Close()
	defer c.health.reset()

	var watcher sync.WaitGroup
	defer watcher.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	c.partitions.Store(0)
	c.look(ctx, client)
	watcher.Go(func() {
		for sleep(ctx, c.config.pulse()) {
			c.look(ctx, client)
		}
	})
	return c.stayInGroup(ctx, client, handler)
}

// Lag returns, for each owned partition, how many offsets are readable and not
// yet handled. It is refreshed at least once a second while the brokers answer,
// whatever the handler is doing.
func (c *Consumer) Lag() map[int]int64 { return c.lag.read() }

// Err returns nil while the brokers answer, the topic exists, the consumer is
// in its group and its partitions can be read. Otherwise it says why not.
func (c *Consumer) Err() error { return c.health.err() }

// look asks the brokers about the topic and the owned partitions.
func (c *Consumer) look(ctx context.Context, client *cluster.Client) {
	partitions, err := client.Describe(ctx, false)
	if err == nil || errors.Is(err, cluster.ErrNoTopic) {
		c.partitions.Store(int64(partitions))
	}
	if err == nil {
		err = c.measureLag(ctx, client)
	}
	if ctx.Err() == nil {
		c.health.report(concern{area: areaBrokers}, err)
	}
}

func (c *Consumer) measureLag(ctx context.Context, client *cluster.Client) error {
	spans, err := client.Spans(ctx, cluster.Committed, c.lag.owned()...)
	if err != nil {
		return fmt.Errorf("cannot read the offsets of the Kafka topic %q: %w", c.config.Topic, err)
	}
	c.lag.observe(spans)
	return nil
}

// stayInGroup joins the group whenever the topic exists. A member that joined
// sooner would be given nothing, or have the broker create the topic.
func (c *Consumer) stayInGroup(ctx context.Context, client *cluster.Client, handler Handler) error {
	for failures := 0; ctx.Err() == nil; {
		partitions := int(c.partitions.Load())
		if partitions == 0 {
			sleep(ctx, c.config.pulse()/4)
			continue
		}
		m := &membership{Consumer: c, client: client, handler: handler, size: partitions}
		if err := m.run(ctx); err != nil {
			return err
		}
		if failures++; m.joined {
			failures = 0
		}
		backOff(ctx, failures)
	}
	return nil
}
