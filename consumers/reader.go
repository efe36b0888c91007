package consumers

import (
	"context"
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/tailwatch/tailwatch/consumers/internal/cluster"
)

const (
	// earliest stands for the start of the log, wherever that is.
	earliest = kafka.FirstOffset
	// toleratedFailures in a row go unreported: a change of leader causes some.
	toleratedFailures = 5
)

// fetchBytes shares 4 MB between the fetches of all owned partitions.
func fetchBytes(partitions int) int32 {
	return int32(min(max((4<<20)/partitions, 32<<10), 1<<20))
}

// reader fetches one partition for one generation. It holds at most one fetch
// that the queue has no room for.
type reader struct {
	config     Config
	client     *cluster.Client
	health     *health
	ready      *queue
	partition  int
	fetchBytes int32
	reported   uint64 // a Log that the handler knows to be replaced, or 0

	position Position // of all that is queued; Log is 0 until the log is identified
	// reached is the offset below which nothing is owed to the handler, or
	// earliest if unknown. It is above position.Next while records are read again.
	reached   int64
	unvouched bool      // position is a committed offset that no stored one backs
	former    uint64    // the Log that this one replaced, or 0
	start     int64     // the log's earliest offset at the last check
	checked   time.Time // when that was; zero asks for a check
}

// resume chooses where to start. Whichever of Kafka and the handler is behind
// wins, since reading again is harmless and skipping is not.
func (r *reader) resume(committed int64, stored Position) {
	if stored.Log == 0 {
		r.position, r.reached, r.unvouched = Position{Next: committed}, committed, committed != earliest
		return
	}
	if committed > stored.Next {
		r.config.Logger.Warn("the committed offset is ahead of the stored position, so reading resumes from the stored one; the state was restored, or the offsets were moved forward",
			"partition", r.partition, "committed", committed, "stored", stored.Next)
	}
	r.position, r.reached = stored, stored.Next
	r.position.Next = min(committed, stored.Next)
}

func (r *reader) run(ctx context.Context) {
	own := concern{areaReading, r.partition}
	defer r.health.drop(own)
	for failures := 0; ctx.Err() == nil; {
		err := r.step(ctx)
		if err == nil {
			failures = 0
			continue
		}
		// Any failure may be the topic going away.
		r.checked = time.Time{}
		if failures++; failures > toleratedFailures && ctx.Err() == nil {
			r.health.report(own, fmt.Errorf("cannot read partition %d of the Kafka topic %q: %w", r.partition, r.config.Topic, err))
		}
		backOff(ctx, failures-1)
	}
}

func (r *reader) step(ctx context.Context) error {
	// An idle log is checked too: one made again with just as many records
	// gives neither records nor an error.
	if time.Since(r.checked) > r.config.SessionTimeout {
		if err := r.check(ctx); err != nil {
			return err
		}
	}
	if r.position.Log == 0 {
		return r.identify(ctx)
	}
	return r.read(ctx)
}

// read fetches once. The anchor is looked at after the fetch: if it still
// stands then, the records came from its log.
func (r *reader) read(ctx context.Context) error {
	fetched, err := r.client.Fetch(ctx, cluster.Query{
		Partition: r.partition, Offset: r.position.Next,
		Isolation: cluster.Committed, MaxBytes: r.fetchBytes, Wait: true,
	})
	if err != nil {
		return err
	}
	r.working()
	if fetched.Next == r.position.Next {
		return nil
	}
	switch displaced, err := r.anchorDisplaced(ctx, fetched.Start); {
	case err != nil:
		return err
	case displaced:
		return r.startOver(ctx, r.displacement())
	}
	return r.enqueue(ctx, fetched)
}

func (r *reader) working() { r.health.report(concern{areaReading, r.partition}, nil) }

// enqueue puts a fetch in the queue part by part, each with its own position.
func (r *reader) enqueue(ctx context.Context, fetched cluster.Fetched) error {
	for rest := fetched.Records; r.position.Next < fetched.Next; {
		count, used := partOf(rest)
		records := make([]Record, count)
		for i, record := range rest[:count] {
			records[i] = Record{r.partition, r.position.Log, record.Offset, record.Time, record.Key, record.Value}
		}
		if count > 0 {
			r.position.Anchor = anchorOf(rest[count-1])
		}
		if rest = rest[count:]; len(rest) > 0 {
			r.position.Next = r.position.Anchor.Offset + 1
		} else {
			r.position.Next = fetched.Next
		}
		r.reached = max(r.reached, r.position.Next)
		if err := r.ready.put(ctx, Batch{Records: records, Positions: r.positions()}, used); err != nil {
			return err
		}
	}
	return nil
}

// partOf returns how many leading records make one part, and their slots.
func partOf(records []cluster.Record) (count int, used int64) {
	for _, record := range records {
		size := slots(record.Key, record.Value)
		if count > 0 && used+size > partSlots {
			break
		}
		count, used = count+1, used+size
	}
	return count, used
}

// positions is the reader's entry in a batch: none while the log is unknown.
func (r *reader) positions() map[int]Position {
	if r.position.Log == 0 {
		return nil
	}
	return map[int]Position{r.partition: r.position}
}
