package engine

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// TestAgainstANaiveMonitor recomputes every day from nothing. On at most 100
// returns, the historical 99% VaR is simply the worst loss among them.
func TestAgainstANaiveMonitor(t *testing.T) {
	settings := quick()
	settings.Window, settings.Side, settings.Exposure, settings.Capital.SpecificRisk = 40, BothSides, new(-2e6), 500
	b, prices := newBench(t, settings), synthetic.Prices("X", 900, 3)
	multipliers := []float64{3, 3, 3, 3, 3, 3.4, 3.5, 3.65, 3.75, 3.85, 4}

	var returns, amounts []float64
	var shortHits []bool
	zonesSeen := map[string]bool{}
	worst := func(sign float64) float64 {
		worst := math.Inf(-1)
		for _, r := range returns[max(0, len(returns)-40):] {
			worst = max(worst, sign*r)
		}
		return worst
	}
	b.apply(prices[0])
	for i, price := range prices[1:] {
		r, findings := math.Log(*price.Close / *prices[i].Close), b.apply(price)
		var wantViolated []market.Side
		if len(returns) >= 20 {
			if -r > worst(-1) {
				wantViolated = append(wantViolated, market.Long)
			}
			if shortHits = append(shortHits, r > worst(1)); r > worst(1) {
				wantViolated = append(wantViolated, market.Short)
			}
		}
		var violated []market.Side
		for _, v := range only[*events.Violation](findings) {
			violated = append(violated, v.Side)
			if v.ForecastDate != prices[i].Date || !near(v.LossAmount, 2e6*math.Abs(*price.Close / *prices[i].Close - 1)) {
				t.Fatalf("%s: %+v", price.Date, v)
			}
		}
		if !slices.Equal(violated, wantViolated) {
			t.Fatalf("%s: violations on %v, want %v", price.Date, violated, wantViolated)
		}
		if returns = append(returns, r); len(returns) < 20 {
			if len(findings) > 0 {
				t.Fatalf("%s: events before min_history", price.Date)
			}
			continue
		}

		exceptions := len(slices.DeleteFunc(slices.Clone(shortHits[max(0, len(shortHits)-250):]), func(hit bool) bool { return !hit }))
		amounts = append(amounts, 2e6*(math.Exp(worst(1))-1)*math.Sqrt(10))
		recent, sum := amounts[max(0, len(amounts)-60):], 0.0
		for _, amount := range recent {
			sum += amount
		}
		charge := max(amounts[len(amounts)-1], multipliers[min(exceptions, 10)]*sum/float64(len(recent))) + 500
		c := only[*events.Capital](findings)[0]
		if !near(c.Charge, charge) || !near(c.ChargeRate, charge/2e6) || c.Exceptions != exceptions || c.Side != market.Short || c.Provisional != (len(shortHits) < 250) {
			t.Fatalf("%s: got %+v with charge %v, want %v and %d exceptions", price.Date, c, *c.Charge, charge, exceptions)
		}
		zonesSeen[c.Zone] = true
	}
	if len(zonesSeen) < 2 {
		t.Errorf("the feed only reached %v", zonesSeen)
	}
}

// returnsFeed makes a feed in which each -2 breaks the record, and so is a violation.
func returnsFeed(days int, violations ...int) []market.Price {
	prices := make([]market.Price, days)
	for i := range prices {
		prices[i] = market.Price{Series: "X", Date: synthetic.Weekday(i), Return: new(float64(i%2*2 - 1))}
	}
	for n, day := range violations {
		prices[day].Return = new(-2 - float64(n))
	}
	return prices
}

func TestZonesFollowTheLast250JudgedDays(t *testing.T) {
	settings := quick()
	settings.Input = Returns
	findings := newBench(t, settings).apply(returnsFeed(300, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30)...)
	type change struct {
		Date           market.Date
		From, To       string
		Count          int
		Multiplier     float64
		StillFirstYear bool
	}
	var got []change
	for _, z := range only[*events.Zone](findings) {
		got = append(got, change{z.Date, z.PreviousZone, z.Zone, z.Exceptions, z.Multiplier, z.Provisional})
	}
	day := synthetic.Weekday
	want := []change{
		{day(24), "green", "yellow", 5, 3.4, true},
		{day(25), "yellow", "yellow", 6, 3.5, true},
		{day(26), "yellow", "yellow", 7, 3.65, true},
		{day(27), "yellow", "yellow", 8, 3.75, true},
		{day(28), "yellow", "yellow", 9, 3.85, true},
		{day(29), "yellow", "red", 10, 4, true},
		// The violation of day 20 leaves on day 270, which still leaves ten.
		{day(271), "red", "yellow", 9, 3.85, false},
		{day(272), "yellow", "yellow", 8, 3.75, false},
		{day(273), "yellow", "yellow", 7, 3.65, false},
		{day(274), "yellow", "yellow", 6, 3.5, false},
		{day(275), "yellow", "yellow", 5, 3.4, false},
		{day(276), "yellow", "green", 4, 3, false},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if count := len(only[*events.Violation](findings)); count != 11 {
		t.Errorf("%d violations: a loss equal to the VaR is none", count)
	}
}

func TestBackfillIsSilentAndStillCounts(t *testing.T) {
	settings := quick()
	settings.Input = Returns
	b, prices := newBench(t, settings), returnsFeed(41, 20, 21, 22, 23, 24, 25)
	for _, price := range prices[:40] {
		if price.Backfill = true; len(b.apply(price)) > 0 {
			t.Fatalf("%s published in a backfill", price.Date)
		}
	}
	findings := b.apply(prices[40])
	if zones := only[*events.Zone](findings); len(zones) != 1 || zones[0].PreviousZone != "green" || zones[0].Exceptions != 6 {
		t.Errorf("the first live price gave %v", lines(t, findings))
	}
	c := only[*events.Capital](findings)[0]
	// The worst loss was 1 on one day, then 2, 3 ... 6 on one each, then 7 on sixteen.
	if want := 3.5 * (1 + 2 + 3 + 4 + 5 + 6 + 7*16) / 22 * math.Sqrt(10); c.Charge != nil || !near(c.ChargeRate, want) {
		t.Errorf("with no exposure: %v, want the rate %v", lines(t, findings), want)
	}
}

func TestAShockDoesNotMoveTheForecastThatJudgesIt(t *testing.T) {
	settings := DefaultSettings()
	settings.Side = BothSides
	for _, shockDay := range []int{529, 530, 531} { // 530 is a refit
		b, prices := newBench(t, settings), synthetic.Prices("X", shockDay+1, 5)
		forecasts := only[*events.Forecast](b.apply(prices[:shockDay]...))
		standing := forecasts[len(forecasts)-1].Forecasts
		prices[shockDay].Close = new(*prices[shockDay-1].Close * 0.7)

		findings := b.apply(prices[shockDay])
		violations := only[*events.Violation](findings)
		if len(violations) != len(standing)/2 {
			t.Fatalf("day %d: %d violations of %d long forecasts", shockDay, len(violations), len(standing)/2)
		}
		for _, v := range violations {
			i := slices.IndexFunc(standing, func(f events.ModelForecast) bool { return f.Model == v.Model && f.Side == v.Side && f.Level == v.Level })
			if *v.VaR != *standing[i].VaR || *v.ES != *standing[i].ES {
				t.Errorf("day %d: %s was judged against %v, and had forecast %v", shockDay, v.Model, *v.VaR, *standing[i].VaR)
			}
		}
		hs := slices.IndexFunc(standing, func(f events.ModelForecast) bool { return f.Model == "hs" })
		if next := only[*events.Forecast](findings)[0].Forecasts[hs]; *next.ES < *standing[hs].ES+0.04 {
			t.Errorf("day %d: the shock did not reach the next forecast, whose ES is %v", shockDay, *next.ES)
		}
		if order := kinds(findings); !inOrder(findings) || slices.Contains(order, events.KindRefit) != (shockDay == 530) {
			t.Errorf("day %d: events in the order %v", shockDay, order)
		}
	}
}

func TestRestartsChangeNothing(t *testing.T) {
	settings := DefaultSettings()
	settings.Window, settings.MinHistory, settings.Exposure = 520, 490, new(1e6)
	prices := synthetic.Prices("X", 620, 7)
	want := lines(t, newBench(t, settings).apply(prices...))

	b := newBench(t, settings)
	var got []Finding
	for _, price := range prices {
		findings := b.apply(price)
		if len(only[*events.Backtest](findings)) > 0 { // it reads the last 250 days
			b.pageReads -= min(b.pageReads, 11)
		}
		got = append(append(got, findings...), b.restart()...)
	}
	if diff := cmp.Diff(want, lines(t, got)); diff != "" {
		t.Error(diff)
	}
	if b.pageReads > 0 {
		t.Errorf("%d pages were read, though the digest was there", b.pageReads)
	}
}

func TestAnExposureChangesAmountsFromItsCloseOn(t *testing.T) {
	settings := quick()
	settings.Input, settings.Exposure, settings.Capital.Horizon = Returns, new(10.0), 4
	prices := returnsFeed(21, 20)
	prices[20].Exposure = new(100.0)
	b := newBench(t, settings)
	b.apply(prices[:20]...)
	findings := b.apply(prices[20])
	if v := only[*events.Violation](findings)[0]; *v.LossAmount != 20 || *v.VaRAmount != 10 {
		t.Errorf("the loss fell on the old exposure, yet: %v", lines(t, findings))
	}
	// Yesterday 10 * 1 * sqrt(4), and today 100 * 2 * sqrt(4).
	if c := only[*events.Capital](findings)[0]; *c.HorizonVaRAmount != 400 || *c.AverageHorizonVaRAmount != 210 || *c.Charge != 630 {
		t.Errorf("got %v", lines(t, findings))
	}
}
