package engine

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// deskSettings have no challenger, and a horizon whose root is 2.
func deskSettings() Settings {
	settings := quick()
	settings.Models, settings.Capital.Horizon = []string{Reported}, 4
	return settings
}

func sends(t tester, day int, fields string) market.Price {
	t.Helper()
	price, err := market.Decode([]byte("desk"), []byte(`{"date": "`+synthetic.Weekday(day).String()+`", `+fields+`}`))
	if err != nil {
		t.Fatal(err)
	}
	return price
}

// deskDays have a VaR of 100, and lose 150 on some days.
func deskDays(days int, violated ...int) (feed []market.Price) {
	for day := range days {
		price := market.Price{Series: "desk", Date: synthetic.Weekday(day), PnL: new(float64(day%7 - 3)), VaR: market.ByLevel{0.99: 100}}
		if slices.Contains(violated, day) {
			price.PnL = new(-150.0)
		}
		feed = append(feed, price)
	}
	return feed
}

func last[Data events.Data](t *testing.T, findings []Finding) Data {
	t.Helper()
	found := only[Data](findings)
	if len(found) == 0 {
		t.Fatalf("no %T among %v", *new(Data), labels(findings))
	}
	return found[len(found)-1]
}

func TestReportedIsJudgedFromTheFirstMessageAndIsPrimary(t *testing.T) {
	b := newBench(t, quick())
	findings := b.apply(sends(t, 0, `"pnl": -120, "var": {"0.99": 100}, "es": {"0.99": 110}, "exposure": -5`))
	expect(t, findings, "violation", "capital")
	v, c := last[*events.Violation](t, findings), last[*events.Capital](t, findings)
	if v.Model != Reported || !v.Primary || v.Side != market.Long || *v.Loss != 120 || *v.LossAmount != 120 || *v.VaRAmount != 100 || !v.ExceedsES {
		t.Errorf("got %+v", v)
	}
	if c.Model != Reported || !near(c.Charge, 300*math.Sqrt(10)) || !c.Provisional || c.Exposure != nil || c.Exceptions != 1 {
		t.Errorf("got %+v", c)
	}
	findings = nil
	for _, price := range deskDays(22, 21)[1:] {
		price.ES = market.ByLevel{0.99: 110}
		findings = append(findings, b.apply(price)...)
	}
	if got := last[*events.Forecast](t, findings).Forecasts; len(got) != 2 || got[0].Model != "hs" || *got[0].VaR != 150 {
		t.Errorf("the challenger forecasts %+v", got)
	}
	if got := only[*events.Violation](findings); got[0].Model != "hs" || got[0].Primary || !got[len(got)-1].Primary {
		t.Errorf("violations: %v", lines(t, findings))
	}
}

func TestOurModelIsPrimaryIfConfiguredOrAlone(t *testing.T) {
	behind, bare := quick(), deskDays(21)
	behind.Models = []string{"hs", Reported}
	for i := range bare {
		bare[i].VaR = nil
	}
	for _, findings := range [][]Finding{newBench(t, behind).apply(deskDays(21)...), newBench(t, quick()).apply(bare...)} {
		// The 20th P&L gives the first forecast, and the worst loss is 3.
		if got := only[*events.Capital](findings); len(got) != 2 || got[1].Model != "hs" || !near(got[1].Charge, 9*math.Sqrt(10)) {
			t.Errorf("got %v", lines(t, findings))
		}
	}
}

func TestADayWaitsForTheFieldsThatTheDeskHasSentBefore(t *testing.T) {
	b := newBench(t, deskSettings())
	for i, step := range []struct {
		day    int
		fields string
		want   []string
	}{
		{0, `"var": {"0.99": 100}`, nil},
		{0, `"pnl": 1`, []string{"capital"}},
		{0, `"pnl_actual": -101`, []string{"violation", "capital"}}, // it could not have been waited for
		{1, `"pnl": -200`, nil},
		{2, `"var": {"0.99": 300}`, nil}, // a later VaR closes nothing
		{1, `"var": {"0.99": 100}`, nil},
		{1, `"var": {"0.99": 100}`, nil},
		{1, `"pnl_actual": 5`, []string{"violation", "capital"}},
		{2, `"pnl": 0`, nil},
		{3, `"pnl": 0, "pnl_actual": 0`, []string{"violation", "capital"}}, // day 2 lacks its actual P&L
		{4, `"pnl": 0, "pnl_actual": 0, "var": {"0.99": 100}`, []string{"violation", "capital", "capital"}},
		{5, `"close": 3`, []string{"unusable"}},
	} {
		findings := b.apply(sends(t, step.day, step.fields))
		expect(t, findings, step.want...)
		expect(t, b.restart())
		if i < 9 || i > 10 {
			continue
		}
		v, c := last[*events.Violation](t, findings), only[*events.Capital](findings)[0]
		if want := map[int]string{9: "pnl_actual", 10: "var"}[i]; !slices.Equal(v.Missing, []string{want}) || !strings.Contains(v.Reason, "has no "+want) {
			t.Errorf("got %+v", v)
		}
		// Hypothetical P&L has days 1 and 3, and actual has 0, 2 and 3. Day 3 is charged on day 2's VaR.
		if c.Exceptions != i-7 || c.Desk.ExceptionsHypothetical != i-8 || *c.HorizonVaRAmount != 600 {
			t.Errorf("got %+v with %+v", c, c.Desk)
		}
	}
	findings := b.apply(sends(t, 3, `"var": {"0.99": 100}`))
	expect(t, findings, "late_price", "capital")
	if got := last[*events.Restatement](t, findings); len(got.Withdrawn) != 1 || got.Withdrawn[0].Date != synthetic.Weekday(3) {
		t.Errorf("got %+v", got)
	}
	findings = b.apply(sends(t, 1, `"pnl": -20`))
	expect(t, findings, "correction", "capital")
	if got := last[*events.Capital](t, findings); got.Desk.ExceptionsHypothetical != 0 || got.Exceptions != 2 {
		t.Errorf("got %+v", got.Desk)
	}
}

func TestVaRSentAfterItsHistoryOfPnLMakesNoDayMissing(t *testing.T) {
	b, feed := newBench(t, deskSettings()), deskDays(30, 4)
	var findings []Finding
	for _, price := range feed {
		b.apply(market.Price{Series: "desk", Date: price.Date, PnL: price.PnL})
	}
	for _, price := range feed {
		findings = append(findings, b.apply(market.Price{Series: "desk", Date: price.Date, VaR: price.VaR})...)
	}
	if c := last[*events.Capital](t, findings); c.Exceptions != 1 || c.Observations != 30 || len(only[*events.Zone](findings)) > 0 {
		t.Errorf("got %+v", c)
	}
}

func TestADesksFieldsInAnyOrderAndCorrectedEndAsACleanFeed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		settings := quick()
		settings.MinHistory, settings.Capital.Regime = 5, rapid.SampledFrom([]string{Basel2, Basel25, FRTB}).Draw(t, "regime")
		var clean, feed, late []market.Price
		for day, price := range synthetic.Prices("desk", 60, 1) {
			pnl := *price.Close - 100
			whole := market.Price{
				Series: "desk", Date: price.Date, PnL: &pnl, PnLActual: new(pnl + float64(day%3-1)), PnLTheoretical: new(pnl / 2),
				VaR: market.ByLevel{0.99: 4, 0.975: 2}, ES: market.ByLevel{0.975: 5},
			}
			parts := slices.Repeat([]market.Price{{Series: "desk", Date: price.Date}}, 4)
			parts[0].PnL, parts[1].PnLActual, parts[2].VaR, parts[3].ES, parts[3].PnLTheoretical = whole.PnL, whole.PnLActual, whole.VaR, whole.ES, whole.PnLTheoretical
			parts = rapid.Permutation(parts).Draw(t, "order")
			switch fault := rapid.IntRange(0, 12).Draw(t, "fault"); {
			case fault == 12 && day > 0:
				parts, late = parts[1:], append(late, parts[0])
			case fault == 11 && day > 0:
				parts, late = nil, append(late, parts...)
			case fault == 10:
				parts, late = append(parts, market.Price{Series: "desk", Date: price.Date, PnL: new(-99.0)}), append(late, whole)
			}
			clean, feed = append(clean, whole), append(feed, parts...)
		}
		b, twin, heard := newBench(t, settings), newBench(t, settings), newSubscriber()
		restart := rapid.IntRange(0, len(feed)).Draw(t, "restart")
		for i, price := range append(feed, rapid.Permutation(late).Draw(t, "late")...) {
			if heard.hear(t, b.apply(price)); i == restart {
				expect(t, b.restart())
			}
		}
		published := twin.apply(clean...)
		b.mustEqual(twin)
		heard.latest = b.series.outlook() // a late day may leave the last one as it was published
		heard.mustKnow(twin, published)
	})
}

func TestEligibilityAndAttributionAreReportedAsTheyChange(t *testing.T) {
	feed := deskDays(300, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12)
	for day := range feed {
		if feed[day].PnL = new(*feed[day].PnL + float64(day)/1000); day < 250 {
			feed[day].PnLTheoretical = feed[day].PnL
		} else { // each such day moves one of 250 to the top
			feed[day].PnLTheoretical = new(1000.0)
		}
	}
	type change struct {
		day  int
		what string
	}
	var got []change
	b := newBench(t, deskSettings())
	for day, price := range feed {
		findings := b.apply(price)
		desk := last[*events.Capital](t, findings).Desk
		if desk.Eligible != (day < 12 || day >= 250) || (desk.Attribution.Zone == nil) != (day < 249) {
			t.Fatalf("day %d: %+v", day, desk)
		}
		for _, h := range only[*events.Health](findings) {
			if h.Kind == "eligibility" && *h.Eligible == desk.Eligible {
				got = append(got, change{day, h.Kind})
			} else if h.Kind == "attribution" {
				got = append(got, change{day, *h.Attribution.Zone})
			}
		}
	}
	// KS reaches 23 and 31 days of 250 on the 23rd and 31st such day.
	if want := []change{{12, "eligibility"}, {250, "eligibility"}, {272, "yellow"}, {280, "red"}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMoreThan30ViolationsAtTheLowerLevelEndEligibility(t *testing.T) {
	b := newBench(t, deskSettings())
	for day := range 31 {
		findings := b.apply(sends(t, day, `"pnl": -60, "var": {"0.99": 100, "0.975": 50}`))
		if desk := last[*events.Capital](t, findings).Desk; desk.Eligible != (day < 30) || *desk.Exceptions975 != day+1 {
			t.Fatalf("day %d: %+v", day, desk)
		}
		if day == 30 {
			if h := last[*events.Health](t, findings); h.Kind != "eligibility" || h.Level != 0.975 || h.Evidence != 31 {
				t.Errorf("got %+v", h)
			}
		}
	}
}

func TestADeskIsHeldToItsLimits(t *testing.T) {
	b := newBench(t, deskSettings())
	expect(t, b.apply(sends(t, 0, `"var": {"0.91": 1, "0.92": 1, "0.93": 1, "0.94": 1, "0.95": 1, "0.96": 1, "0.97": 1, "0.99": 1}`)))
	expect(t, b.apply(sends(t, 0, `"var": {"0.98": 1}`)), "unusable")
	var refused int
	for day := 1; refused == 0; day++ {
		refused = len(b.apply(sends(t, day, `"var": {"0.91": 1, "0.92": 1, "0.93": 1, "0.99": 1}, "es": {"0.91": 2, "0.92": 2, "0.93": 2, "0.99": 2}`)))
	}
	if b.save(); len(b.head) > 400<<10 {
		t.Errorf("a head of %d bytes", len(b.head))
	}
}
