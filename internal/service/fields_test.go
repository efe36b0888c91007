package service

import (
	"fmt"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

const mapped = quick + "\nkafka: {fields: {series: instrument.id, date: ts, close: quote.px}}"

func (r *rig) sendQuotes(prices ...market.Price) {
	var quotes []*kgo.Record
	for _, p := range prices {
		quotes = append(quotes, &kgo.Record{Value: fmt.Appendf(nil, `{"instrument": {"id": %q}, "ts": "%sT17:00:00Z", "quote": {"px": %v}}`, p.Series, p.Date, *p.Close)})
	}
	r.produce(quotes...)
}

func TestParkedPricesOutlastTheMappingThatTheyCameUnder(t *testing.T) {
	r, prices := newRig(t, 1), synthetic.Prices("A", 40, 1)
	m := r.start(mapped)
	r.sendQuotes(prices[:30]...)
	r.expect(quick, prices[:30])
	m.stop()

	mend := r.spoil("h.A", flipABit)
	m = r.start(mapped)
	r.sendQuotes(prices[30:35]...)
	r.expect(quick, prices[:30])
	m.awaitLogged("series stopped")
	m.stop()

	mend()
	r.start(quick)
	r.send(0, prices[35:]...)
	r.expect(quick, prices)
}

func TestARejectionQuotesTheTopicsMessageAndNamesTheMapping(t *testing.T) {
	r := newRig(t, 1)
	r.start(mapped)
	r.produce(&kgo.Record{Value: []byte(`{"instrument":{"id":"A"},"ts":"2015-01-15","quote":{"bid":1}}`)})
	rejected := strings.ReplaceAll(strings.Join(r.drained()[events.PartitionSeries(0)], ""), `\"`, `'`)
	requireContains(t, rejected, "no 'quote.px', where kafka.fields puts close", "'quote':{'bid':1}")
}
