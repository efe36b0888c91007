// Package optimize minimises functions of a few variables under bounds
// and linear constraints, which gonum's optimisers do not take. Fits often end
// on one: a persistence of 1, a coefficient of 0.
package optimize

import (
	"errors"
	"math"
)

// Objective is a function to minimise, on the scale of a log-likelihood.
type Objective interface {
	// Value returns the function at x, or NaN or +Inf where it is undefined.
	Value(x []float64) float64
	// Derivatives overwrites the gradient and the Hessian (by rows) with those
	// at the point last given to Value, whose work it may reuse.
	Derivatives(gradient, hessian []float64)
}

// Impatient is an Objective that may need less than its minimum.
type Impatient interface {
	// Enough ends the search at a value, from which a step is predicted to gain
	// half of gain.
	Enough(value, gain float64) bool
}

// Constraint demands that Weights·x >= Least. Weights left off the end are 0.
type Constraint struct {
	Weights []float64
	Least   float64
}

// Region is where the variables may lie. A bound may be infinite.
type Region struct {
	Lower, Upper []float64
	Constraints  []Constraint
}

// Result describes a minimum.
type Result struct {
	Value float64
	Steps int // evaluations of the derivatives
}

const (
	maxSteps    = 200
	polishSteps = 6
	shortest    = 1e-12 // share of a step
	// tolerance is the predicted gain below which one more step ends the
	// search. Convergence is quadratic, so about its square is left.
	tolerance = 1e-7
	// stalled is the predicted gain that rounding or a kink may keep a step
	// from realising.
	stalled = 1e-4
	// sufficient is the share of the predicted gain that a step must realise.
	sufficient = 1e-4
)

var (
	errUndefined = errors.New("the objective is not finite")
	errStuck     = errors.New("the search stopped short of an optimum")
)

// Newton moves x, which must satisfy the region's constraints, to a local
// minimum. Each step minimises the quadratic model within the region, and is
// halved until the function falls.
func Newton(f Objective, region Region, x []float64) (Result, error) {
	return newton(f, region, x, halving)
}

// NewtonWithKinks is Newton for a function whose slope jumps, or all but jumps,
// as that of a sum of absolute values does. The minimum may lie on a kink.
// Among many it may stop with [ErrJammed].
func NewtonWithKinks(f Objective, region Region, x []float64) (Result, error) {
	return newton(f, region, x, cutting)
}

// Polish is Newton from so near a smooth minimum that a few full steps reach
// it. It fails if they do not.
func Polish(f Objective, region Region, x []float64) (Result, error) {
	return newton(f, region, x, fullSteps)
}

// method is what a search does when a full step fails.
type method int

const (
	halving method = iota
	cutting
	fullSteps
)

func newton(f Objective, region Region, x []float64, how method) (Result, error) {
	region.clamp(x)
	s := search{f: f, region: region, x: x, trial: make([]float64, len(x))}
	s.Value = f.Value(x)
	q := newQuadratic(region, len(x))
	defer q.recycle()
	for s.Steps < maxSteps {
		if !finite(s.Value) {
			return s.Result, errUndefined
		}
		s.Steps++
		f.Derivatives(q.gradient, q.hessian)
		step, ok := q.minimise(x)
		if !ok {
			return s.Result, errUndefined
		}
		gain := -dot(q.gradient, step)
		if impatient, ok := f.(Impatient); ok && impatient.Enough(s.Value, gain) {
			return s.Result, nil
		}
		if gain < tolerance {
			s.try(step, 1, -tolerance) // so small a gain may be lost in rounding
			return s.Result, nil
		}
		if how == fullSteps {
			if s.Steps == polishSteps || !s.try(step, 1, gain/10) {
				break
			}
			continue
		}
		if how == cutting && (gain < nearMinimum || s.Steps > patience) {
			if done, err := s.passKink(q, step, gain); done {
				return s.Result, err
			}
			continue
		}
		if !s.descend(step, gain, 1, shortest) {
			if gain < stalled {
				return s.Result, nil
			}
			break
		}
	}
	return s.Result, errStuck
}

type search struct {
	Result
	f        Objective
	region   Region
	x, trial []float64
	tried    float64 // the function at trial
	failures int     // of full steps near kinks
}

func (s *search) descend(step []float64, gain, longest, least float64) bool {
	for length := longest; length > least; length /= 2 {
		if s.try(step, length, sufficient*length*gain) {
			return true
		}
	}
	return false
}

// try takes a share of a step if that lowers the function by more than least.
func (s *search) try(step []float64, length, least float64) bool {
	for i := range s.x {
		s.trial[i] = s.x[i] + length*step[i]
	}
	s.region.clamp(s.trial)
	s.tried = s.f.Value(s.trial)
	if !(s.tried < s.Value-least) {
		return false
	}
	copy(s.x, s.trial)
	s.Value = s.tried
	return true
}

func (r Region) clamp(x []float64) {
	for i := range x {
		x[i] = min(max(x[i], r.Lower[i]), r.Upper[i])
	}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
