package service

import (
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/tailwatch/tailwatch/internal/admin"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

var newFixture = flag.String("new-fixture", "", "keep today's stored format in testdata under this `name`, as in v2")

const fixtureConfig = `
defaults: {models: [hs, riskmetrics], window: 50, min_history: 20, exposure: 1e6}
series:
  - {match: desk, capital: {regime: frtb}, limit: 5}
  - {match: parked, capital: {regime: basel2.5, scaling: model, stress_period: [2001-01-08, 2001-02-01]}}
  - {match: fitted, models: [gjr-evt, garch-t, caviar-as, hs], levels: [0.975], window: 250, min_history: 220, refit_every: 1000}
`

// TestTodaysFormatOpens makes a fixture with every kind of record: heads, pages,
// digests, a desk, a deleted series, a partition's rejections and parked prices.
func TestTodaysFormatOpens(t *testing.T) {
	r := newRig(t, 1)
	fitted, amended := synthetic.Prices("fitted", 236, 1), synthetic.Prices("BRK.B é", 66, 2)
	parked, deleted := synthetic.Prices("parked", 36, 3), synthetic.Prices("deleted", 50, 4)
	amended[7].Split, amended[8].Dividend, amended[9].Exposure = new(1.01), new(0.5), new(-2e6)
	desk := synthetic.Prices("desk", 64, 5)
	for day, price := range desk {
		pnl := *price.Close - 100
		desk[day] = market.Price{Series: "desk", Date: price.Date, PnL: &pnl, PnLTheoretical: new(pnl / 2), VaR: market.ByLevel{0.99: 4 + float64(day%3)}, ES: market.ByLevel{0.975: 7}}
	}
	desk[9].VaR, desk[55].PnL = nil, nil // one is missing, and the other still awaited
	f := fixture{
		Config:  fixtureConfig,
		History: map[string][]market.Price{"fitted": fitted[:230], "BRK.B é": amended[:60], "parked": parked[:30], "desk": desk[:56]},
		Next:    slices.Concat(fitted[230:], amended[60:], []market.Price{corrected(amended[30])}, parked[33:], deleted[25:], desk[56:]),
	}
	m := r.start(f.Config)
	r.send(0, slices.Concat(fitted[:230], amended[:60], parked[:30], deleted[:25], desk[:56])...)
	r.produce(&kgo.Record{Value: []byte("no price")})
	r.drained()
	r.delete("deleted")
	undo := r.spoil("h.parked", flipABit)
	r.send(0, parked[30:33]...)
	r.drained()
	m.stop()
	undo()

	f.Export, f.Bucket = r.export(), r.bucketRecords()
	there := newBrokers(t, 1)
	there.mustRestore(f.Export, admin.ImportOptions{}, admin.Imported{Written: 4})
	f.Events = f.goOn(there)

	before := r.drained()
	for name, events := range f.goOn(r) { // where it was stored, with its stream
		if !slices.Equal(events[len(before[name]):], f.Events[name]) {
			t.Errorf("%s goes on differently from its export", name)
		}
	}
	if *newFixture != "" && !t.Failed() {
		r.check(f.write(*newFixture))
	}
}

func (r *rig) bucketRecords() (records []fixtureRecord) {
	stream, err := r.js.Stream(r.t.Context(), "KV_tailwatch")
	r.check(err)
	for _, key := range r.keys(">") {
		message, err := stream.GetLastMsgForSubject(r.t.Context(), "$KV.tailwatch."+key)
		r.check(err)
		for name := range message.Header {
			if strings.HasPrefix(name, "Nats-") {
				delete(message.Header, name)
			}
		}
		records = append(records, fixtureRecord{message.Subject, message.Header, message.Data})
	}
	return records
}
