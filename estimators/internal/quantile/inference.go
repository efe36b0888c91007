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

func (c *caviar) Infer(returns []float64) model.Inference {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	scale := model.Scale(returns)
	trial := c.filter // a copy: judging a fit must not move its recursion
	objective, distances := 0.0, make([]float64, len(returns))
	for t, v := range trial.run(returns, w) {
		excess := c.Side.Loss(returns[t]) - v
		objective += max(c.Level*excess, (c.Level-1)*excess)
		distances[t] = math.Abs(excess) / scale
	}
	stdErrors := sandwich(c.gradients(returns, scale, w), distances, 1-c.Level)
	for j, degree := range c.rule.degrees() {
		stdErrors[j] *= math.Pow(scale, degree)
	}
	return model.Inference{LogLikelihood: math.NaN(), Objective: objective, StdErrors: stdErrors}
}

// gradients returns, for each parameter, the derivative of each day's V, both
// in units of scale. Differences spare every recursion its own derivatives.
func (f *filter) gradients(returns []float64, scale float64, w *workspace) [][]float64 {
	var gradients [][]float64
	for j, degree := range f.rule.degrees() {
		up, down, step := *f, *f, differenceStep*math.Pow(scale, degree)
		up.beta[j] += step
		down.beta[j] -= step
		gradient := slices.Clone(up.run(returns, w))
		floats.Sub(gradient, down.run(returns, w))
		floats.Scale(1/(2*differenceStep*scale), gradient)
		gradients = append(gradients, gradient)
	}
	return gradients
}

// sandwich returns Engle and Manganelli's standard errors, the roots of the
// diagonal of p(1-p) D^-1 A D^-1. A sums g g' over all days, g being the
// gradient of V; D sums it over the days with |L - V| <= c, and divides by 2c.
// They are NaN where D is singular, or c is 0 because the fit is exact.
func sandwich(gradients [][]float64, distances []float64, p float64) []float64 {
	k := len(gradients)
	stdErrors := slices.Repeat([]float64{math.NaN()}, k)
	bandwidth := slices.Sorted(slices.Values(distances))[neighbours(len(distances), k, p)-1]

	norms := make([]float64, k)
	for j, gradient := range gradients {
		norms[j] = math.Sqrt(floats.Dot(gradient, gradient))
	}
	all, near, g := mat.NewSymDense(k, nil), mat.NewSymDense(k, nil), mat.NewVecDense(k, nil)
	for t, distance := range distances {
		for j, gradient := range gradients {
			g.SetVec(j, gradient[t]/norms[j])
		}
		all.SymRankOne(all, 1, g)
		if distance <= bandwidth {
			near.SymRankOne(near, 1, g)
		}
	}
	var factor mat.Cholesky
	var inverse mat.SymDense
	if bandwidth < differenceStep || !factor.Factorize(near) || factor.Cond() > worstCondition || factor.InverseTo(&inverse) != nil {
		return stdErrors
	}
	var covariance mat.Dense
	covariance.Product(&inverse, all, &inverse)
	for j, norm := range norms {
		stdErrors[j] = 2 * bandwidth * math.Sqrt(p*(1-p)*covariance.At(j, j)) / norm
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
