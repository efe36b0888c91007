package backtest

import (
	"math"

	"github.com/tailwatch/tailwatch/internal/optimize"
)

// logit is Berkowitz, Christoffersen and Pelletier's regression of a violation
// on the day before's and on VaR.
func (r *run) logit() Result {
	if r.n < 5 {
		return because("it needs 5 or more days")
	}
	l := &logistic{p: r.p, valueAtRisk: standardised(r.VaR[1:]), marks: make([]mark, r.n)}
	l.rival = math.NaN()
	l.rival = l.statistic(r.hits)
	degrees := 3
	if l.valueAtRisk[0] == 0 && l.valueAtRisk[r.n-2] == 0 {
		degrees = 2
	}
	return r.onPath(l.rival, r.costlyDraws(), l.statistic).besides(degrees)
}

// mark says whether a day has a violation, and whether the day before had one.
type mark struct{ hit, after uint8 }

// logistic has an intercept for the days after a calm one, another for those
// after a violation, and a slope in VaR.
type logistic struct {
	ratioSearch
	p           float64
	valueAtRisk []float64 // from the second day
	marks       []mark
	// mixed is unset for a kind of day that always or never has a violation. Its
	// intercept is infinite and its likelihood 1, so it is left out.
	mixed [2]bool
}

func (l *logistic) statistic(hits []int) float64 {
	n := len(l.marks)
	l.violations = len(hits)
	clear(l.marks)
	for _, day := range hits {
		if l.marks[day].hit = 1; day+1 < n {
			l.marks[day+1].after = 1
		}
	}
	t, start := countTransitions(hits, n), make([]float64, 3)
	for kind, days := range t.days {
		if l.mixed[kind] = t.hits[kind] > 0 && t.hits[kind] < days; l.mixed[kind] {
			start[kind] = math.Log(float64(t.hits[kind]) / float64(days-t.hits[kind]))
		}
	}
	l.null = -bernoulli(t.hits[0]+t.hits[1], n-1, l.p)
	const far = 1e6 // where VaR separates the violations, the slope grows until nothing is left to gain
	return l.ratio(l, optimize.Region{Lower: []float64{-far, -far, -far}, Upper: []float64{far, far, far}}, start)
}

func (l *logistic) Value(x []float64) float64 {
	var residuals, weights, weighted [2]float64
	var slope, curvature, linear float64
	logs := newLogProduct()
	for t, m := range l.marks[1:] {
		kind := m.after & 1
		if !l.mixed[kind] {
			continue
		}
		v := l.valueAtRisk[t]
		eta := x[kind] + x[2]*v
		rate, weight, onePlus := logisticAt(eta)
		logs.add(onePlus)
		linear += max(eta, 0) - float64(m.hit)*eta
		residual := rate - float64(m.hit)
		residuals[kind], weights[kind], weighted[kind] = residuals[kind]+residual, weights[kind]+weight, weighted[kind]+weight*v
		slope, curvature = slope+residual*v, curvature+weight*v*v
	}
	const ridge = 1e-12 // for a parameter that has no effect
	l.gradient = [3]float64{residuals[0], residuals[1], slope}
	l.hessian = [3][3]float64{{weights[0] + ridge, 0, weighted[0]}, {0, weights[1] + ridge, weighted[1]}, {0, 0, curvature + ridge}}
	return linear + logs.total()
}

// logisticAt returns 1/(1+e^-eta), its derivative, and 1+e^-|eta|.
func logisticAt(eta float64) (rate, slope, onePlus float64) {
	small := math.Exp(-math.Abs(eta))
	per := 1 / (1 + small)
	if rate = per; eta < 0 {
		rate = small * per
	}
	return rate, small * per * per, 1 + small
}
