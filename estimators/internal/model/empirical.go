package model

import (
	"math"

	"github.com/tailwatch/tailwatch/market"
)

// Expected returns n*share, the number of n days expected in a tail, without
// the floating-point error that puts 1000*(1-0.99) above 10.
func Expected(n int, share float64) float64 {
	m := float64(n) * share
	if whole := math.Round(m); whole > 0 && math.Abs(m-whole) < 1e-9*whole {
		return whole
	}
	return m
}

// EmpiricalTail returns VaR and ES of at least one loss, sorted ascending.
func EmpiricalTail(sortedLosses []float64, level float64) (valueAtRisk, shortfall float64) {
	return Ranked{sortedLosses, market.Short}.Tail(level)
}

// Ranked reads returns, sorted ascending, as one side's losses, so that one
// sorted window serves both sides. There must be at least one.
type Ranked struct {
	Sorted []float64
	Side   market.Side
}

// Loss returns the loss of rank i, 0 being the largest.
func (r Ranked) Loss(i int) float64 {
	if r.Side == market.Short {
		return r.Sorted[len(r.Sorted)-1-i]
	}
	return 0 - r.Sorted[i]
}

// Tail returns the empirical VaR and ES. With m = n(1-level) and k = ceil(m),
// VaR is the k-th largest loss, and ES the mean of the m largest, the k-th
// counting for the fraction m-k+1.
func (r Ranked) Tail(level float64) (valueAtRisk, shortfall float64) {
	m := Expected(len(r.Sorted), 1-level)
	k := int(math.Ceil(m))
	valueAtRisk = r.Loss(k - 1)
	excess := 0.0
	for i := range k - 1 {
		excess += r.Loss(i) - valueAtRisk
	}
	return valueAtRisk, valueAtRisk + excess/m
}

// Forecast returns all three empirical figures, given the sum of the returns.
func (r Ranked) Forecast(level, sum float64) Forecast {
	forecast := Forecast{Expectile: r.Expectile(level, sum)}
	forecast.VaR, forecast.ES = r.Tail(level)
	return forecast
}

// Interpolated returns the quantile of the losses as Excel's PERCENTILE does.
func (r Ranked) Interpolated(level float64) float64 {
	rank, fraction := math.Modf(Expected(len(r.Sorted)-1, 1-level))
	above := r.Loss(int(rank))
	if fraction == 0 {
		return above
	}
	return above + fraction*(r.Loss(int(rank)+1)-above)
}

// Expectile returns the e that solves level*E(L-e)+ = (1-level)*E(e-L)+, given
// the sum of the returns. With k losses above it, e is a weighted mean, so the
// search walks down from the largest loss until that mean is above the next.
func (r Ranked) Expectile(level, sum float64) float64 {
	n, p := len(r.Sorted), 1-level
	weighted, weight := p*r.Side.Loss(sum), p*float64(n)
	for k := 0; k < n && r.Loss(k)*weight > weighted; k++ {
		weighted += (level - p) * r.Loss(k)
		weight += level - p
	}
	return weighted / weight
}

// Sum adds in a fixed order. Vectorised sums depend on where the slice lies in
// memory, so they would differ after a restore.
func Sum(x []float64) float64 {
	var a, b, c, d float64
	for ; len(x) >= 4; x = x[4:] {
		a, b, c, d = a+x[0], b+x[1], c+x[2], d+x[3]
	}
	for _, v := range x {
		a += v
	}
	return (a + b) + (c + d)
}

// Scale returns the root mean square of the returns, by which a fit divides
// them so that its result does not depend on their unit. It is 0 if they all
// are, and neither overflows nor underflows.
func Scale(returns []float64) float64 {
	largest := 0.0
	for _, r := range returns {
		if math.Abs(r) > largest {
			largest = math.Abs(r)
		}
	}
	if largest == 0 {
		return 0
	}
	squares := 0.0
	for _, r := range returns {
		squares += (r / largest) * (r / largest)
	}
	return largest * math.Sqrt(squares/float64(len(returns)))
}
