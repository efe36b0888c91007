package locscale

import (
	"math"
	"sync"
)

// shaped is a density with values for its parameters.
type shaped struct {
	density density
	shape   []float64
}

func (s shaped) halfMoments(order float64) [2]float64 { return s.density.halfMoments(s.shape, order) }

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

// evenHalves splits a symmetric density's absolute moment, given its logarithm.
func evenHalves(logMoment float64) [2]float64 {
	half := math.Exp(logMoment) / 2
	return [2]float64{half, half}
}

func (normal) halfMoments(_ []float64, order float64) [2]float64 {
	return evenHalves(order/2*math.Ln2 + logGamma((order+1)/2) - logGamma(0.5))
}

func (student) halfMoments(theta []float64, order float64) [2]float64 {
	nu := 1 / theta[0]
	if order >= nu {
		return evenHalves(math.Inf(1))
	}
	return evenHalves(order/2*math.Log(nu-2) + logGamma((order+1)/2) + logGamma((nu-order)/2) - logGamma(0.5) - logGamma(nu/2))
}

func (ged) halfMoments(theta []float64, order float64) [2]float64 {
	nu := theta[0]
	return evenHalves(order/2*(logGamma(1/nu)-logGamma(3/nu)) + logGamma((order+1)/nu) - logGamma(1/nu))
}

// halfMoments integrates on each side of 0 and of the mode, where the integrand
// is not smooth.
func (skewed) halfMoments(theta []float64, order float64) (halves [2]float64) {
	if order >= 1/theta[0] {
		return evenHalves(math.Inf(1))
	}
	s := termsOfSkewed(theta)
	integrand := func(z float64) float64 {
		side := s.side(z)
		q := s.slope[side].v*z + s.intercept[side].v
		return math.Exp(order*math.Log(math.Abs(z)) + s.constant.v - s.power.v*math.Log(1+q*q))
	}
	for _, node := range halfLine() {
		halves[0] += node.weight * integrand(max(s.mode, 0)+node.x)
		halves[1] += node.weight * integrand(min(s.mode, 0)-node.x)
		if share := 1 / (1 + node.x); share > 1e-12 {
			halves[sideOf(s.mode)] += node.weight * math.Abs(s.mode) * share * share * integrand(s.mode*share)
		}
	}
	return halves
}

type node struct{ x, weight float64 }

// halfLine is Takahasi and Mori's rule for an integral from 0 to infinity. Its
// nodes reach 1e130, for integrands that fall barely faster than 1/x.
var halfLine = sync.OnceValue(func() (nodes []node) {
	const step = 1.0 / 16
	for u := -3.5; u < 6; u += step {
		x := math.Exp(math.Pi / 2 * math.Sinh(u))
		nodes = append(nodes, node{x, step * x * math.Pi / 2 * math.Cosh(u)})
	}
	return nodes
})
