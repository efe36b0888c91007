package locscale

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tailwatch/tailwatch/internal/optimize"
)

// withinPersistence searches an aparch likelihood, at first without the limit,
// which seldom binds.
func (l *likelihood) withinPersistence(minimise minimiser, region optimize.Region, theta []float64) maximum {
	found := seek(minimise, l, region, theta)
	if l.persistence(theta) > maxPersistence {
		return l.restrain(minimise, region, theta)
	}
	return found
}

// restrain repeats the search for an aparch maximum that is too persistent. It
// multiplies the weights of rises and falls by their half moments, so that
// persistence is a plain sum.
func (l *likelihood) restrain(minimise minimiser, region optimize.Region, theta []float64) maximum {
	r, x := &restrained{likelihood: l}, slices.Clone(theta)
	own := x[l.volatilityAt:]
	moments := r.moments(own[deltaAt:])
	if math.IsInf(moments[0], 1) {
		own[deltaAt] = 2 // every density has a variance
		moments = r.moments(own[deltaAt:])
	}
	own[riseAt], own[fallAt] = own[riseAt]*moments[0], own[fallAt]*moments[1]
	shrink := min(maxPersistence/(own[riseAt]+own[fallAt]+own[betaAt]), 1)
	weights := make([]float64, l.size)
	for i := riseAt; i <= betaAt; i++ {
		own[i], weights[l.volatilityAt+i] = shrink*own[i], -1
	}
	region.Constraints = append(slices.Clip(region.Constraints), optimize.Constraint{Weights: weights, Least: -maxPersistence})
	found := seek(minimise, r, region, x)
	found.theta = r.original(x)
	return found
}

// restrained is an aparch likelihood in the variables of restrain.
type restrained struct {
	*likelihood
}

// moments is given delta and the density's parameters, which end theta.
func (r *restrained) moments(end []float64) [2]float64 { return r.density.halfMoments(end[1:], end[0]) }

func (r *restrained) original(x []float64) []float64 {
	theta := slices.Clone(x)
	for side, moment := range r.moments(x[r.volatilityAt+deltaAt:]) {
		theta[r.volatilityAt+riseAt+side] /= moment
		if math.IsInf(moment, 1) {
			theta[r.volatilityAt+riseAt+side] = math.NaN()
		}
	}
	return theta
}

func (r *restrained) Value(x []float64) float64 { return r.likelihood.Value(r.original(x)) }

// Derivatives applies the chain rule to weight = x exp(g), with g = -ln(moment).
func (r *restrained) Derivatives(gradient, hessian []float64) {
	r.likelihood.Derivatives(gradient, hessian)
	n, end := r.size, r.volatilityAt+deltaAt
	jacobian, curvature := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for i := range n {
		jacobian.Set(i, i, 1)
	}
	for side, g := range r.differenceMoments() {
		at := r.volatilityAt + riseAt + side
		weight, factor := r.theta[at], math.Exp(g.value)
		jacobian.Set(at, at, factor)
		for i := range n - end {
			jacobian.Set(at, end+i, weight*g.first[i])
			curvature.Set(at, end+i, gradient[at]*factor*g.first[i])
			curvature.Set(end+i, at, gradient[at]*factor*g.first[i])
			for j := range n - end {
				curvature.RawRowView(end + i)[end+j] += gradient[at] * weight * (g.second[i][j] + g.first[i]*g.first[j])
			}
		}
	}
	h, half := mat.NewDense(n, n, hessian), new(mat.Dense)
	half.Mul(h, jacobian)
	h.Mul(jacobian.T(), half)
	h.Add(h, curvature)
	mat.NewVecDense(n, gradient).MulVec(jacobian.T(), mat.NewVecDense(n, slices.Clone(gradient)))
}

// differenced is a function of delta and up to two more parameters.
type differenced struct {
	value  float64
	first  [3]float64
	second [3][3]float64
}

// differenceMoments differentiates each side's g by central differences, since
// the skewed t's moments have no formula. They cost no pass over the window.
func (r *restrained) differenceMoments() (g [2]differenced) {
	const step = 1e-4
	end := r.theta[r.volatilityAt+deltaAt:]
	at := func(shift float64, moved ...int) [2]float64 {
		y := slices.Clone(end)
		for _, i := range moved {
			y[i] += shift
		}
		moments := r.moments(y)
		return [2]float64{-math.Log(moments[0]), -math.Log(moments[1])}
	}
	middle := at(0)
	for i := range end {
		up, down := at(step, i), at(-step, i)
		for s := range g {
			g[s].value, g[s].first[i] = middle[s], (up[s]-down[s])/(2*step)
			g[s].second[i][i] = (up[s] - 2*middle[s] + down[s]) / (step * step)
		}
		for j := range i {
			up, down = at(step, i, j), at(-step, i, j)
			for s := range g {
				second := &g[s].second
				second[i][j] = ((up[s]-2*middle[s]+down[s])/(step*step) - second[i][i] - second[j][j]) / 2
				second[j][i] = second[i][j]
			}
		}
	}
	return g
}
