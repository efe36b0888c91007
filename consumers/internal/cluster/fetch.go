package cluster

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	// longPollMillis is how long the broker holds a fetch that finds nothing.
	// It answers as soon as a record arrives.
	longPollMillis = 500
	// maxResponseBytes is far above any broker's limit on a record batch.
	maxResponseBytes = 256 << 20
)

// Query says what to fetch.
type Query struct {
	Partition int
	Offset    int64
	// Isolation Committed yields what applications should see. Uncommitted
	// yields every record in the log, transaction markers included.
	Isolation Isolation
	// MaxBytes bounds the response and, times maxInflation, what it decompresses
	// to. Either may be passed by one batch, which comes whole.
	MaxBytes int32
	// Wait holds the request briefly if there is nothing to read.
	Wait bool
}

// Record is a record as the log holds it.
type Record struct {
	Offset     int64
	Time       time.Time
	Key, Value []byte
}

// Fetched is the answer to a Query.
type Fetched struct {
	Records []Record
	// Next is the offset to ask for next. It moves past aborted records,
	// markers and batches emptied by compaction.
	Next int64
	// Start is the partition's earliest offset.
	Start int64
}

// Fetch reads one partition from its leader.
func (c *Client) Fetch(ctx context.Context, query Query) (Fetched, error) {
	leader, err := c.leader(query.Partition)
	if err != nil {
		return Fetched{}, err
	}
	response, err := send[kmsg.FetchResponse](ctx, c, transferTimeout, &exchange{Message: c.fetchRequest(query), broker: leader, read: readFetchResponse})
	if err != nil {
		return Fetched{}, err
	}
	if err := codeError(response.ErrorCode); err != nil {
		return Fetched{}, err
	}
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return Fetched{}, errIncomplete
	}
	return decode(query, &response.Topics[0].Partitions[0])
}

func (c *Client) fetchRequest(query Query) *fetch.Request {
	request := &fetch.Request{
		ReplicaID: -1, SessionEpoch: -1, IsolationLevel: int8(query.Isolation), MinBytes: 1,
		// The embedded broker omits aborted transactions from a response that
		// this limit cuts, so only the partition's limit may bind.
		MaxBytes: math.MaxInt32,
		Topics: []fetch.RequestTopic{{Topic: c.topic, Partitions: []fetch.RequestPartition{{
			Partition: wire(query.Partition), FetchOffset: query.Offset, PartitionMaxBytes: query.MaxBytes,
			CurrentLeaderEpoch: -1, LogStartOffset: -1,
		}}}},
	}
	if query.Wait {
		request.MaxWaitTime = longPollMillis
	}
	return request
}

// readFetchResponse leaves the record batches as bytes. kafka-go's own decoder
// takes 64 KB for each batch however small, drops a batch's last offset, and
// ignores timestamps set by the broker.
func readFetchResponse(r io.Reader, _ protocol.ApiKey, version int16) (any, error) {
	var header [8]byte // size, then the correlation id, which the size counts
	if _, err := io.ReadFull(r, header[:]); err != nil {
		return nil, err
	}
	size := binary.BigEndian.Uint32(header[:])
	if size < 4 || size > maxResponseBytes {
		return nil, fmt.Errorf("a fetch response of %d bytes is outside the limit of %d", size, maxResponseBytes)
	}
	body := make([]byte, size-4)
	if _, err := io.ReadFull(r, body); err != nil {
		return nil, err
	}
	response := &kmsg.FetchResponse{Version: version}
	return response, response.ReadFrom(body)
}

func decode(query Query, response *kmsg.FetchResponseTopicPartition) (Fetched, error) {
	if err := codeError(response.ErrorCode); err != nil {
		return Fetched{}, err
	}
	options := kgo.ProcessFetchPartitionOpts{Offset: query.Offset, IsolationLevel: kgo.ReadCommitted()}
	if query.Isolation == Uncommitted {
		options.IsolationLevel, options.KeepControlRecords = kgo.ReadUncommitted(), true
	}
	batches := &inflater{room: maxInflation * int(query.MaxBytes)}
	partition, next := kgo.ProcessFetchPartition(options, response, batches, nil)
	if partition.Err != nil && !batches.refused { // what was refused is fetched again
		if len(partition.Records) == 0 {
			return Fetched{}, fmt.Errorf("the records at offset %d cannot be decoded: %w", query.Offset, partition.Err)
		}
		// What precedes the damage is good. The decoder may have stepped past it.
		next = partition.Records[len(partition.Records)-1].Offset + 1
	}
	records := make([]Record, len(partition.Records))
	for i, record := range partition.Records {
		records[i] = Record{record.Offset, record.Timestamp, record.Key, record.Value}
	}
	return Fetched{Records: records, Next: next, Start: response.LogStartOffset}, nil
}
