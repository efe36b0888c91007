package cluster

import (
	"context"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/produce"
)

// replicationMillis is how long the leader may wait for its replicas.
const replicationMillis = 10_000

// Produce appends the keys and values of records to a partition as one batch,
// stamped now, and returns once all in-sync replicas have it.
func (c *Client) Produce(ctx context.Context, partition int, records []Record) error {
	leader, err := c.leader(partition)
	if err != nil {
		return err
	}
	batch := make([]protocol.Record, len(records))
	for i, record := range records {
		batch[i] = protocol.Record{Key: protocol.NewBytes(record.Key), Value: protocol.NewBytes(record.Value)}
	}
	request := &produce.Request{
		Acks: int16(kafka.RequireAll), Timeout: replicationMillis,
		Topics: []produce.RequestTopic{{Topic: c.topic, Partitions: []produce.RequestPartition{{
			Partition: wire(partition),
			RecordSet: protocol.RecordSet{Version: 2, Records: protocol.NewRecordReader(batch...)},
		}}}},
	}
	response, err := send[produce.Response](ctx, c, transferTimeout, &exchange{Message: request, broker: leader, read: readResponse})
	if err != nil {
		return err
	}
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return errIncomplete
	}
	return codeError(response.Topics[0].Partitions[0].ErrorCode)
}
