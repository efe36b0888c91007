package validation

import (
	"math"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile"
)

// chargeHorizon is Basel II's, in days.
const chargeHorizon = 10

// averageCharge returns the mean Basel II charge per unit of a track of one-day
// 99% VaR. A model's charge is for tomorrow's VaR, so it knows the violations up to
// the day before; a desk's follows the day that it is for.
func (t *Track) averageCharge() float64 {
	var amounts []float64
	var counts [2]rollingCount
	sum := 0.0
	charge := func(valueAtRisk float64) {
		if !math.IsNaN(valueAtRisk) {
			amounts = append(amounts, math.Sqrt(chargeHorizon)*engine.Amount(t.Input, valueAtRisk, t.Side, 1))
		} else if len(amounts) > 0 {
			amounts = append(amounts, amounts[len(amounts)-1])
		}
		sum += capital.TermOf(amounts, capital.Basel2().For(max(counts[0].count, counts[1].count))).Charge
	}
	if t.Desk == nil {
		for day, valueAtRisk := range t.VaR {
			charge(valueAtRisk)
			counts[0].add(t.Loss[day] > valueAtRisk)
		}
	}
	for _, day := range t.Desk {
		counts[0].add(day.hypothetical)
		counts[1].add(day.actual)
		charge(day.valueAtRisk)
	}
	return sum / float64(len(amounts))
}

// rollingCount counts the violations of the last 250 days.
type rollingCount struct {
	days  []bool
	count int
}

func (c *rollingCount) add(violated bool) {
	if c.days = append(c.days, violated); violated {
		c.count++
	}
	if left := len(c.days) - 1 - capital.BacktestDays; left >= 0 && c.days[left] {
		c.count--
	}
}

// deskDay is a day as the rules for desks judge it, where a missing figure is a violation.
type deskDay struct {
	hypothetical, actual, missing bool
	valueAtRisk                   float64
}

// Desk holds a desk's counts over all its days, of which the greater decides the zone.
type Desk struct {
	Observations int `json:"observations"`
	Hypothetical int `json:"violations_hypothetical"`
	Actual       int `json:"violations_actual"`
	// Missing counts the days that are violations for lack of a P&L or a VaR.
	Missing     int                 `json:"missing_days"`
	Attribution *events.Attribution `json:"attribution,omitempty"`
}

// takeDesk judges each day on the fields that the desk has had by then.
func (t *Track) takeDesk(days []pricefile.ForecastDay) {
	var hasPnL, hasActual, hasVaR bool
	var hypothetical, theoretical []float64
	for _, d := range days {
		noPnL, noActual, noVaR := math.IsNaN(d.Loss), math.IsNaN(d.Actual), math.IsNaN(d.VaR)
		if !noPnL && !math.IsNaN(d.Theoretical) {
			hypothetical, theoretical = append(hypothetical, d.Loss), append(theoretical, d.Theoretical)
		}
		hasPnL, hasActual, hasVaR = hasPnL || !noPnL, hasActual || !noActual, hasVaR || !noVaR
		if holiday := noPnL && noActual && noVaR; holiday || !hasVaR || !hasPnL && !hasActual {
			continue
		}
		t.Desk = append(t.Desk, deskDay{hasPnL && !(d.Loss <= d.VaR), hasActual && !(d.Actual <= d.VaR), noVaR || hasPnL && noPnL || hasActual && noActual, d.VaR})
	}
	// The P&L of the last days may be yet to come.
	for i := len(days) - 1; math.IsNaN(days[i].Loss) && math.IsNaN(days[i].Actual); i-- {
		if !math.IsNaN(days[i].VaR) {
			t.Desk = t.Desk[:len(t.Desk)-1]
		}
	}
	t.attribution = engine.Attribution(hypothetical, theoretical)
}

// AddDeskDay takes a day that the monitor has judged.
func (t *Track) AddDeskDay(trial engine.Trial) {
	t.Desk = append(t.Desk, deskDay{trial.ByLoss, trial.ByActual, trial.Missing() != nil, trial.VaR})
}

func (t *Track) desk() *Desk {
	desk := &Desk{Observations: len(t.Desk), Attribution: t.attribution}
	for _, day := range t.Desk {
		if day.hypothetical {
			desk.Hypothetical++
		}
		if day.actual {
			desk.Actual++
		}
		if day.missing {
			desk.Missing++
		}
	}
	return desk
}
