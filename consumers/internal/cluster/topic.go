package cluster

import (
	"context"
	"errors"
	"fmt"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/listoffsets"
	"github.com/segmentio/kafka-go/protocol/metadata"
)

// ErrNoTopic means that the brokers answered, and do not have the topic.
var ErrNoTopic = errors.New("does not exist")

// Describe asks a broker for the topic's number of partitions, and notes their
// leaders for later requests. With create, a broker that allows it makes a
// missing topic, which takes a moment to appear.
func (c *Client) Describe(ctx context.Context, create bool) (int, error) {
	request := &metadata.Request{TopicNames: []string{c.topic}, AllowAutoTopicCreation: create}
	response, err := send[metadata.Response](ctx, c, answerTimeout, &exchange{Message: request, broker: anyBroker, read: readResponse})
	if err == nil && len(response.Topics) != 1 {
		err = errIncomplete
	}
	if errors.As(err, new(refusal)) {
		return 0, fmt.Errorf("cannot connect to Kafka at %s: %w", c.brokers, err)
	}
	if err != nil {
		return 0, fmt.Errorf("cannot reach Kafka at %s: %w; check the address and that the broker is running", c.brokers, err)
	}
	topic := response.Topics[0]
	err = codeError(topic.ErrorCode)
	if errors.Is(err, kafka.UnknownTopicOrPartition) || err == nil && len(topic.Partitions) == 0 {
		return 0, fmt.Errorf("the Kafka topic %q %w: create it, or correct its name", c.topic, ErrNoTopic)
	}
	if err != nil {
		return 0, fmt.Errorf("cannot use the Kafka topic %q: %w", c.topic, err)
	}
	leaders := make(map[int]int32, len(topic.Partitions))
	for _, partition := range topic.Partitions {
		leaders[int(partition.PartitionIndex)] = partition.LeaderID
	}
	c.leaders.Store(&leaders)
	return len(leaders), nil
}

// Isolation says whether a request sees open and aborted transactions.
type Isolation int8

// The isolation levels, numbered as in the protocol.
const (
	Uncommitted Isolation = 0
	Committed   Isolation = 1
)

// Span is the offsets that a partition holds: from Start up to, but not
// including, End.
type Span struct{ Start, End int64 }

// Spans returns the span of each partition. Under Committed, a span ends where
// the first open transaction starts.
func (c *Client) Spans(ctx context.Context, isolation Isolation, partitions ...int) (map[int]Span, error) {
	byLeader := map[int32][]int{}
	for _, partition := range partitions {
		leader, err := c.leader(partition)
		if err != nil {
			return nil, fmt.Errorf("partition %d: %w", partition, err)
		}
		byLeader[leader] = append(byLeader[leader], partition)
	}
	spans := make(map[int]Span, len(partitions))
	for leader, led := range byLeader {
		starts, err := c.listOffsets(ctx, leader, isolation, kafka.FirstOffset, led)
		if err != nil {
			return nil, err
		}
		ends, err := c.listOffsets(ctx, leader, isolation, kafka.LastOffset, led)
		if err != nil {
			return nil, err
		}
		for _, partition := range led {
			spans[partition] = Span{starts[partition], ends[partition]}
		}
	}
	return spans, nil
}

func (c *Client) listOffsets(ctx context.Context, leader int32, isolation Isolation, which int64, partitions []int) (map[int]int64, error) {
	topic := listoffsets.RequestTopic{Topic: c.topic}
	for _, partition := range partitions {
		topic.Partitions = append(topic.Partitions, listoffsets.RequestPartition{Partition: wire(partition), CurrentLeaderEpoch: -1, Timestamp: which})
	}
	request := &listoffsets.Request{ReplicaID: -1, IsolationLevel: int8(isolation), Topics: []listoffsets.RequestTopic{topic}}
	response, err := send[listoffsets.Response](ctx, c, answerTimeout, &exchange{Message: request, broker: leader, read: readResponse})
	if err != nil {
		return nil, fmt.Errorf("broker %d: %w", leader, err)
	}
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != len(partitions) {
		return nil, errIncomplete
	}
	offsets := make(map[int]int64, len(partitions))
	for _, partition := range response.Topics[0].Partitions {
		if err := codeError(partition.ErrorCode); err != nil {
			return nil, fmt.Errorf("partition %d: %w", partition.Partition, err)
		}
		offsets[int(partition.Partition)] = partition.Offset
	}
	return offsets, nil
}
