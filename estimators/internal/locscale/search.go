package locscale

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/internal/optimize"
)

// quickSteps is how many Newton steps a search needs from a start that is
// already on the slope of a clear maximum.
const quickSteps = 10

// equalMaxima is a margin that keeps rounding from choosing between maxima.
const equalMaxima = 1e-6

// maximum is the outcome of maximising a likelihood.
type maximum struct {
	theta []float64
	optimize.Result
	err error
}

// maximise searches from the last fit, if there is one, and otherwise from the
// first of the volatility's starts. The likelihood of a window with an
// outlier, or with little clustering, has several maxima; a search that fails,
// is slow or ends somewhere odd is the sign, and then every start is tried.
func (s *spec) maximise(p *pass, last []float64) maximum {
	var starts [][]float64
	if last == nil {
		starts = s.starts(p)
		last, starts = starts[0], starts[1:]
	}
	best := s.climb(p, last)
	if best.err == nil && best.Steps <= quickSteps && s.volatility.typical(best.theta[s.volatilityAt:s.densityAt]) {
		return best
	}
	if starts == nil {
		starts = s.starts(p)
	}
	for _, start := range starts {
		if other := s.climb(p, start); other.err == nil && (best.err != nil || other.Value < best.Value-equalMaxima) {
			best = other
		}
	}
	return best
}

// climb moves theta to the maximum on whose slope it lies.
func (s *spec) climb(p *pass, theta []float64) maximum {
	l, region := &likelihood{spec: s, pass: p}, s.region()
	switch _, isPower := s.volatility.(aparch); {
	case isPower:
		return l.climbPower(region, theta)
	case s.kinked():
		return seek(l.pastKinks, l, region, theta)
	}
	return seek(optimize.Newton, l, region, theta)
}

// minimiser moves x to a minimum of f, which is a likelihood in some variables.
type minimiser func(f optimize.Objective, region optimize.Region, x []float64) (optimize.Result, error)

func seek(minimise minimiser, f optimize.Objective, region optimize.Region, x []float64) maximum {
	result, err := minimise(f, region, x)
	if err != nil {
		err = fmt.Errorf("maximising the likelihood: %w", err)
	}
	return maximum{x, result, err}
}

// pastKinks meets a jam by holding the mean, settling the rest and trying again.
func (l *likelihood) pastKinks(f optimize.Objective, region optimize.Region, x []float64) (result optimize.Result, err error) {
	const rounds = 3
	steps := 0
	for range rounds {
		result, err = optimize.NewtonWithKinks(f, region, x)
		if steps += result.Steps; !errors.Is(err, optimize.ErrJammed) {
			break
		}
		result, err = l.holdingMean(f, region, x)
		if steps += result.Steps; err != nil {
			break
		}
	}
	result.Steps = steps
	return result, err
}

func (s *spec) starts(p *pass) [][]float64 {
	theta := make([]float64, s.size)
	m, v, d := s.split(theta)
	s.mean.start(m, p.returns)
	s.density.start(d)
	s.filterMean(theta, p)
	var starts [][]float64
	for _, start := range s.volatility.starts(p.meanSquare) {
		copy(v, start)
		starts = append(starts, slices.Clone(theta))
	}
	return starts
}

// checkSpread refuses residuals that no distribution of unit variance could
// give: by Chebyshev's inequality at most 1% lie beyond 10, and this allows 2%.
// They come of a likelihood that grows without limit as the variance shrinks
// onto many equal returns, and would forecast almost no risk.
func checkSpread(p *pass) error {
	far, variances := 0, p.variances[:len(p.residuals)]
	for t, e := range p.residuals {
		if e*e < 100*variances[t] {
			continue
		}
		z := math.Abs(standardise(e, variances[t]))
		if !(z <= math.MaxFloat64) {
			return errCollapsed
		}
		if z > 10 {
			far++
		}
	}
	if far > 1+len(variances)/50 {
		return errCollapsed
	}
	return nil
}
