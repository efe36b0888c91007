// Package consumers connects Tailwatch to Kafka: a consumer-group member that
// hands over committed records in batches, and the producer of prices.
//
// Delivery is at least once. A handler makes it exactly once by storing each
// batch's positions and ignoring a record whose Log and Offset it has seen.
// Records are never skipped in silence: a gap is reported as a Loss.
package consumers

import (
	"context"
	"time"
)

// Record is one committed Kafka record.
type Record struct {
	Partition int
	// Log identifies this incarnation of the partition, and is never 0. Offsets
	// compare only within one Log: a topic made again starts from 0 again.
	Log    uint64
	Offset int64
	Time   time.Time
	// Key and Value belong to the handler. A nil Value is a tombstone.
	Key, Value []byte
}

// Position is how far a partition has been handled. Store it whole, as JSON,
// and return it from Handler.Assign. Positions compare with ==.
type Position struct {
	// Log is the Log of the partition's records.
	Log uint64 `json:"log,string"`
	// Next is the offset to read next.
	Next int64 `json:"next"`
	// Anchor is the last record seen, by which the log is known again.
	Anchor Anchor `json:"anchor,omitzero"`
}

// Anchor is the fingerprint of a record. The zero Anchor stands for no record.
type Anchor struct {
	Offset    int64  `json:"offset"`
	UnixMilli int64  `json:"unix_milli"`
	Checksum  uint32 `json:"checksum"`
}

// Loss reports records that may never be handled. It can be reported again, by
// another member or after a restart, until the partition's next Position is stored.
type Loss struct {
	Partition int
	// Kind is one of the Loss constants.
	Kind string
	// Detail says what happened and what to do.
	Detail string
}

// The kinds of Loss.
const (
	// LossOffsets means that Kafka removed records before they were handled.
	LossOffsets = "offsets_lost"
	// LossLogReplaced means that the topic was made again, or its log cut short.
	LossLogReplaced = "log_replaced"
	// LossPositionUnknown means that the group has committed records of which
	// the handler has no stored position.
	LossPositionUnknown = "position_unknown"
)

// Batch is what was ready on the owned partitions. It may hold no records.
type Batch struct {
	// Records are in offset order within a partition, and of one Log in each.
	Records []Record
	// Positions says where each partition that moved stands after this batch.
	// A new Log's starting Position comes in an earlier batch than its records.
	Positions map[int]Position
	Losses    []Loss
}

// Handler receives a Consumer's records. Its methods are called one at a time,
// with a context that ends with the group's generation or with Run's context.
type Handler interface {
	// Assign starts each generation, even one with no partitions. It returns
	// the stored positions of those partitions that have one.
	Assign(ctx context.Context, partitions []int) (map[int]Position, error)
	// Handle may take minutes. Once it returns nil, the batch's positions are
	// committed to Kafka.
	Handle(ctx context.Context, batch Batch) error
}
