package backtest

import (
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/capital"
)

// On fewer days than gainLossDays, the bands would condemn correct models.
const (
	gainLossDays = 1000
	greenBand    = 0.16
	yellowBand   = 0.36
)

// gainLoss is Bellini and Di Bernardino's ratio, which is level/p for a correct
// expectile. The test is two-sided, in the ratio's logarithm.
func (r *run) gainLoss() Result {
	ratio, target := r.gainLossRatio(func(day int) float64 { return r.Loss[day] }), r.Level/r.p
	switch {
	case !finite(ratio):
		return because("no loss is above the expectile")
	case ratio == 0:
		return because("no loss is below the expectile")
	}
	loss, method := func(day int) float64 { return r.Laws[day].Draw(r.random) }, "simulated"
	if r.Laws == nil {
		if loss, method = r.resampledLoss(), "bootstrap"; loss == nil {
			return because("it needs a forecast distribution, or expectiles that are all positive")
		}
	}
	distance := func(ratio float64) float64 { return math.Abs(math.Log(ratio / target)) }
	result := r.monteCarlo(distance(ratio), r.costlyDraws(), func(int) float64 {
		for range 1000 { // like the sample, a draw has losses on both sides
			if drawn := distance(r.gainLossRatio(loss)); finite(drawn) {
				return drawn
			}
		}
		return math.Inf(1)
	})
	result.Statistic, result.Method = &ratio, method
	switch off := math.Abs(ratio/target - 1); {
	case r.n < gainLossDays:
	case off <= greenBand:
		result.Zone = capital.Green
	case off <= yellowBand:
		result.Zone = capital.Yellow
	default:
		result.Zone = capital.Red
	}
	return result
}

func (r *run) gainLossRatio(loss func(day int) float64) float64 {
	var below, above float64
	for day, expectile := range r.Expectile {
		gap := loss(day) - expectile
		below, above = below+max(-gap, 0), above+max(gap, 0)
	}
	return below / above
}

// resampledLoss draws from the sample's losses in units of their expectiles,
// shifted so that the forecasts are right. It is nil if there are no such units.
func (r *run) resampledLoss() func(day int) float64 {
	if slices.Min(r.Expectile) <= 0 {
		return nil
	}
	multiples := make([]float64, r.n)
	for day := range multiples {
		multiples[day] = r.Loss[day] / r.Expectile[day]
	}
	expectile := 1.0
	for range 100 { // each weighted mean is a step of Newton's method
		var sum, weights float64
		for _, x := range multiples {
			weight := r.p
			if x > expectile {
				weight = r.Level
			}
			sum, weights = sum+weight*x, weights+weight
		}
		if sum/weights == expectile {
			break
		}
		expectile = sum / weights
	}
	return func(day int) float64 { return r.Expectile[day] * (multiples[r.random.IntN(r.n)] + 1 - expectile) }
}
