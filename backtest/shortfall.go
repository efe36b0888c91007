package backtest

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// The tests of ES are one-sided: they reject an ES that is too low.

// simulate tests a statistic that is negative when ES is too low.
func (t *tail) simulate(statistic func(tailSums) float64, null func(draw int) tailSums) Result {
	observed := statistic(t.observed)
	if !finite(observed) {
		return Result{Statistic: &observed}
	}
	result := t.monteCarlo(-observed, t.costlyDraws(), func(draw int) float64 { return -statistic(null(draw)) })
	result.Statistic, result.Method = &observed, t.assuming("simulated")
	if left := t.n - len(t.days); left > 0 {
		result.Reason = fmt.Sprintf("days left out because their ES is not above 0: %d", left)
	}
	return result
}

func (t *tail) lacksViolations() (Result, bool) {
	return because("it needs a violation on a day whose ES is above 0"), t.observed.count == 0
}

// z1 is Acerbi and Szekely's test of the size of violations, given their number.
func (r *run) z1() Result {
	t := r.tailOf()
	if reason, lacks := t.lacksViolations(); lacks {
		return reason
	}
	return t.simulate(func(s tailSums) float64 { return 1 - s.multiples/s.count }, t.draw)
}

// z2 is their test of number and size together.
func (r *run) z2() Result {
	t := r.tailOf()
	if len(t.days) == 0 {
		return because("no day's ES is above 0")
	}
	someViolation, used := atLeast(1, len(t.days), r.p), 0
	return t.simulate(func(s tailSums) float64 { return 1 - s.multiples/(float64(len(t.days))*r.p) }, func(int) tailSums {
		if r.random.Float64() >= someViolation {
			return tailSums{}
		}
		used++
		return t.draw(used - 1)
	})
}

func (r *run) righiCeretta() Result {
	t := r.tailOf()
	if reason, lacks := t.lacksViolations(); lacks {
		return reason
	}
	for _, day := range t.days {
		if deviation := r.deviation(day); math.IsInf(deviation, 1) {
			return because("the forecast's tail has an infinite deviation on day %d", day+1)
		} else if !(deviation > 0) {
			return because("the forecast's tail has no deviation on day %d", day+1)
		}
	}
	return t.simulate(func(s tailSums) float64 { return s.deviations / s.count }, t.draw)
}

// fewestResiduals keeps a bootstrap from having only a handful of outcomes.
const fewestResiduals = 4

// mcNeilFrey bootstraps the t ratio of the violations' residuals (L - ES)/sigma.
func (r *run) mcNeilFrey() Result {
	scales := r.Sigma
	if scales == nil {
		scales = r.VaR
	}
	var residuals []float64
	for _, day := range r.hits {
		if scales[day] > 0 {
			residuals = append(residuals, (r.Loss[day]-r.ES[day])/scales[day])
		}
	}
	if len(residuals) < fewestResiduals {
		return because("it needs %d or more violations of a positive VaR, and the sample has %d", fewestResiduals, len(residuals))
	}
	mean, deviation := stat.MeanStdDev(residuals, nil)
	if !(deviation > 1e-9*math.Abs(mean)) {
		return because("every violation has the same residual")
	}
	resampled := slices.Clone(residuals)
	result := r.monteCarlo(mean/deviation, r.options.draws(), func(int) float64 {
		for i := range resampled {
			resampled[i] = residuals[r.random.IntN(len(residuals))] - mean
		}
		mean, deviation := stat.MeanStdDev(resampled, nil)
		return mean / deviation
	})
	result.Statistic, result.Method = &mean, "bootstrap"
	return result
}

// duEscanciano compares the mean of (p - u)+/p, u being the forecast's probability
// of the loss, with its expectation p/2. Its variance is p(1/3 - p/4).
func (r *run) duEscanciano() Result {
	sum := 0.0
	for _, day := range r.hits {
		sum += max(1-r.share(day), 0)
	}
	n := float64(r.n)
	z := (sum - n*r.p/2) / math.Sqrt(n*r.p*(1.0/3-r.p/4))
	return Result{Statistic: &z, PValue: new(distuv.UnitNormal.CDF(-z)), Method: r.assuming("asymptotic")}
}
