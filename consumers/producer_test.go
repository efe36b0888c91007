package consumers_test

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/market"
)

func newProducer(p *topic) *consumers.Producer {
	producer := consumers.NewProducer(p.config())
	p.t.Cleanup(func() { must(p.t, producer.Close()) })
	return producer
}

// history returns a price for each series on days 0, 1, 2 and so on.
func history(series, days int) []market.Price {
	prices := make([]market.Price, 0, series*days)
	for day := market.Date(0); int(day) < days; day++ {
		for i := range series {
			prices = append(prices, market.Price{Series: fmt.Sprint("S", i), Date: day, Close: new(100.25)})
		}
	}
	return prices
}

// expectHistory reads the whole topic with franz-go, requires each series to be
// in order with no gap, where Java's partitioner puts it, and counts the prices.
func expectHistory(t *testing.T, p *topic) int {
	t.Helper()
	reader := p.client(kgo.ConsumeTopics(p.name))
	ends, err := p.admin.ListEndOffsets(t.Context(), p.name)
	must(t, err)
	total := 0
	for _, end := range ends[p.name] {
		total += int(end.Offset)
	}
	java := kgo.StickyKeyPartitioner(nil).ForTopic(p.name)
	next := map[string]market.Date{}
	for count := 0; count < total; {
		fetches := reader.PollFetches(t.Context())
		must(t, fetches.Err())
		for _, record := range fetches.Records() {
			var price market.Price
			must(t, json.Unmarshal(record.Value, &price))
			if price.Series != string(record.Key) || price.Date != next[price.Series] || int(record.Partition) != java.Partition(record, len(ends[p.name])) {
				t.Fatalf("partition %d holds %s under key %q, where day %s was due", record.Partition, record.Value, record.Key, next[price.Series])
			}
			next[price.Series]++
			count++
		}
	}
	return total
}

func producerOrders(t *testing.T, p *topic) {
	p.create(3)
	prices := history(20, 1000)
	must(t, newProducer(p).Send(t.Context(), prices))
	if got := expectHistory(t, p); got != len(prices) {
		t.Errorf("the topic holds %d prices, want %d", got, len(prices))
	}
}

func producerLacksTopic(t *testing.T) {
	_, p := startCluster(t)
	expectError(t, newProducer(p).Send(t.Context(), history(1, 1)), fmt.Sprintf("%q does not exist", p.name))
	p.brokers = []string{unusedAddr(t)}
	expectError(t, newProducer(p).Send(t.Context(), history(1, 1)), "cannot reach Kafka at "+p.brokers[0])
}

func autoCreation(t *testing.T, p *topic) {
	must(t, newProducer(p).Send(t.Context(), history(2, 2)))
	if got := expectHistory(t, p); got != 4 {
		t.Errorf("the topic holds %d prices, want 4", got)
	}
}

func producerCreatesTopic(t *testing.T) {
	_, p := startCluster(t, kfake.AllowAutoTopicCreation())
	autoCreation(t, p)
}

func producerLeavesNoHole(t *testing.T) {
	cluster, p := startCluster(t)
	p.create(1)
	produce := []kmsg.Key{kmsg.Produce}
	prices, producer := history(1, 12_000), newProducer(p) // several batches
	cluster.Fault(kfake.Fault{Keys: produce, Err: kerr.NotEnoughReplicas, Count: 2})
	must(t, producer.Send(t.Context(), prices[:10]))
	cluster.Fault(kfake.Fault{Keys: produce, Err: kerr.InvalidRecord, Count: 1})
	expectError(t, producer.Send(t.Context(), prices[10:]), "sending to partition 0")
	if got := expectHistory(t, p); got != 10 {
		t.Errorf("the topic holds %d prices, want 10", got)
	}
}

func producerRefuses(t *testing.T) {
	_, p := startCluster(t)
	p.create(1)
	prices, producer := history(2, 1), newProducer(p)
	prices[1].Close = new(math.NaN())
	expectError(t, producer.Send(t.Context(), prices), `"S1" on 1970-01-01`)
	must(t, producer.Close())
	expectError(t, producer.Send(t.Context(), prices[:1]), "closed")
	if got := expectHistory(t, p); got != 0 {
		t.Errorf("the topic holds %d prices, want none", got)
	}
}
