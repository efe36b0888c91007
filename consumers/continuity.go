package consumers

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/tailwatch/tailwatch/consumers/internal/cluster"
)

// check makes sure that the log is the one that the position is in, and that
// it still holds the records owed to the handler.
func (r *reader) check(ctx context.Context) error {
	spans, err := r.client.Spans(ctx, cluster.Uncommitted, r.partition)
	if err != nil {
		return err
	}
	span := spans[r.partition]
	if needed := r.neededEnd(); span.End < needed {
		return r.startOver(ctx, fmt.Sprintf("it had reached offset %d and now ends at %d", needed, span.End))
	}
	switch displaced, err := r.anchorDisplaced(ctx, span.Start); {
	case err != nil:
		return err
	case displaced:
		return r.startOver(ctx, r.displacement())
	}
	r.start, r.checked = span.Start, time.Now()
	return r.reportGap(ctx)
}

// neededEnd is the least at which the log can end if it is still the same one.
func (r *reader) neededEnd() int64 {
	if r.position.Anchor == (Anchor{}) {
		return r.reached
	}
	return max(r.reached, r.position.Anchor.Offset+1)
}

// anchorDisplaced reports whether another record stands at the anchor's offset.
// An anchor that retention or compaction has removed proves nothing.
func (r *reader) anchorDisplaced(ctx context.Context, start int64) (bool, error) {
	anchor := r.position.Anchor
	if anchor == (Anchor{}) || anchor.Offset < start {
		return false, nil
	}
	fetched, err := r.client.Fetch(ctx, cluster.Query{Partition: r.partition, Offset: anchor.Offset, Isolation: cluster.Uncommitted, MaxBytes: 1})
	if err != nil || len(fetched.Records) == 0 {
		return false, err
	}
	found := anchorOf(fetched.Records[0])
	return found.Offset == anchor.Offset && found != anchor, nil
}

func (r *reader) displacement() string {
	return fmt.Sprintf("offset %d holds another record than before", r.position.Anchor.Offset)
}

// startOver gives up the position for the start of a log yet to be identified.
func (r *reader) startOver(ctx context.Context, evidence string) error {
	gone := r.position.Log
	r.former = cmp.Or(gone, r.former)
	r.position, r.reached, r.unvouched, r.checked = Position{Next: earliest}, earliest, false, time.Time{}
	if gone == 0 || gone != r.reported {
		detail := "the topic was made again or its log was cut short: " + evidence +
			". Reading starts again from its earliest record. Send again any prices that the old log held unread"
		if err := r.lose(ctx, LossLogReplaced, detail); err != nil {
			return err
		}
	}
	return r.check(ctx)
}

// reportGap moves the position up to the start of the log, and reports records
// that the handler will not get.
func (r *reader) reportGap(ctx context.Context) error {
	from, unvouched := r.reached, r.unvouched
	r.reached, r.unvouched = max(r.reached, r.start), false
	if r.position.Log != 0 || r.position.Next != earliest {
		r.position.Next = max(r.position.Next, r.start)
	}
	switch {
	case from != earliest && from < r.start:
		return r.lose(ctx, LossOffsets, fmt.Sprintf("Kafka removed offsets %d to %d before they were read. "+
			"Send those prices again, and raise the topic's retention above the longest outage", from, r.start-1))
	case unvouched && from > r.start:
		return r.lose(ctx, LossPositionUnknown, fmt.Sprintf("the group has committed offset %d but no position is stored, so offsets %d to %d are skipped. "+
			"If the state was lost, restore it, or stop the group and reset its offsets to the earliest", from, r.start, from-1))
	}
	return nil
}

func (r *reader) lose(ctx context.Context, kind, detail string) error {
	loss := Loss{r.partition, kind, fmt.Sprintf("partition %d of topic %q: %s", r.partition, r.config.Topic, detail)}
	return r.ready.putAlone(ctx, Batch{Positions: r.positions(), Losses: []Loss{loss}})
}

// identify names the log after its first record, if it has one yet, and hands
// over the starting position, anchored on that record.
func (r *reader) identify(ctx context.Context) error {
	start := r.start
	first, err := r.firstRecord(ctx)
	if err != nil || first == (Anchor{}) {
		return err
	}
	// The record is the first only if the log still starts where it did.
	if err := r.check(ctx); err != nil || r.start != start {
		return err
	}
	r.position = Position{Log: logID(r.config.Topic, r.partition, first, r.former), Next: max(r.position.Next, start), Anchor: first}
	r.reached = r.position.Next
	return r.ready.putAlone(ctx, Batch{Positions: r.positions()})
}

// firstRecord returns the zero Anchor if the log stays empty for a moment.
func (r *reader) firstRecord(ctx context.Context) (Anchor, error) {
	query := cluster.Query{Partition: r.partition, Offset: r.start, Isolation: cluster.Uncommitted, MaxBytes: 1, Wait: true}
	for {
		fetched, err := r.client.Fetch(ctx, query)
		if err != nil {
			return Anchor{}, err
		}
		r.working()
		if len(fetched.Records) > 0 {
			return anchorOf(fetched.Records[0]), nil
		}
		if fetched.Next == query.Offset {
			return Anchor{}, nil
		}
		query.Offset = fetched.Next
	}
}
