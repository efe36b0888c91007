// Package pareto models losses by peaks over a threshold: as they occurred up
// to it, and by a generalised Pareto distribution beyond.
package pareto

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/standard"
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
	threshold, err := Threshold(losses, share)
	if err != nil {
		return nil, err
	}
	return estimate(&Tail{Threshold: threshold, losses: losses, peaks: peaksIn(len(losses), share)})
}

func peaksIn(n int, share float64) int { return max(min(int(model.Expected(n, share)), n-1), 0) }

// Threshold moves a share of the largest losses to the end, and returns the next largest.
func Threshold(losses []float64, share float64) (float64, error) {
	n, k := len(losses), peaksIn(len(losses), share)
	if k < fewestExcesses {
		return 0, model.TooFewf("the tail of %d returns holds %d, and a fit needs %d", n, k, fewestExcesses)
	}
	partition(losses, n-k-1)
	return losses[n-k-1], nil
}

// FitAbove is Fit for the losses strictly above a threshold.
func FitAbove(losses []float64, threshold float64) (*Tail, error) {
	tail := Given(losses, threshold, 0, 0)
	if tail.peaks < fewestExcesses {
		return nil, fmt.Errorf("the tail holds %d losses above its threshold, and a fit needs %d", tail.peaks, fewestExcesses)
	}
	return estimate(tail)
}

// Given returns a tail with known parameters. It reorders and keeps the losses.
func Given(losses []float64, threshold, xi, beta float64) *Tail {
	body := 0
	for i, loss := range losses {
		if loss <= threshold {
			losses[i], losses[body] = losses[body], loss
			body++
		}
	}
	return &Tail{Xi: xi, Beta: beta, Threshold: threshold, losses: losses, peaks: len(losses) - body}
}

func estimate(tail *Tail) (_ *Tail, err error) {
	tail.Xi, tail.Beta, err = tail.likelihood().maximise()
	return tail, err
}

// Rise returns (ratio^xi - 1)/xi: the excess, at a scale of 1, that is ratio
// times as rare as passing the threshold.
func Rise(xi, ratio float64) float64 {
	if xi == 0 {
		return math.Log(ratio)
	}
	return math.Expm1(xi*math.Log(ratio)) / xi
}

// Share returns that of the losses which are peaks.
func (t *Tail) Share() float64 { return float64(t.peaks) / float64(len(t.losses)) }

// Covers reports whether the VaR at a level lies in the fitted tail.
func (t *Tail) Covers(level float64) bool {
	return model.Expected(len(t.losses), 1-level) <= float64(t.peaks)
}

func (t *Tail) body() []float64 { return t.losses[:len(t.losses)-t.peaks] }

// Forecast returns the figures at a level. Where that is not beyond the
// threshold, VaR and ES are the empirical ones.
func (t *Tail) Forecast(level float64) model.Forecast {
	n, k := float64(len(t.losses)), float64(t.peaks)
	mean := (model.Sum(t.body()) + k*(t.Threshold+t.Beta/(1-t.Xi))) / n
	forecast := model.Forecast{Expectile: standard.SolveExpectile(level, mean, t.Threshold, t.beyond)}
	if !t.Covers(level) {
		// A copy, so that sums over the losses keep their order for other levels.
		forecast.VaR, forecast.ES = model.EmpiricalTail(slices.Sorted(slices.Values(t.losses)), level)
		return forecast
	}
	forecast.VaR = t.Threshold + t.Beta*Rise(t.Xi, k/model.Expected(len(t.losses), 1-level))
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
