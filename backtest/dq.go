package backtest

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	dqLags = 4
	// The regressors are 1, VaR, and the lagged violations.
	dqRegressors = 2 + dqLags
)

// standardised returns a path with mean 0 and mean square 1, or zeros if it
// varies by no more than rounding.
func standardised(path []float64) []float64 {
	z, largest := make([]float64, len(path)), floats.Norm(path, math.Inf(1))
	if largest == 0 {
		return z
	}
	for t, x := range path {
		z[t] = x / largest
	}
	floats.AddConst(-stat.Mean(z, nil), z)
	deviation := floats.Norm(z, 2) / math.Sqrt(float64(len(z)))
	if deviation < 1e-9 {
		return make([]float64, len(path))
	}
	floats.Scale(1/deviation, z)
	return z
}

// dynamicQuantile is Engle and Manganelli's regression of I - p on what was known.
func (r *run) dynamicQuantile() Result {
	if r.n <= dqLags+dqRegressors {
		return because("it needs more than %d days", dqLags+dqRegressors)
	}
	d := dq{valueAtRisk: standardised(r.VaR[dqLags:]), p: r.p}
	d.sumOfSquares = floats.Dot(d.valueAtRisk, d.valueAtRisk)
	observed, rank := d.statistic(r.hits)
	return r.onPath(observed, r.options.draws(), func(hits []int) float64 {
		statistic, _ := d.statistic(hits)
		return statistic
	}).besides(rank)
}

type dq struct {
	// valueAtRisk starts on the first day that has all its lags.
	valueAtRisk     []float64
	sumOfSquares, p float64
}

// statistic builds X'X and X'y from the violations alone, so that it costs
// nothing for the calm days.
func (d dq) statistic(hits []int) (statistic float64, rank int) {
	// sums[a][b] multiplies columns a <= b: 1, VaR, then I at lags 0 to dqLags.
	var sums [3 + dqLags][3 + dqLags]float64
	rows := len(d.valueAtRisk)
	sums[0][0], sums[1][1] = float64(rows), d.sumOfSquares
	for i, day := range hits {
		for lag := max(dqLags-day, 0); lag <= dqLags && day+lag-dqLags < rows; lag++ {
			sums[0][2+lag]++
			sums[1][2+lag] += d.valueAtRisk[day+lag-dqLags]
			for j := i; j >= 0 && lag+day-hits[j] <= dqLags; j-- {
				sums[2+lag][2+lag+day-hits[j]]++
			}
		}
	}
	columns := [dqRegressors]int{0, 1, 3, 4, 5, 6}
	var gram [dqRegressors][dqRegressors]float64
	var moment [dqRegressors]float64
	for i, a := range columns {
		moment[i] = sums[min(a, 2)][max(a, 2)] - d.p*sums[0][a]
		for j := i; j < dqRegressors; j++ {
			gram[i][j] = sums[a][columns[j]]
		}
	}
	// Elimination that passes over dependent columns gives what a pseudo-inverse would.
	for i, a := range columns {
		if gram[i][i] <= 1e-10*sums[a][a] {
			continue
		}
		statistic, rank = statistic+moment[i]*moment[i]/gram[i][i], rank+1
		for j := i + 1; j < dqRegressors; j++ {
			factor := gram[i][j] / gram[i][i]
			moment[j] -= factor * moment[i]
			for k := j; k < dqRegressors; k++ {
				gram[j][k] -= factor * gram[i][k]
			}
		}
	}
	return statistic / (d.p * (1 - d.p)), rank
}
