package store

import (
	"fmt"
	"slices"
)

// Mark is the place of a record in Kafka.
type Mark struct {
	_         struct{} `cbor:",toarray"`
	Partition int      `json:"partition"`
	// Log is one incarnation of the partition; see consumers.Record.
	Log    uint64 `json:"log,string"`
	Offset int64  `json:"offset"`
}

// Marks holds the furthest record seen in each log, the latest log last.
type Marks []Mark

// maxMarks bounds the logs remembered: partitions that a series has come on,
// times the times that the topic was made again.
const maxMarks = 32

// Covers reports whether a record is at or before the mark of its log.
func (marks Marks) Covers(record Mark) bool {
	return slices.ContainsFunc(marks, func(m Mark) bool { return m.Log == record.Log && m.Offset >= record.Offset })
}

// Advance moves a log's mark up to a record; it never moves one back.
func (marks *Marks) Advance(record Mark) {
	if marks.Covers(record) {
		return
	}
	kept := append(slices.DeleteFunc(*marks, func(m Mark) bool { return m.Log == record.Log }), record)
	*marks = kept[max(0, len(kept)-maxMarks):]
}

// Origin says that an event is the Nth of those that a record caused. It
// travels with the event, so that the stream alone can tell which records have
// had their events when the state has been set back.
type Origin struct {
	_      struct{} `cbor:",toarray"`
	Log    uint64
	Offset int64
	Nth    int
}

const originFormat = "%x:%d:%d"

func (o Origin) String() string { return fmt.Sprintf(originFormat, o.Log, o.Offset, o.Nth) }

// ParseOrigin reads what String wrote. Any other text gives the zero Origin,
// which is in no log.
func ParseOrigin(text string) (o Origin) {
	if _, err := fmt.Sscanf(text, originFormat, &o.Log, &o.Offset, &o.Nth); err != nil {
		return Origin{}
	}
	return o
}

// Precedes reports whether o comes strictly before later, or is in another log.
func (o Origin) Precedes(later Origin) bool {
	return o.Log != later.Log || o.Offset < later.Offset || o.Offset == later.Offset && o.Nth < later.Nth
}
