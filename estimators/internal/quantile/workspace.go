package quantile

import (
	"math"
	"slices"
	"sync"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/market"
)

// workspace is the memory that a fit borrows, so that a series holds none.
// What a method returns holds until the next call that uses the same field.
type workspace struct {
	losses, standard, path, padded, ones []float64
	columns                              [][]float64
	quantiles                            quantileLoss
	expectiles                           expectileLoss
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func (w *workspace) lossesOf(side market.Side, returns []float64) []float64 {
	w.losses = resized(w.losses, len(returns))
	sign := side.Loss(1)
	for t, r := range returns {
		w.losses[t] = sign * r
	}
	return w.losses
}

// scaled returns x divided by scale.
func (w *workspace) scaled(x []float64, scale float64) []float64 {
	w.standard = resized(w.standard, len(x))
	for t := range x {
		w.standard[t] = x[t] / scale
	}
	return w.standard
}

// standardised returns a side's losses divided by scale, in the memory of scaled.
func (w *workspace) standardised(side market.Side, returns []float64, scale float64) []float64 {
	return w.scaled(returns, side.Loss(scale))
}

// lagged returns a column of ones, and one for each lag of x, with a value for
// the days before it.
func (w *workspace) lagged(x []float64, lags int, before float64) [][]float64 {
	w.ones, w.padded = resized(w.ones, len(x)), append(resized(w.padded, lags), x...)
	fill(w.ones, 1)
	fill(w.padded[:lags], before)
	w.columns = append(w.columns[:0], w.ones)
	for lag := 1; lag <= lags; lag++ {
		w.columns = append(w.columns, w.padded[lags-lag:][:len(x)])
	}
	return w.columns
}

// laggedSizes is lagged for |x|, with its mean for the days before.
func (w *workspace) laggedSizes(x []float64, lags int) [][]float64 {
	columns := w.lagged(x, lags, meanSize(x))
	for t, value := range w.padded {
		w.padded[t] = math.Abs(value)
	}
	return columns
}

func meanSize(x []float64) float64 {
	sum := 0.0
	for _, value := range x {
		sum += math.Abs(value)
	}
	return sum / float64(len(x))
}

// tail returns the empirical VaR and ES of losses in any order, and overwrites
// them. It sorts only the largest, which are all that the result depends on.
func tail(losses []float64, level float64) (valueAtRisk, shortfall float64) {
	needed := int(float64(len(losses))*(1-level)) + 1
	largest, bar := losses[:0], math.Inf(-1)
	for _, loss := range losses {
		if loss <= bar {
			continue
		}
		if largest = append(largest, loss); len(largest) == 2*needed {
			slices.Sort(largest)
			largest = append(largest[:0], largest[needed:]...)
			bar = largest[0]
		}
	}
	slices.Sort(largest)
	copy(losses[len(losses)-len(largest):], largest)
	return model.EmpiricalTail(losses, level)
}
