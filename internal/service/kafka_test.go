package service

import (
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// corrected returns a price with another close.
func corrected(price market.Price) market.Price {
	price.Close = new(*price.Close * 0.9)
	return price
}

func (r *rig) sendWith(client *kgo.Client, prices ...market.Price) {
	r.t.Helper()
	r.check(client.ProduceSync(r.t.Context(), records(0, prices)...).FirstErr())
}

func (r *rig) resetOffsets(partition int32, offset int64) {
	r.t.Helper()
	offsets := kadm.Offsets{}
	offsets.AddOffset("prices", partition, offset, -1)
	brokers.Await(r.t, func() error { return r.admin.CommitAllOffsets(r.t.Context(), "tailwatch", offsets) })
}

func (r *rig) deleteTopic() {
	r.t.Helper()
	_, err := r.admin.DeleteTopic(r.t.Context(), "prices")
	r.check(err)
}

func (r *rig) createTopic() {
	r.t.Helper()
	_, err := r.admin.CreateTopic(r.t.Context(), 1, 1, nil, "prices")
	r.check(err)
	r.connectKafka()
}

func TestAbortedPricesCauseNothing(t *testing.T) {
	r := newRig(t, 1)
	prices, client := synthetic.Prices("A", 60, 1), r.client(kgo.TransactionalID("feed"))
	for day := 0; day < len(prices); day += 10 {
		for _, end := range []kgo.TransactionEndTry{kgo.TryAbort, kgo.TryCommit} {
			r.check(client.BeginTransaction())
			if end == kgo.TryAbort {
				r.sendWith(client, corrected(prices[day]), corrected(prices[day+1]))
			} else {
				r.sendWith(client, prices[day:day+10]...)
			}
			r.check(client.EndTransaction(t.Context(), end))
		}
	}
	r.start(quick)
	r.expect(quick, prices)
}

func TestEveryCodec(t *testing.T) {
	r := newRig(t, 1)
	prices := synthetic.Prices("A", 100, 1)
	for i, codec := range []kgo.CompressionCodec{kgo.NoCompression(), kgo.GzipCompression(), kgo.SnappyCompression(), kgo.Lz4Compression(), kgo.ZstdCompression()} {
		r.sendWith(r.client(kgo.ProducerBatchCompression(codec)), prices[20*i:20*i+20]...)
	}
	r.start(quick)
	r.expect(quick, prices)
}

func TestTopicAppearsAndGrows(t *testing.T) {
	r := newRig(t, 1)
	r.deleteTopic()
	m := r.start(quick)
	m.awaitUnready("does not exist")

	r.createTopic()
	prices := synthetic.Prices("A", 60, 1)
	r.send(0, prices[:30]...)
	r.drained()
	_, err := r.admin.CreatePartitions(t.Context(), 1, "prices")
	r.check(err)
	r.connectKafka()
	r.send(1, prices[30:]...) // as a key's hash would move it
	r.expect(quick, prices)
}

func TestOneSeriesOnTwoPartitionsOfTwoMonitors(t *testing.T) {
	r := newRig(t, 2)
	monitors := []*monitor{r.start(quick), r.start(quick)}
	prices := synthetic.Prices("A", 60, 1)
	awaitOnePartitionEach(t, monitors...)
	for i, days := range slices.Collect(slices.Chunk(prices, 10)) {
		r.send(int32(i%2), days...)
		r.drained()
	}
	r.expect(quick, prices)
	for _, m := range monitors {
		m.awaitMetric("prices_total", "applied", 30)
	}
}

func TestOffsetsResetToTheBeginningPublishNothingTwice(t *testing.T) {
	r := newRig(t, 1)
	prices := synthetic.Prices("A", 60, 1)
	// Read again in earnest, the first version of day 30 would undo its correction.
	feed := slices.Insert(prices, 40, corrected(prices[30]))
	m := r.startAndDrain(quick, feed[:50]...)
	m.stop()

	r.resetOffsets(0, 0)
	m = r.start(quick)
	r.send(0, feed[50:]...)
	r.expect(quick, feed)
	m.awaitMetric("prices_total", "redelivered", 50)
}

func TestTheNewPricesOfATopicMadeAgainAreNoReplay(t *testing.T) {
	for name, restart := range map[string]bool{"while running": false, "while stopped": true} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1)
			prices := synthetic.Prices("A", 60, 1)
			m := r.startAndDrain(quick, prices[:30]...)
			if restart {
				m.stop()
			}
			r.deleteTopic()
			r.createTopic()
			r.send(0, prices[30:]...) // at the very offsets of the first 30
			if restart {
				m = r.start(quick)
			}
			m.awaitMetric("incidents_total", consumers.LossLogReplaced, 1)
			m.awaitMetric("prices_total", "applied", map[bool]float64{false: 60, true: 30}[restart])
			r.expect(quick, prices)
		})
	}
}

func TestOffsetsLostToRetentionAreReported(t *testing.T) {
	r := newRig(t, 1)
	prices := synthetic.Prices("A", 60, 1)
	m := r.startAndDrain(quick, prices[:30]...)
	m.stop()

	r.send(0, prices[30:]...)
	before := kadm.Offsets{}
	before.AddOffset("prices", 0, 40, -1)
	_, err := r.admin.DeleteRecords(t.Context(), before)
	r.check(err)
	m = r.start(quick)
	r.expect(quick, slices.Delete(prices, 30, 40))
	m.awaitMetric("incidents_total", consumers.LossOffsets, 1)
	m.awaitLogged("offsets 30 to 39 before they were read. Send those prices again")
}

func TestOneSeriesTooManyIsRejected(t *testing.T) {
	const yaml = quick + "\nlimits: {max_series: 2}"
	r := newRig(t, 1)
	prices := synthetic.Feed(30, 1, "A", "B", "C")
	m := r.startAndDrain(yaml, prices[:45]...)
	m.stop()

	m = r.start(yaml) // the count survives a restart
	r.send(0, prices[47])
	r.send(0, prices[45:47]...)
	r.send(0, prices[48:]...)
	log := r.drained()
	if len(log["C"]) > 0 || len(log["B"]) == 0 || len(log["__p0"]) != 30 {
		t.Fatalf("B has %d events, C %d, and %d were rejected", len(log["B"]), len(log["C"]), len(log["__p0"]))
	}
	requireContains(t, log["__p0"][29], "raise limits.max_series")
	m.awaitMetric("prices_total", "rejected", 15)
}
