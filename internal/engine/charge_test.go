package engine

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

func TestEveryCountUnderEveryRegime(t *testing.T) {
	basel := []float64{3, 3, 3, 3, 3, 3.40, 3.50, 3.65, 3.75, 3.85, 4, 4}
	for name, c := range map[string]struct {
		regime      string
		row         []float64
		multipliers []float64
	}{
		"basel2": {Basel2, nil, basel}, "basel2.5": {Basel25, nil, basel},
		"frtb":   {FRTB, nil, []float64{1.5, 1.5, 1.5, 1.5, 1.5, 1.70, 1.76, 1.83, 1.88, 1.92, 2, 2}},
		"custom": {Basel2, []float64{3, 3.2, 3.4, 3.6, 3.8, 4, 4}, []float64{3, 3, 3, 3, 3, 3.2, 3.4, 3.6, 3.8, 4, 4, 4}},
	} {
		for count, multiplier := range c.multipliers {
			settings := deskSettings()
			settings.Capital.Regime, settings.Capital.Multipliers, settings.Capital.SpecificRisk = c.regime, c.row, 7
			got := last[*events.Capital](t, newBench(t, settings).apply(deskDays(250, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}[:count]...)...))
			// Of 201 to 240 days the worst 1% are 3 and the worst 2.5% about 6; the losses are 150, and then 3.
			stressedVaR, sumOfES := 0.0, 0.0
			for days := 191.0; days <= 250; days++ {
				stressedVaR += map[bool]float64{true: 150, false: 3}[float64(count) >= math.Ceil(days/100)] / 60
				sumOfES += 3 + 147*min(float64(count)/(days/40), 1)
			}
			want := 7 + 2*multiplier*map[string]float64{Basel2: 100, Basel25: 100 + stressedVaR, FRTB: sumOfES / 60}[c.regime]
			zone := []string{"green", "yellow", "red"}[count/5]
			if got.Exceptions != count || got.Multiplier != multiplier || got.Zone != zone || !near(got.Charge, want) || got.Provisional {
				t.Errorf("%s, %d violations: %+v with a charge of %v, want %v", name, count, got, *got.Charge, want)
			}
			recomputed := got.SpecificRisk
			for _, term := range got.Terms {
				recomputed += max(*term.Amount, got.Multiplier**term.AverageAmount)
			}
			if !near(got.Charge, recomputed) || (c.regime == FRTB) != slices.Contains(got.Omits, "liquidity_horizons") {
				t.Errorf("%s: the terms give %v, and it omits %v", name, recomputed, got.Omits)
			}
		}
	}
}

func TestAViolationLeavesOnDay251(t *testing.T) {
	charges := only[*events.Capital](newBench(t, deskSettings()).apply(deskDays(251, 0, 10, 20, 30, 40)...))
	if c := charges[248]; !c.Provisional || *c.Charge != 680 {
		t.Errorf("day 249: %+v", c)
	}
	if c := charges[249]; c.Provisional || c.Zone != "yellow" || *c.Charge != 680 {
		t.Errorf("day 250: %+v", c)
	}
	if c := charges[250]; c.Exceptions != 4 || c.Zone != "green" || *c.Charge != 600 {
		t.Errorf("day 251: %+v", c)
	}
}

func TestTodaysVaRAboveTheMultipliedAverage(t *testing.T) {
	feed := deskDays(70)
	feed[69].VaR = market.ByLevel{0.99: 400}
	if c := last[*events.Capital](t, newBench(t, deskSettings()).apply(feed...)); *c.AverageHorizonVaRAmount != 210 || *c.Charge != 800 {
		t.Errorf("got %+v", c) // 3 × 210 is only 630
	}
}

func TestFRTBTakesADesksOwnES(t *testing.T) {
	settings := deskSettings()
	settings.Capital.Regime = FRTB
	c := last[*events.Capital](t, newBench(t, settings).apply(
		sends(t, 0, `"pnl": 0, "var": {"0.99": 100}, "es": {"0.975": 110}`), sends(t, 1, `"pnl": 0, "var": {"0.99": 100}, "es": {"0.975": 130}`)))
	if len(c.Terms) != 1 || c.Terms[0].Measure != "reported_es" || *c.Charge != 1.5*240 || *c.HorizonVaRAmount != 200 {
		t.Errorf("got %+v", c)
	}
}

// The twin sorts every window, and values each day at its own exposure.
func TestStressedChargesAsAPositionChangesSizeAndSign(t *testing.T) {
	prices := synthetic.Prices("X", 420, 5)
	exposures, returns := make([]float64, len(prices)), make([]float64, len(prices))
	for day := range prices {
		exposures[day] = 1e4 * float64(390-day) // short from day 391
		if prices[day].Exposure = &exposures[day]; day > 0 {
			returns[day] = math.Log(*prices[day].Close / *prices[day-1].Close)
		}
	}
	figure := func(regime string, window []float64, exposure float64) float64 {
		var losses []float64
		for _, r := range window {
			losses = append(losses, -math.Copysign(1, exposure)*r)
		}
		slices.Sort(losses)
		slices.Reverse(losses)
		if regime == Basel25 {
			return losses[(len(window)+99)/100-1]
		}
		m, sum := float64(len(window))/40, 0.0
		for i, loss := range losses[:int(math.Ceil(m))] {
			sum += loss * min(m-float64(i), 1)
		}
		return sum / m
	}
	for _, regime := range []string{Basel25, FRTB} {
		for _, period := range [][]market.Date{nil, {synthetic.Weekday(30), synthetic.Weekday(330)}} {
			settings := quick()
			settings.Capital.Regime, settings.Capital.StressPeriod = regime, period
			var amounts []float64
			for day := 360; day < len(prices); day++ {
				stressed, exposure := figure(regime, returns[30:331], exposures[day]), exposures[day]
				if period == nil {
					stressed = 0
					for end := 250; end <= day; end++ {
						stressed = max(stressed, figure(regime, returns[end-249:end+1], exposure))
					}
				}
				amounts = append(amounts, math.Sqrt(10)*exposure*(1-math.Exp(-math.Copysign(stressed, exposure))))
			}
			mean := 0.0
			for _, amount := range amounts {
				mean += amount / 60
			}
			b := newBench(t, settings)
			b.apply(prices[:300]...)
			expect(t, b.restart())
			c := last[*events.Capital](t, b.apply(prices[300:]...))
			if term := c.Terms[len(c.Terms)-1]; c.Side != market.Short || !near(term.Amount, amounts[59]) || !near(term.AverageAmount, mean) || c.Provisional {
				t.Errorf("%s over %v: %v and %v, want %v and %v", regime, period, *term.Amount, *term.AverageAmount, amounts[59], mean)
			}
		}
	}
}

func TestAStressPeriodWithNoReturnsIsSaidToBeProvisional(t *testing.T) {
	settings := deskSettings()
	settings.Capital.Regime, settings.Capital.StressPeriod = Basel25, []market.Date{0, 365}
	if c := last[*events.Capital](t, newBench(t, settings).apply(deskDays(260)...)); !c.Provisional || !strings.Contains(c.Reason, "stress_period") {
		t.Errorf("got %+v", c)
	}
}

func TestALimitIsReportedInEitherDirection(t *testing.T) {
	settings := deskSettings()
	settings.Limit = new(100.0)
	b := newBench(t, settings)
	var got []float64
	for day, valueAtRisk := range []float64{100, 101, 150, 100, 90, 120} {
		findings := b.apply(market.Price{Series: "desk", Date: synthetic.Weekday(day), PnL: new(0.0), VaR: market.ByLevel{0.99: valueAtRisk}})
		for _, l := range only[*events.Limit](findings) {
			if got = append(got, l.VaRAmount); l.Exceeded != (valueAtRisk > 100) || l.Limit != 100 || !inOrder(findings) {
				t.Errorf("got %+v", l)
			}
		}
		b.restart()
	}
	if !slices.Equal(got, []float64{101, 100, 120}) {
		t.Errorf("crossings at %v", got)
	}
}
