package delivery

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/metrics"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/market"
)

// input is a record, and the price in it or why there is none.
type input struct {
	store.Record
	price      market.Price
	unreadable error
}

func inputOf(record store.Record, fields market.Fields) input {
	if record.Refusal != "" {
		return input{Record: record, unreadable: errors.New(record.Refusal)}
	}
	price, err := fields.DecodeAt(record.Key, record.Value, record.Time())
	return input{record, price, err}
}

// maxParkedSize is above that of any price's value or of a key that names a series.
const maxParkedSize = 128 << 10

// parkable cuts a record to what its events need, since Kafka takes larger ones than NATS.
// A series' own prices are parked in our names, which outlast a change of kafka.fields.
func (in input) parkable(series string, fields market.Fields) store.Record {
	if len(fields) > 0 && in.unreadable == nil && in.price.Series == series {
		in.Value, _ = json.Marshal(in.price) // it was decoded, so its figures are finite
	}
	record := in.Record
	record.Key, record.Value = in.Key[:min(len(in.Key), maxParkedSize)], in.Value[:min(len(in.Value), maxParkedSize)]
	if in.unreadable != nil {
		record.Refusal = in.unreadable.Error()
	}
	return record
}

// unparked undoes parkable. What is to be rejected was parked as it came, since its event quotes it.
func (c *Courier) unparked(series string, record store.Record) input {
	if series == events.PartitionSeries(record.Mark.Partition) {
		return inputOf(record, c.Config.Kafka.Fields)
	}
	return inputOf(record, nil)
}

// route sorts records by series, in their order. What cannot be taken as a
// price goes to its partition's own series, which only rejects.
func (c *Courier) route(ctx context.Context, records []consumers.Record) (map[string][]input, error) {
	work, refused := map[string][]input{}, map[string]bool{}
	for _, record := range records {
		if record.Value == nil { // compaction's business: it names no date to withdraw
			c.Metrics.Prices.WithLabelValues(metrics.Tombstone).Inc()
			continue
		}
		in := inputOf(store.Record{
			Mark:      store.Mark{Partition: record.Partition, Log: record.Log, Offset: record.Offset},
			UnixMilli: record.Time.UnixMilli(), Key: record.Key, Value: record.Value,
		}, c.Config.Kafka.Fields)
		name := in.price.Series
		if in.unreadable == nil && work[name] == nil && !refused[name] {
			admitted, err := c.admit(ctx, name, record.Partition)
			if err != nil {
				return nil, err
			}
			refused[name] = !admitted
		}
		if in.unreadable != nil || refused[name] {
			name = events.PartitionSeries(record.Partition)
		}
		work[name] = append(work[name], in)
	}
	return work, nil
}

// admit reports whether a series exists, or there is room for it.
func (c *Courier) admit(ctx context.Context, name string, partition int) (bool, error) {
	if c.census.admit(name, partition) {
		return true, nil
	}
	head, _, err := c.Store.Head(ctx, name) // the census may lag behind another monitor
	if store.IsUnreadable(err) {
		return true, nil
	}
	return head.Engine != nil, err
}

func (c *Courier) rejection(in input) engine.Finding {
	reason := in.unreadable
	if reason == nil {
		reason = engine.TooManySeries(in.price.Series, c.Config.Limits.MaxSeries)
	}
	return engine.Rejection(c.Config.Kafka.Topic, in.Mark.Partition, in.Mark.Offset, in.Time(), in.Value, reason)
}
