//go:build integration && linux

package integration

import (
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// feedSeries are those of most tests, two to a partition.
var feedSeries = []string{"A", "B", "C", "D", "E", "F", "G", "H", "I", "J", "BRK.B", "日経平均"}

const (
	// feedDays ends in 2025: a date in the future would be rejected.
	feedDays = 6500
	// On one day in correctEvery, a series corrects a price that is in a page by then.
	correctEvery, correctBack = 97, 30
)

// feed sends the next days of some series, and remembers what it has sent.
type feed struct {
	t      *testing.T
	topic  topic
	series []string       // dealt out to the partitions in turn
	prices []market.Price // of all days, sent or not
	day    int
	sent   []market.Price
	ends   map[int]int64 // by partition
}

func newFeed(t *testing.T, seed uint64, series []string) *feed {
	t.Helper()
	return &feed{t: t, topic: createTopic(t, fleetPartitions), series: series, prices: synthetic.Feed(feedDays, seed, series...), ends: map[int]int64{}}
}

func (f *feed) partitionOf(series string) int {
	return slices.Index(f.series, series) % fleetPartitions
}

// send returns once Kafka has the prices of some more days.
func (f *feed) send(days int) {
	f.t.Helper()
	f.produce(f.next(days), synthetic.Message)
}

func (f *feed) next(days int) (prices []market.Price) {
	f.t.Helper()
	if f.day+days > feedDays {
		f.t.Fatalf("the feed has run out after %d days", f.day)
	}
	for range days {
		for i := range f.series {
			prices = append(prices, f.prices[f.day*len(f.series)+i])
			if f.day >= correctBack && (f.day+8*i)%correctEvery == 0 {
				corrected := f.prices[(f.day-correctBack)*len(f.series)+i]
				corrected.Close = new(*corrected.Close * 0.95)
				prices = append(prices, corrected)
			}
		}
		f.day++
	}
	return prices
}

func (f *feed) produce(prices []market.Price, encode func(market.Price) []byte) {
	f.t.Helper()
	records := make([]*kgo.Record, len(prices))
	for i, price := range prices {
		partition := f.partitionOf(price.Series)
		records[i] = &kgo.Record{Partition: int32(partition), Key: []byte(price.Series), Value: encode(price)}
		f.ends[partition]++
	}
	must(f.t, f.topic.client.ProduceSync(f.t.Context(), records...).FirstErr())
	f.sent = append(f.sent, prices...)
}

// uncommitted counts the prices of some partitions that the group has yet to commit.
func (f *feed) uncommitted(partitions []int) (prices int64) {
	f.t.Helper()
	committed, err := f.topic.committed(f.t)
	must(f.t, err)
	for _, partition := range partitions {
		prices += f.ends[partition] - committed[partition]
	}
	return prices
}
