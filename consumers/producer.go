package consumers

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/consumers/internal/cluster"
	"github.com/tailwatch/tailwatch/market"
)

const (
	// produceBytes keeps a batch well under a broker's default limit of 1 MB.
	produceBytes = 256 << 10
	// parallelPartitions is how many partitions are written at once.
	parallelPartitions = 8
	// creationPatience is how long a broker gets to create a missing topic.
	creationPatience = 3 * time.Second
	// electionPatience is how long a partition may be without a working leader.
	electionPatience = 20 * time.Second
)

// Producer sends prices to the topic, keyed by series and partitioned as Java's
// client does. It is safe for concurrent use; calls take turns.
type Producer struct {
	config Config

	mu     sync.Mutex
	client *cluster.Client // nil once closed
}

// NewProducer returns a producer, which connects at the first Send.
func NewProducer(config Config) *Producer {
	return &Producer{config: config, client: cluster.New(config.Brokers, config.Topic, config.Dial)}
}

// Send returns nil once every in-sync replica has the prices, in the order
// given within each series. A missing topic is created if the broker allows it.
// After an error Kafka holds a leading part of each series' prices, possibly
// none. A batch whose acknowledgement is lost may be stored twice.
func (p *Producer) Send(ctx context.Context, prices []market.Price) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.client == nil {
		return errors.New("the Kafka producer is closed")
	}
	if err := p.config.checkTopic(); err != nil {
		return err
	}
	size, err := p.awaitTopic(ctx)
	if err != nil {
		return err
	}
	partitions, err := distribute(prices, p.config.Fields, size)
	if err != nil {
		return err
	}
	writers, ctx := errgroup.WithContext(ctx)
	writers.SetLimit(parallelPartitions)
	for partition, records := range partitions {
		writers.Go(func() error { return p.write(ctx, partition, records) })
	}
	return writers.Wait()
}

// Close waits for a Send in progress, and closes the connections.
func (p *Producer) Close() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.client != nil {
		p.client.Close()
		p.client = nil
	}
	return nil
}

func (p *Producer) awaitTopic(ctx context.Context) (int, error) {
	deadline := time.Now().Add(creationPatience)
	for failures := 0; ; failures++ {
		size, err := p.client.Describe(ctx, true)
		soon := errors.Is(err, cluster.ErrNoTopic) || isPassing(err) && !isDialError(err)
		if !soon || time.Now().After(deadline) {
			return size, err
		}
		if !backOff(ctx, min(failures, 3)) {
			return 0, ctx.Err()
		}
	}
}

// distribute encodes all prices before any is sent, so a bad one sends nothing.
func distribute(prices []market.Price, fields market.Fields, size int) ([][]cluster.Record, error) {
	numbers := make([]int, size)
	for i := range numbers {
		numbers[i] = i
	}
	partitions := make([][]cluster.Record, size)
	for i := range prices {
		price := &prices[i]
		value, err := fields.Encode(*price)
		if err != nil {
			return nil, fmt.Errorf("the price of %q on %s cannot be sent, so none was: %w", price.Series, price.Date, err)
		}
		key := []byte(price.Series)
		partition := kafka.Murmur2Balancer{Consistent: true}.Balance(kafka.Message{Key: key}, numbers...)
		partitions[partition] = append(partitions[partition], cluster.Record{Key: key, Value: value})
	}
	return partitions, nil
}

// write sends one batch at a time and stops at the first that fails. kafka-go's
// Writer would go on to the next, and leave a hole in a series.
func (p *Producer) write(ctx context.Context, partition int, records []cluster.Record) error {
	for len(records) > 0 {
		count := 0
		for size := 0; count < len(records) && size < produceBytes; count++ {
			size += len(records[count].Key) + len(records[count].Value)
		}
		if err := p.writeBatch(ctx, partition, records[:count]); err != nil {
			return fmt.Errorf("sending to partition %d of the Kafka topic %q: %w", partition, p.config.Topic, err)
		}
		records = records[count:]
	}
	return nil
}

func (p *Producer) writeBatch(ctx context.Context, partition int, records []cluster.Record) error {
	deadline := time.Now().Add(electionPatience)
	for failures := 0; ; failures++ {
		err := p.client.Produce(ctx, partition, records)
		if !isPassing(err) || time.Now().After(deadline) {
			return err
		}
		if !backOff(ctx, failures) {
			return ctx.Err()
		}
		if _, err := p.awaitTopic(ctx); err != nil {
			return err
		}
	}
}

// isPassing reports whether a refusal or a broken connection is worth another
// try. Silence is not: the first try could still land, after later batches.
func isPassing(err error) bool {
	if code, ok := errors.AsType[kafka.Error](err); ok {
		return code.Temporary() || code == kafka.BrokerNotAvailable
	}
	_, broken := errors.AsType[*net.OpError](err)
	return broken || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF)
}

func isDialError(err error) bool {
	failed, ok := errors.AsType[*net.OpError](err)
	return ok && failed.Op == "dial"
}
