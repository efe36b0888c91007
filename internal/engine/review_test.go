package engine

import (
	"math"
	"slices"
	"testing"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// A violation multiplies the three wealths by 2, 4 and 8, so three in a row give
// a mean of 584/3, just short of 200.
func TestTheDetectorFiresOnTheFourthViolationInARow(t *testing.T) {
	feed := deskDays(20, 10, 11, 12, 13, 14)
	b := newBench(t, deskSettings())
	if got := only[*events.Health](b.apply(feed[:13]...)); len(got) > 0 {
		t.Fatalf("it fired early: %+v", got[0])
	}
	b.restart()
	got := only[*events.Health](b.apply(feed[13:]...))
	if len(got) != 1 || got[0].Kind != "var_underestimated" || got[0].Date != synthetic.Weekday(13) || !near(&got[0].Evidence, (16+256+4096)/3.0) || got[0].Level != 0.99 {
		t.Fatalf("got %+v", got)
	}

	settings := deskSettings()
	settings.HealthThreshold = 20
	if got := only[*events.Health](newBench(t, settings).apply(feed...)); len(got) != 2 || got[0].Date != synthetic.Weekday(11) {
		t.Errorf("with a threshold of 20: %+v", got)
	}
}

func TestOneHugeLossFiresTheDetectorOfES(t *testing.T) {
	findings := newBench(t, deskSettings()).apply(sends(t, 0, `"pnl": -1100, "var": {"0.99": 100}, "es": {"0.99": 110}`))
	expect(t, findings, "violation", "health", "capital")
	if h := last[*events.Health](t, findings); h.Kind != "es_underestimated" || !near(&h.Evidence, 1+9999*11.0/3/99) {
		t.Errorf("got %+v", h)
	}
}

func TestACorrectionThatFiresTheDetectorSaysSo(t *testing.T) {
	b := newBench(t, deskSettings())
	b.apply(deskDays(40, 10, 11, 13)...)
	expect(t, b.apply(sends(t, 12, `"pnl": -150`)), "correction", "health", "capital")
	expect(t, b.apply(sends(t, 12, `"pnl": -160`)), "correction", "capital")
}

func TestEachModelIsBacktestedEvery60JudgedDaysOnTheLast250(t *testing.T) {
	settings := quick()
	settings.Side, settings.Models = BothSides, []string{"hs", "riskmetrics"}
	prices := synthetic.Prices("X", 400, 3)
	b := newBench(t, settings)
	findings := b.apply(prices[:370]...)
	b.restart()
	findings = append(findings, b.apply(prices[370:]...)...)

	reviews := only[*events.Backtest](findings)
	if len(reviews) != 12 {
		t.Fatalf("%d backtests", len(reviews))
	}
	for i, review := range reviews {
		end := 20 + 60*(i/2+1) // the first day judged is the 22nd
		short, days := review.Results[1], min(end-20, 250)
		count, multiples := 0, 0.0
		for _, v := range only[*events.Violation](findings) {
			if v.Model == review.Model && v.Side == market.Short && v.Date <= review.Date && v.Date > synthetic.Weekday(end-days) {
				count, multiples = count+1, multiples + *v.Loss / *v.ES
			}
		}
		rate := float64(count) / float64(days)
		kupiec := 2 * (float64(count)*math.Log(max(rate, 1e-300)/0.01) + float64(days-count)*math.Log((1-rate)/0.99))
		if review.Date != synthetic.Weekday(end) || review.Primary != (i%2 == 0) || short.Side != market.Short || short.Observations != days || short.Violations != count ||
			math.Abs(*short.Tests["kupiec"].Statistic-kupiec) > 1e-9 || math.Abs(*short.Tests["z2"].Statistic-(1-multiples/(0.01*float64(days)))) > 1e-9 {
			t.Errorf("got %+v, want %d violations in %d days", review, count, days)
		}
	}
	if !slices.Equal(lines(t, findings), lines(t, newBench(t, settings).apply(prices...))) {
		t.Error("the restart changed the events")
	}
}
