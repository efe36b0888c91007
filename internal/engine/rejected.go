package engine

import (
	"fmt"
	"time"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/market"
)

// quotedPayload is how much of an unreadable message its event repeats.
const quotedPayload = 1024

// Rejection describes a record that could not be taken as a price. It belongs
// to the series events.PartitionSeries(partition).
func Rejection(topic string, partition int, offset int64, stamped time.Time, value []byte, reason error) Finding {
	date := market.DateOf(stamped.UTC())
	if year := stamped.UTC().Year(); year < 1 || year > 9999 {
		date = 0 // a producer can set any timestamp, and a date has four digits for its year
	}
	return Finding{date, &events.Rejected{
		Topic: topic, Partition: partition, Offset: offset, Reason: reason.Error(),
		Payload: string(value[:min(len(value), quotedPayload)]),
	}}
}

// TooManySeries is the reason for rejecting the prices of one series too many.
func TooManySeries(series string, limit int) error {
	return fmt.Errorf("%q would be a new series, and there are %d already: raise limits.max_series, or remove some with `monitor state delete`", series, limit)
}
