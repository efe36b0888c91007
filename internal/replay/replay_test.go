package replay_test

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

var (
	rounding  = cmpopts.EquateApprox(1e-10, 0)
	noHeaders = cmpopts.IgnoreTypes(events.Header{})
)

func replayed(t *testing.T, yaml string, prices []market.Price) eventlog.Log {
	t.Helper()
	cfg, err := config.Parse([]byte(yaml))
	if err != nil {
		t.Fatal(err)
	}
	return eventlog.Replay(t, cfg, prices)
}

// auditor works out a series' violations, zones and charges from nothing but its
// forecast events and exposures, as a subscriber could.
type auditor struct {
	hits        map[target][]bool
	multipliers map[target]float64
	amounts     []float64

	violations []*events.Violation
	zones      []*events.Zone
	charges    []float64
}

type target struct {
	model string
	side  market.Side
	level float64
}

const primary = "hs"

func money(figure float64, side market.Side, exposure float64) float64 {
	if side == market.Short {
		return math.Abs(exposure) * (math.Exp(figure) - 1)
	}
	return math.Abs(exposure) * (1 - math.Exp(-figure))
}

func multiplierFor(exceptions int) float64 {
	return []float64{3, 3, 3, 3, 3, 3.4, 3.5, 3.65, 3.75, 3.85, 4}[min(exceptions, 10)]
}

func zoneOf(multiplier float64) string {
	switch multiplier {
	case 3:
		return "green"
	case 4:
		return "red"
	}
	return "yellow"
}

func (a *auditor) exceptions(of target) (count int) {
	for _, hit := range a.hits[of][max(0, len(a.hits[of])-250):] {
		if hit {
			count++
		}
	}
	return count
}

func (a *auditor) judge(standing *events.Forecast, ret, exposure float64) {
	for _, f := range standing.Forecasts {
		of, loss := target{f.Model, f.Side, f.Level}, ret
		if f.Side == market.Long {
			loss = -ret
		}
		if a.hits[of] = append(a.hits[of], loss > *f.VaR); loss > *f.VaR {
			a.violations = append(a.violations, &events.Violation{
				Model: f.Model, Primary: f.Model == primary, Side: f.Side, Level: f.Level, Input: "prices",
				Loss: &loss, VaR: f.VaR, ES: f.ES, ExceedsES: loss > *f.ES, Exceptions: a.exceptions(of),
				LossAmount: new(money(loss, f.Side, exposure)), VaRAmount: new(money(*f.VaR, f.Side, exposure)),
				ForecastDate: standing.Date,
			})
		}
		before, now := max(a.multipliers[of], 3), multiplierFor(a.exceptions(of))
		if a.multipliers[of] = now; f.Level == 0.99 && now != before {
			a.zones = append(a.zones, &events.Zone{
				Model: f.Model, Primary: f.Model == primary, Side: f.Side, Zone: zoneOf(now), PreviousZone: zoneOf(before),
				Exceptions: a.exceptions(of), Observations: min(len(a.hits[of]), 250), Multiplier: now, Provisional: len(a.hits[of]) < 250,
			})
		}
	}
}

func (a *auditor) charge(today *events.Forecast, exposure float64) {
	held := target{primary, market.Long, 0.99}
	if exposure < 0 {
		held.side = market.Short
	}
	for _, f := range today.Forecasts {
		if (target{f.Model, f.Side, f.Level}) == held {
			a.amounts = append(a.amounts, money(*f.VaR, held.side, exposure)*math.Sqrt(10))
		}
	}
	recent, sum := a.amounts[max(0, len(a.amounts)-60):], 0.0
	for _, amount := range recent {
		sum += amount
	}
	a.charges = append(a.charges, max(recent[len(recent)-1], multiplierFor(a.exceptions(held))*sum/float64(len(recent))))
}

func TestEventsFollowFromTheForecasts(t *testing.T) {
	const minHistory = 150
	prices := synthetic.Prices("X", 700, 3)
	for day := range prices { // a position that changes size daily, and side every 94 days
		prices[day].Exposure = new(1e6 * math.Cos(float64(day)/30))
	}
	log := replayed(t, "defaults: {models: [hs, riskmetrics], levels: [0.95, 0.99, 0.995], side: both, min_history: 150}", prices)

	want := auditor{hits: map[target][]bool{}, multipliers: map[target]float64{}}
	forecasts := eventlog.Of[*events.Forecast](t, log, "X")
	for i, forecast := range forecasts {
		today, yesterday := prices[minHistory+i], prices[minHistory+i-1]
		if i > 0 {
			want.judge(forecasts[i-1], math.Log(*today.Close / *yesterday.Close), *yesterday.Exposure)
		}
		want.charge(forecast, *today.Exposure)
	}
	if len(forecasts) != len(prices)-minHistory || len(want.violations) == 0 || len(want.zones) == 0 {
		t.Fatalf("the feed gave %d forecasts, %d violations and %d zone changes", len(forecasts), len(want.violations), len(want.zones))
	}

	var charges []float64
	for _, capital := range eventlog.Of[*events.Capital](t, log, "X") {
		charges = append(charges, *capital.Charge)
	}
	for name, diff := range map[string]string{
		"violations": cmp.Diff(want.violations, eventlog.Of[*events.Violation](t, log, "X"), rounding, noHeaders),
		"zones":      cmp.Diff(want.zones, eventlog.Of[*events.Zone](t, log, "X"), noHeaders),
		"charges":    cmp.Diff(want.charges, charges, rounding),
	} {
		if diff != "" {
			t.Errorf("%s (-want +got):\n%.2000s", name, diff)
		}
	}
}

func TestEachInputGivesItsReturn(t *testing.T) {
	for name, c := range map[string]struct {
		settings string
		first    float64
		second   market.Price
		want     float64
	}{
		"prices":             {"input: prices", 100, market.Price{Close: new(90.0)}, math.Log(0.9)},
		"split and dividend": {"input: prices", 400, market.Price{Close: new(99.0), Split: new(4.0), Dividend: new(2.0)}, math.Log(1.01)},
		"return beside":      {"input: prices", 100, market.Price{Close: new(90.0), Return: new(0.02)}, 0.02},
		"differences":        {"input: differences", 18, market.Price{Close: new(-37.0)}, -55},
		// The bond falls from 100/1^2 to 100/1.25^2 = 64.
		"yields": {"input: yields, maturity: 2", 0, market.Price{Close: new(25.0)}, math.Log(0.64)},
	} {
		c.second.Series, c.second.Date = "X", synthetic.Weekday(1)
		log := replayed(t, "defaults: {models: [hs], min_history: 1, "+c.settings+"}", append(synthetic.Closes("X", c.first), c.second))
		if got := *eventlog.Of[*events.Forecast](t, log, "X")[0].Return; !cmp.Equal(got, c.want, rounding) {
			t.Errorf("%s: the return is %v, want %v", name, got, c.want)
		}
	}
}

func TestTheAverageStartsWithTheFirstExposure(t *testing.T) {
	prices := synthetic.Prices("X", 40, 3)
	prices[39].Exposure = new(1e6)
	capitals := eventlog.Of[*events.Capital](t, replayed(t, "defaults: {models: [hs], min_history: 20}", prices), "X")
	if c := capitals[len(capitals)-1]; c.AveragedDays != 1 || *c.AverageHorizonVaRAmount != *c.HorizonVaRAmount {
		t.Errorf("the average is %v over %d days, and today's amount %v", *c.AverageHorizonVaRAmount, c.AveragedDays, *c.HorizonVaRAmount)
	}
}

// Twenty returns are too few for CAViaR, and enough for historical simulation.
func TestAStandInIsMarked(t *testing.T) {
	log := replayed(t, "defaults: {models: [hs, caviar-as], min_history: 20}", synthetic.Prices("X", 21, 3))
	for _, f := range eventlog.Of[*events.Forecast](t, log, "X")[0].Forecasts {
		if f.Fallback != (f.Model == "caviar-as") {
			t.Errorf("%s at %v: fallback is %v", f.Model, f.Level, f.Fallback)
		}
	}
}
