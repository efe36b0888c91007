package pareto

import "math"

// halfChiSquare95 is half the 95% quantile of chi-square with one degree of freedom.
const halfChiSquare95 = 1.920729410347062

// LogLikelihood returns that of the excesses.
func (t *Tail) LogLikelihood() float64 { return t.logLikelihoodAt(t.likelihood(), t.Xi, t.Beta) }

func (t *Tail) logLikelihoodAt(l *likelihood, xi, beta float64) float64 {
	return -l.Value([]float64{xi, math.Log(beta / l.mean)}) - float64(t.peaks)*math.Log(l.mean)
}

// Interval returns the 95% profile-likelihood interval for VaR, given the
// threshold and the share of losses above it. It is NaN where VaR is empirical.
func (t *Tail) Interval(level float64) (low, high float64) {
	ratio := t.Share() / (1 - level)
	if !t.Covers(level) || ratio < 1+1e-9 {
		return math.NaN(), math.NaN()
	}
	l := t.likelihood()
	least := t.LogLikelihood() - halfChiSquare95
	plausible := func(excess float64) bool {
		return highest(func(xi float64) float64 { return t.logLikelihoodAt(l, xi, excess/Rise(xi, ratio)) }) >= least
	}
	best := t.Beta * Rise(t.Xi, ratio)
	return t.Threshold + edge(plausible, best, 0.5), t.Threshold + edge(plausible, best, 2)
}

// highest maximises over xi by golden section. The function is -Inf for a xi so
// low that an excess lies beyond the distribution's end, so ties move up.
func highest(f func(xi float64) float64) float64 {
	low, high := region.Lower[0], region.Upper[0]
	for high-low > 1e-7 {
		inset := (high - low) / (1 + math.Phi)
		if f(low+inset) > f(high-inset) {
			high -= inset
		} else {
			low += inset
		}
	}
	return f(high)
}

// edge finds where a condition stops holding, going from inside by a factor.
func edge(holds func(float64) bool, inside, factor float64) float64 {
	outside := inside * factor
	for holds(outside) {
		inside, outside = outside, outside*factor
	}
	for range 30 {
		if middle := (inside + outside) / 2; holds(middle) {
			inside = middle
		} else {
			outside = middle
		}
	}
	return inside
}
