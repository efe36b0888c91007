package model

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tailwatch/tailwatch/market"
)

// Law is the distribution of a loss. It never changes, and is safe for
// concurrent use.
type Law interface {
	// Survival returns P(L >= x).
	Survival(x float64) float64
	// Exceeded returns the loss that is reached with probability p, in (0, 1).
	Exceeded(p float64) float64
	Draw(random *rand.Rand) float64
	// TailDeviation is the standard deviation of the loss beyond its VaR at a
	// level. It may be infinite.
	TailDeviation(level float64) float64
}

// Distributional is an Estimator whose loss is Location plus Scale times a draw
// from a Law. Only backtests ask for it.
type Distributional interface {
	// Law is asked for right after a Fit, or every day if the estimator is
	// Rolling. It may keep the window, which will not change.
	Law(target int, window []float64) Law
	// Placement is tomorrow's. Scale is a standard deviation if isSigma.
	Placement(target int) (location, scale float64, isSigma bool)
}

// Projecting is an Estimator with a law of its own for the sum of several days.
type Projecting interface {
	// Project forecasts, for each target, the loss over the days after the window.
	// It changes nothing. Where it cannot, it returns figures that are NaN.
	Project(window []float64, days int, random *rand.Rand) []Forecast
}

// Paths is how many futures a projection simulates.
const Paths = 10_000

// Empirical gives the empirical figures of at least one return, which it sorts.
func Empirical(returns []float64, targets []Target) []Forecast {
	slices.Sort(returns)
	sum, forecasts := Sum(returns), make([]Forecast, len(targets))
	for i, target := range targets {
		forecasts[i] = Ranked{returns, target.Side}.Forecast(target.Level, sum)
	}
	return forecasts
}

// Undefined is what Project returns when it cannot.
func Undefined(targets []Target) []Forecast {
	return slices.Repeat([]Forecast{{math.NaN(), math.NaN(), math.NaN()}}, len(targets))
}

// Sums returns the overlapping sums of some days' returns, oldest first.
func Sums(returns []float64, days int) []float64 {
	sums := make([]float64, max(len(returns)-days+1, 0))
	for t := range sums {
		sums[t] = Sum(returns[t : t+days])
	}
	return sums
}

// Resampled is the Law that draws one of some returns, each as likely as another.
type Resampled struct {
	returns []float64
	side    market.Side
	// worst holds the largest losses in descending order, so that a day's law
	// costs a tail's worth of memory and not a window's.
	worst []float64
}

// Resample keeps returns, in any order, and reads ranked, which holds the same.
// The law is quick beyond the VaR at level.
func Resample(returns []float64, ranked Ranked, level float64) *Resampled {
	worst := make([]float64, int(math.Ceil(Expected(len(returns), 1-level))))
	for i := range worst {
		worst[i] = ranked.Loss(i)
	}
	return &Resampled{returns, ranked.Side, worst}
}

// Survival implements Law.
func (r *Resampled) Survival(x float64) float64 {
	count := 0
	for _, value := range r.returns {
		if r.side.Loss(value) >= x {
			count++
		}
	}
	return float64(count) / float64(len(r.returns))
}

// Exceeded implements Law.
func (r *Resampled) Exceeded(p float64) float64 {
	return r.loss(int(math.Ceil(Expected(len(r.returns), p))) - 1)
}

func (r *Resampled) loss(rank int) float64 {
	if rank < len(r.worst) {
		return r.worst[max(rank, 0)]
	}
	return Ranked{slices.Sorted(slices.Values(r.returns)), r.side}.Loss(rank)
}

// Draw implements Law.
func (r *Resampled) Draw(random *rand.Rand) float64 {
	return r.side.Loss(r.returns[random.IntN(len(r.returns))])
}

// TailDeviation weighs the losses as [Ranked.Tail] does.
func (r *Resampled) TailDeviation(level float64) float64 {
	m := Expected(len(r.returns), 1-level)
	last := int(math.Ceil(m)) - 1
	var first, second float64
	for rank := range last {
		excess := r.loss(rank) - r.loss(last)
		first, second = first+excess/m, second+excess*excess/m
	}
	return math.Sqrt(max(second-first*first, 0))
}
