package engine

import (
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/market"
)

// The capital regimes.
const (
	Basel2  = "basel2"
	Basel25 = "basel2.5"
	FRTB    = "frtb"
)

// MaxStressPeriod is in calendar days. Its 97.5% tail fits in maxWorst losses.
const (
	MaxStressPeriod = 5 * 366
	maxWorst        = 46
)

// stress follows a series' stressed figure on the long side and on the short:
// the historical 99% VaR under Basel 2.5, and the 97.5% ES under FRTB.
type stress struct {
	// Highest is that of any whole window so far, or of all returns until there is one.
	Highest [2]float64 `cbor:"1,keyasint"`
	Whole   bool       `cbor:"2,keyasint,omitempty"`
	// Days counts the returns in the configured period, and Worst has their largest losses.
	Days  int          `cbor:"3,keyasint,omitempty"`
	Worst [2][]float64 `cbor:"4,keyasint"`
}

var eachSide = [2]market.Side{market.Long, market.Short}

// observe takes the returns so far, the latest last.
func (st *stress) observe(p plan, date market.Date, returns []float64) {
	window := returns[max(len(returns)-capital.BacktestDays, 0):]
	inPeriod := p.StressPeriod != nil && p.StressPeriod[0] <= date && date <= p.StressPeriod[1]
	for i, side := range eachSide {
		var room [8]float64 // a window's tail is at most 7 losses
		worst := room[:0]
		for _, r := range window {
			worst = keepWorst(worst, side.Loss(r), len(room)-1)
		}
		if figure := p.stressedFigure(worst, len(window)); !st.Whole || figure > st.Highest[i] {
			st.Highest[i] = figure
		}
		if inPeriod {
			st.Worst[i] = keepWorst(slices.Clone(st.Worst[i]), side.Loss(window[len(window)-1]), maxWorst)
		}
	}
	if st.Whole = len(window) == capital.BacktestDays; inPeriod {
		st.Days++
	}
}

// keepWorst adds a loss to at most so many, largest first.
func keepWorst(worst []float64, loss float64, most int) []float64 {
	at := len(worst)
	for at > 0 && worst[at-1] < loss {
		at--
	}
	if at >= most {
		return worst
	}
	return slices.Insert(worst, at, loss)[:min(len(worst)+1, most)]
}

// stressedFigure reads the empirical tail of n losses from the worst of them.
func (p plan) stressedFigure(worst []float64, n int) float64 {
	expected := float64(n) / 100
	if p.Regime == FRTB {
		expected = float64(n) / 40
	}
	worst = worst[:min(int(math.Ceil(expected)), len(worst))]
	if len(worst) == 0 {
		return 0
	}
	valueAtRisk, excess := worst[len(worst)-1], 0.0
	if p.Regime == FRTB {
		for _, loss := range worst {
			excess += (loss - valueAtRisk) / expected
		}
	}
	return max(valueAtRisk+excess, 0)
}

// figures gives the configured period's, once that has begun.
func (st *stress) figures(p plan) []float64 {
	if st.Days == 0 {
		return []float64{st.Highest[0], st.Highest[1]}
	}
	return []float64{p.stressedFigure(st.Worst[0], st.Days), p.stressedFigure(st.Worst[1], st.Days)}
}

// unsettled says why the stressed figure is not final, or returns "".
func (st *stress) unsettled(p plan, date market.Date) string {
	switch {
	case p.StressPeriod != nil && st.Days == 0:
		return "the history has no return in capital.stress_period, so the worst 250 days so far stand in"
	case p.StressPeriod != nil && date < p.StressPeriod[1]:
		return "capital.stress_period has not ended"
	case p.StressPeriod == nil && !st.Whole:
		return "the stressed figure is of fewer than 250 returns"
	}
	return ""
}
