package store

import "slices"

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

// maxLogs bounds the logs remembered of one partition. No partition is ever
// forgotten, since a producer that sets no key spreads a series over them all.
const maxLogs = 8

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
	logs := 0
	for i, m := range slices.Backward(kept) {
		if m.Partition != record.Partition {
			continue
		}
		if logs++; logs > maxLogs {
			kept = slices.Delete(kept, i, i+1)
			break
		}
	}
	*marks = kept
}
