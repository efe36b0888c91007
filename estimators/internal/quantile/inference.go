package quantile

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

const (
	// Central differences with this step keep about eight digits.
	differenceStep = 1e-7
	// A matrix worse conditioned than this, at unit diagonal, counts as singular.
	worstCondition = 1e12
)

// residuals returns each day's L - V in units of scale, and leaves the recursion as it is.
func (f *filter) residuals(returns []float64, scale float64, w *workspace) []float64 {
	trial, residuals := *f, make([]float64, len(returns))
	for t, v := range trial.run(returns, w) {
		residuals[t] = (f.Side.Loss(returns[t]) - v) / scale
	}
	return residuals
}

// gradients returns, for each parameter, the derivative of each day's V, both
// in units of scale. Differences spare every recursion its own derivatives.
func (f *filter) gradients(returns []float64, scale float64, w *workspace) [][]float64 {
	var gradients [][]float64
	for j, term := range f.rule.terms() {
		up, down, step := *f, *f, differenceStep*math.Pow(scale, term.degree)
		up.beta[j] += step
		down.beta[j] -= step
		gradient := slices.Clone(up.run(returns, w))
		floats.Sub(gradient, down.run(returns, w))
		floats.Scale(1/(2*differenceStep*scale), gradient)
		gradients = append(gradients, gradient)
	}
	return gradients
}

// inferExpectile judges a recursion that was fitted to the expectile at a level.
func (f *filter) inferExpectile(returns []float64, level float64) model.Inference {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	scale := model.Scale(returns)
	residuals := f.residuals(returns, scale, w)
	inference := model.NoInference()
	inference.Objective = scale * scale * w.expectiles.sum(residuals, level)
	inference.Persistence = f.rule.persistence(&f.beta)
	inference.StdErrors = inUnits(expectileErrors(f.gradients(returns, scale, w), residuals, level), f.rule.terms(), scale)
	return inference
}

// quantileErrors returns Engle and Manganelli's standard errors, which take
// the density at the quantile from the residuals nearest zero.
func quantileErrors(gradients [][]float64, residuals []float64, level float64) []float64 {
	distances := make([]float64, len(residuals))
	for t, residual := range residuals {
		distances[t] = math.Abs(residual)
	}
	slices.Sort(distances)
	return errorsWithin(distances[neighbours(len(residuals), len(gradients), 1-level)-1], gradients, residuals, level)
}

// errorsWithin estimates the density from the days with |L - V| <= bandwidth.
// The errors are NaN where that is 0, because the fit is exact.
func errorsWithin(bandwidth float64, gradients [][]float64, residuals []float64, level float64) []float64 {
	return sandwich(gradients, func(t int) (curvature, variance float64) {
		if bandwidth >= differenceStep && math.Abs(residuals[t]) <= bandwidth {
			curvature = 1 / (2 * bandwidth)
		}
		return curvature, level * (1 - level)
	})
}

// expectileErrors returns Newey and Powell's standard errors. At a level of
// one half they are White's for least squares.
func expectileErrors(gradients [][]float64, residuals []float64, level float64) []float64 {
	return sandwich(gradients, func(t int) (curvature, variance float64) {
		weight := 1 - level
		if residuals[t] > 0 {
			weight = level
		}
		return weight, weight * weight * residuals[t] * residuals[t]
	})
}

// sandwich returns the roots of the diagonal of D^-1 A D^-1, or NaN where D is
// singular. With g the gradient of V, D sums g g' times the curvature of each
// day's loss, and A sums it times the variance of that loss's slope.
func sandwich(gradients [][]float64, day func(t int) (curvature, variance float64)) []float64 {
	k := len(gradients)
	stdErrors, norms := slices.Repeat([]float64{math.NaN()}, k), make([]float64, k)
	for j, gradient := range gradients {
		norms[j] = math.Sqrt(dot(gradient, gradient))
	}
	a, d, g := mat.NewSymDense(k, nil), mat.NewSymDense(k, nil), mat.NewVecDense(k, nil)
	for t := range gradients[0] {
		for j, gradient := range gradients {
			g.SetVec(j, gradient[t]/norms[j])
		}
		curvature, variance := day(t)
		d.SymRankOne(d, curvature, g)
		a.SymRankOne(a, variance, g)
	}
	var factor mat.Cholesky
	var inverse mat.SymDense
	if !factor.Factorize(d) || factor.Cond() > worstCondition || factor.InverseTo(&inverse) != nil {
		return stdErrors
	}
	var covariance mat.Dense
	covariance.Product(&inverse, a, &inverse)
	for j, norm := range norms {
		stdErrors[j] = math.Sqrt(covariance.At(j, j)) / norm
	}
	return stdErrors
}

// neighbours is how many of n days estimate the density at the quantile. It
// gives the published 40 at p = 1% and 60 at 5% for n = 2,892, and grows as
// n^(2/3), Hall and Sheather's rate. A fit passes through k days exactly, so
// it is at least 3k.
func neighbours(n, k int, p float64) int {
	count := 40 * math.Pow(p/0.01, 0.25) * math.Pow(float64(n)/2892, 2.0/3)
	return min(max(int(math.Round(count)), 3*k), n)
}
