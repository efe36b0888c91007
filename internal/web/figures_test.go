package web

import (
	"regexp"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/internal/validation"
	"github.com/tailwatch/tailwatch/market"
	"github.com/tailwatch/tailwatch/state"
)

// deskDays have a VaR of 100, and losses well within it.
func deskDays(series string, days int) (prices []market.Price) {
	for day := range days {
		pnl := float64(day%7 - 3)
		prices = append(prices, market.Price{Series: series, Date: synthetic.Weekday(day), PnL: &pnl, PnLActual: &pnl, VaR: market.ByLevel{0.99: 100}})
	}
	return prices
}

// awaitViolations waits for the overview's latest violations to be these rows of words.
func (d *deployment) awaitViolations(rows ...string) {
	d.Helper()
	section, tag := regexp.MustCompile(`(?s)id="violations".*?(?:</thead>|</h2>\s*<p)(.*?)</section>`), regexp.MustCompile(`<.*?>`)
	d.await("/", func(body string) bool {
		found := section.FindStringSubmatch(body)
		return found != nil && strings.Join(strings.Fields(tag.ReplaceAllString(found[1], " ")), " ") == strings.Join(rows, " ")
	})
}

func TestADesksViolationsShowTheirCause(t *testing.T) {
	d, prices := deploy(t), deskDays("desk", 60)
	prices[10].PnL, prices[20].VaR = nil, nil
	for _, day := range []int{30, 31, 32} {
		prices[day].PnLActual = new(-250.0)
	}
	d.send(prices...)
	d.await("/api/v1/series", func(body string) bool { return strings.Contains(body, `"days":60`) })
	d.awaitViolations("2001-02-14 desk actual P&amp;L long 250.00 100.00", "2001-02-13 desk actual P&amp;L long 250.00 100.00",
		"2001-02-12 desk actual P&amp;L long 250.00 100.00", "2001-01-29 desk no var long -3.00 –", "2001-01-15 desk no pnl long – 100.00")

	// Four violations in 60 days are yellow, though no hypothetical loss is above VaR.
	var tested struct{ Results []validation.Result }
	d.decode("/api/v1/series/desk/backtest", &tested)
	found := false
	for _, r := range tested.Results {
		if r.Model == "reported" {
			found = r.Desk != nil && *r.Desk == validation.Desk{Observations: 60, Hypothetical: 2, Actual: 4, Missing: 2} && *r.Zone == "yellow"
		}
	}
	if !found {
		t.Errorf("the desk's own VaR is not judged by the rules for desks: %+v", tested.Results)
	}
	d.requireAll("/series/desk", 200, "Actual loss", "null,250,250,250,null", "greater of 2 hypothetical and 4 actual", ">Days</th>", "gain-loss ratio")
	d.requireAll("/api/v1/series/desk/history?format=csv", 200, "charge,loss_actual\n", ",250\n")
	d.requireAll("/api/v1/series/desk/history", 200, `"loss":1,"loss_actual":250,"var":100,"violation":true`)
}

func TestTheLatestViolationsFollowCorrectionsAndDeletions(t *testing.T) {
	d, prices, other := deploy(t), deskDays("desk", 60), deskDays("other", 5)
	prices[50].PnL, prices[52].PnL, other[3].PnL = new(-150.0), new(-170.0), new(-110.0)
	d.send(append(prices, other...)...)
	const others = "2001-01-04 other long 110.00 100.00"
	d.awaitViolations("2001-03-14 desk long 170.00 100.00", "2001-03-12 desk long 150.00 100.00", others)

	prices[50].PnL, prices[52].PnL, prices[55].PnL = new(-160.0), new(0.0), new(-300.0)
	d.send(prices[50], prices[52], prices[55])
	want := []string{"2001-03-19 desk restated long 300.00 100.00", "2001-03-12 desk restated long 160.00 100.00", others}
	d.awaitViolations(want...)
	d.startReplica()
	d.awaitViolations(want...)

	heads := store.New(state.New(d.js, "tailwatch"))
	d.await("/", func(body string) bool {
		if head, revision, err := heads.Head(t.Context(), "desk"); err == nil && head.Engine != nil {
			_, _ = heads.SwapHead(t.Context(), "desk", &store.Head{Marks: head.Marks}, revision) // the monitor may have moved it
		}
		return !strings.Contains(body, "series/desk")
	})
	d.awaitViolations(others)
}

func TestAReplicaPricesAsTheMonitorDid(t *testing.T) {
	d := deploy(t)
	d.send(deskDays("priced", 30)...)
	d.config = config.Default()
	d.startReplica()
	d.await("/api/v1/series", func(body string) bool { return strings.Contains(body, `"days":30`) })
	// 1,000 + 5 × √10 × 100, which the defaults would make 948.68.
	d.requireAll("/series/priced", 200, "× 5.00", "2,581 CHF", "Capital charge, CHF", "2581.1,2581.1]")
	d.requireAll("/", 200, `2,581 <span class="soft">CHF`)
	d.requireAll("/api/v1/series/priced/history?format=csv&from=2001-02-09", 200, ",2581.13883")
}
