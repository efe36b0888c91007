package optimize

import (
	"errors"
	"math"
	"slices"
)

const (
	// nearMinimum is the predicted gain below which a step that fails is blamed
	// on a kink, and not on the function's being far from quadratic.
	nearMinimum = 1.0
	patience    = 25 // steps after which any failure is
	maxCuts     = 16
	maxFailures = 10
)

// ErrJammed says that kinks stopped a search, whose point is the best so far.
var ErrJammed = errors.New("the search jammed among kinks")

// passKink takes one step, and reports whether it was the last.
func (s *search) passKink(q *quadratic, step []float64, gain float64) (done bool, err error) {
	if s.try(step, 1, gain/10) {
		return false, nil
	}
	if s.failures++; s.failures > maxFailures {
		return true, ErrJammed
	}
	moved, settled := s.cutPlanes(q, step)
	if settled {
		return true, nil
	}
	if !moved && !s.descend(step, gain, 0.5, 1e-3) {
		return true, ErrJammed
	}
	return false, nil
}

// cutPlanes follows a full step that failed. Halving it would stall at a kink
// with the other variables unsettled. Instead each failed trial adds a cutting
// plane to the quadratic model, which then has the kink too and steps along it
// (a bundle method). It reports whether x moved, or is already the minimum.
func (s *search) cutPlanes(q *quadratic, step []float64) (moved, settled bool) {
	n := len(s.x)
	b := newBundle(q, s.region)
	defer b.recycle()
	slope, unused, x := make([]float64, n), make([]float64, n*n), append(slices.Clone(s.x), 0)
	for range maxCuts {
		if !finite(s.tried) {
			break
		}
		s.Steps++
		s.f.Derivatives(slope, unused)
		b.cut(q, s.x, step, s.tried-s.Value, slope)
		wide, ok := b.minimise(x)
		if !ok {
			break
		}
		step = wide[:n]
		gain := -dot(q.gradient, step) - wide[n]
		if gain < tolerance {
			s.try(step, 1, -tolerance)
			return false, true
		}
		if s.try(step, 1, gain/10) {
			return true, false
		}
	}
	return false, false
}

// bundle is a quadratic with one more variable: the height of the highest cut.
type bundle struct{ *quadratic }

func newBundle(q *quadratic, region Region) bundle {
	n := q.n
	b := bundle{newQuadratic(Region{
		Lower: append(slices.Clone(region.Lower), 0), Upper: append(slices.Clone(region.Upper), math.Inf(1)),
		Constraints: region.Constraints,
	}, n+1)}
	copy(b.gradient, q.gradient)
	for i := range n { // the Hessian as it was made convex
		for j := range n {
			b.hessian[i*(n+1)+j] = dot(q.factor[i*n:i*n+min(i, j)+1], q.factor[j*n:])
		}
	}
	b.gradient[n], b.hessian[len(b.hessian)-1] = 1, 0.01 // the solver needs some curvature
	return b
}

// cut adds the tangent to what the quadratic missed, at the end of a step that
// changed the function by rise and found the given slope.
func (b bundle) cut(q *quadratic, x, step []float64, rise float64, slope []float64) {
	n := q.n
	weights, missed := make([]float64, n+1), rise
	for i, g := range q.gradient {
		bend := dot(step, b.hessian[i*(n+1):])
		weights[i], missed = g+bend-slope[i], missed-step[i]*(g+bend/2)
	}
	weights[n] = 1
	// Where the function is not convex the tangent may pass above x itself.
	depth := math.Abs(missed + dot(step, weights))
	b.rows, b.slack = append(b.rows, Constraint{weights, dot(x, weights) - depth}), append(b.slack, 0)
}
