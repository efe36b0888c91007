// Package pareto models losses by peaks over a threshold: as they occurred up
// to it, and by a generalised Pareto distribution beyond.
package pareto

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// fewestExcesses is the least that says anything about two parameters.
const fewestExcesses = 5

// Tail is a fitted distribution of losses.
type Tail struct {
	Xi, Beta, Threshold float64

	losses []float64 // the body, then the peaks
	peaks  int
}

// Fit fits the floor(share*n) largest losses, less the next largest, by maximum
// likelihood. The tail reorders and keeps the losses, which must be finite.
func Fit(losses []float64, share float64) (*Tail, error) {
	n := len(losses)
	k := min(int(model.Expected(n, share)), n-1)
	if k < fewestExcesses {
		return nil, fmt.Errorf("the tail of %d returns holds %d, and a fit needs %d", n, k, fewestExcesses)
	}
	partition(losses, n-k-1)
	tail := &Tail{Threshold: losses[n-k-1], losses: losses, peaks: k}
	var err error
	tail.Xi, tail.Beta, err = tail.likelihood().maximise()
	return tail, err
}

func (t *Tail) body() []float64 { return t.losses[:len(t.losses)-t.peaks] }

// Forecast returns the figures at a level. Where that is not beyond the
// threshold, VaR and ES are the empirical ones.
func (t *Tail) Forecast(level float64) model.Forecast {
	n, k := float64(len(t.losses)), float64(t.peaks)
	mean := (model.Sum(t.body()) + k*(t.Threshold+t.Beta/(1-t.Xi))) / n
	forecast := model.Forecast{Expectile: model.SolveExpectile(level, mean, t.Threshold, t.beyond)}
	expected := model.Expected(len(t.losses), 1-level)
	if expected > k {
		// A copy, so that sums over the losses keep their order for other levels.
		forecast.VaR, forecast.ES = model.EmpiricalTail(slices.Sorted(slices.Values(t.losses)), level)
		return forecast
	}
	rise := math.Log(k / expected)
	if t.Xi != 0 {
		rise = math.Expm1(t.Xi*rise) / t.Xi
	}
	forecast.VaR = t.Threshold + t.Beta*rise
	forecast.ES = (forecast.VaR + t.Beta - t.Xi*t.Threshold) / (1 - t.Xi)
	return forecast
}

// beyond returns P(L > e) and E(L-e)+.
func (t *Tail) beyond(e float64) (probability, excess float64) {
	n, k := float64(len(t.losses)), float64(t.peaks)
	if e >= t.Threshold {
		x := (e - t.Threshold) / t.Beta
		if t.Xi*x <= -1 { // past the end of a bounded tail
			return 0, 0
		}
		hazard, _, _ := cumulativeHazard(t.Xi, x)
		probability = k / n * math.Exp(-hazard)
		return probability, probability * t.Beta * (1 + t.Xi*x) / (1 - t.Xi)
	}
	count, sum := k, k*(t.Threshold+t.Beta/(1-t.Xi)-e)
	for _, loss := range t.body() {
		if loss > e {
			count, sum = count+1, sum+loss-e
		}
	}
	return count / n, sum / n
}

// partition puts the value of rank k at x[k], with none larger before it and
// none smaller after: Hoare's selection, several times faster than sorting.
func partition(x []float64, k int) {
	for low, high := 0, len(x)-1; low < high; {
		pivot, i, j := x[k], low, high
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for x[j] > pivot {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			low = i
		}
		if k < i {
			high = j
		}
	}
}
