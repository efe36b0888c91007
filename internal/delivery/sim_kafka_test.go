package delivery

import (
	"slices"
	"time"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// stamped is the time of every record, well after the dates of the prices.
var stamped = time.Date(2020, time.June, 1, 0, 0, 0, 0, time.UTC)

// kafkaLog is one incarnation of a partition. A record that compaction has
// removed leaves a nil.
type kafkaLog struct {
	partition int
	id        uint64
	records   []*consumers.Record
	committed int64
}

func (l *kafkaLog) end() int64 { return int64(len(l.records)) }

// remake gives a partition a new, empty log.
func (w *world) remake(partition int) {
	w.logCount++
	w.notef("partition %d begins log %d", partition, w.logCount)
	w.logs[partition] = &kafkaLog{partition: partition, id: w.logCount}
	w.rebalance()
}

func (w *world) send(partition int, prices ...market.Price) {
	for _, price := range prices {
		w.produce(partition, []byte(price.Series), synthetic.Message(price))
	}
}

func (w *world) produce(partition int, key, value []byte) {
	log := w.logs[partition]
	record := &consumers.Record{Partition: partition, Log: log.id, Offset: log.end(), Time: stamped, Key: key, Value: value}
	log.records, w.sent = append(log.records, record), append(w.sent, *record)
}

func (w *world) resetOffsets() {
	w.notef("the offsets are reset")
	for _, log := range w.logs {
		log.committed = 0
	}
	w.rebalance()
}

// rebalance deals the partitions out to the members. Each goes on with what it
// had until it notices.
func (w *world) rebalance() {
	w.generation++
	members := slices.DeleteFunc(slices.Clone(w.monitors), func(m *monitor) bool { return !m.member })
	for _, m := range w.monitors {
		m.dealt = nil
	}
	if len(members) == 0 {
		return
	}
	first := w.random.IntN(len(members))
	for partition := range w.logs {
		m := members[(first+partition)%len(members)]
		m.dealt = append(m.dealt, partition)
	}
}

// cursor is where a monitor reads a partition.
type cursor struct {
	*kafkaLog
	next int64
	// announced is set once the handler has had a position in this log.
	announced bool
}

// resume starts, as the consumer does, where Kafka or the handler is further behind.
func resume(log *kafkaLog, committed int64, stored consumers.Position) *cursor {
	if stored.Log != log.id {
		return &cursor{kafkaLog: log, next: committed}
	}
	return &cursor{kafkaLog: log, next: min(committed, stored.Next), announced: true}
}

// fetch adds up to count offsets to a batch.
func (c *cursor) fetch(batch *consumers.Batch, count int) {
	switch {
	case c.next == c.end():
		return
	case c.announced:
		until := min(c.next+int64(count), c.end())
		for _, record := range c.records[c.next:until] {
			if record != nil {
				batch.Records = append(batch.Records, *record)
			}
		}
		c.next = until
	}
	c.announced = true
	batch.Positions[c.partition] = consumers.Position{Log: c.id, Next: c.next}
}
