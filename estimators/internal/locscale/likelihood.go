package locscale

import (
	"slices"

	"github.com/tailwatch/tailwatch/internal/optimize"
)

// spec is the three parts of a likelihood. Their parameters lie in one vector,
// in this order.
type spec struct {
	mean       mean
	volatility volatility
	density    density

	volatilityAt, densityAt, size int
}

func newSpec(m mean, v volatility, d density) spec {
	s := spec{mean: m, volatility: v, density: d, volatilityAt: len(m.parameters())}
	s.densityAt = s.volatilityAt + len(v.parameters())
	s.size = s.densityAt + len(d.parameters())
	return s
}

func (s *spec) split(theta []float64) (ofMean, ofVolatility, ofDensity []float64) {
	return theta[:s.volatilityAt], theta[s.volatilityAt:s.densityAt], theta[s.densityAt:s.size]
}

func (s *spec) parameters() []parameter {
	return slices.Concat(s.mean.parameters(), s.volatility.parameters(), s.density.parameters())
}

func (s *spec) rescale(theta []float64, factor float64) {
	m, v, d := s.split(theta)
	s.mean.rescale(m, factor)
	s.volatility.rescale(v, factor)
	s.density.rescale(d, factor)
}

// reported returns the parameters as users know them, in the unit of returns
// that were divided by scale.
func (s *spec) reported(theta []float64, scale float64) []float64 {
	values := slices.Clone(theta)
	s.rescale(values, scale)
	if r, ok := s.volatility.(recast); ok {
		_, v, d := s.split(values)
		r.report(v, shaped{s.density, d})
	}
	for i, parameter := range s.parameters() {
		if parameter.inverse {
			values[i] = 1 / values[i]
		}
	}
	return values
}

func (s *spec) persistence(theta []float64) float64 {
	_, v, d := s.split(theta)
	return s.volatility.persistence(v, shaped{s.density, d})
}

// kinked reports whether the likelihood has a kink wherever the mean meets a return.
func (s *spec) kinked() bool {
	_, inVolatility := s.volatility.(kinked)
	_, inDensity := s.density.(kinked)
	return s.volatilityAt > 0 && (inVolatility || inDensity)
}

func (s *spec) region() optimize.Region {
	region := optimize.Region{Lower: make([]float64, s.size), Upper: make([]float64, s.size), Constraints: s.mean.constraints()}
	for i, parameter := range s.parameters() {
		region.Lower[i], region.Upper[i] = parameter.lower, parameter.upper
	}
	for _, constraint := range s.volatility.constraints() {
		weights := make([]float64, s.size)
		copy(weights[s.volatilityAt:], constraint.Weights)
		region.Constraints = append(region.Constraints, optimize.Constraint{Weights: weights, Least: constraint.Least})
	}
	return region
}

func (s *spec) filterMean(theta []float64, p *pass) {
	s.mean.filter(theta[:s.volatilityAt], p)
	p.meanSquare = dot(p.residuals, p.residuals) / float64(len(p.residuals))
}

func (s *spec) filter(theta []float64, p *pass) {
	s.filterMean(theta, p)
	s.volatility.filter(theta[s.volatilityAt:s.densityAt], p)
}

// likelihood is the negative log-likelihood of a window, as an objective.
type likelihood struct {
	*spec
	pass  *pass
	theta []float64
}

func (l *likelihood) Value(theta []float64) float64 {
	l.theta = append(l.theta[:0], theta...)
	l.filter(theta, l.pass)
	return -l.density.logLikelihood(theta[l.densityAt:], l.pass.residuals, l.pass.variances)
}

func (l *likelihood) Derivatives(gradient, hessian []float64) {
	p := l.pass
	clear(gradient)
	clear(hessian)
	p.gradient, p.hessian = gradient, hessian
	m, v, d := l.split(l.theta)
	l.density.differentiate(d, p)
	l.mean.differentiate(m, p)
	l.volatility.differentiate(v, p)
	l.mean.curve(m, p)
	p.chainVariance()
	p.chainResidual()
	for i := range gradient {
		gradient[i] = -gradient[i]
		for j := i; j < l.size; j++ {
			hessian[i*l.size+j] = -hessian[i*l.size+j]
			hessian[j*l.size+i] = hessian[i*l.size+j]
		}
	}
}

// chainVariance adds the terms of the chain rule that end in a derivative of
// the variance.
func (p *pass) chainVariance() {
	weighted := p.work[0]
	for i, dVariance := range p.dVariance {
		p.gradient[i] += dot(p.lv, dVariance)
		if i < len(p.dResidual) {
			multiplyAdd(weighted, p.lvv, dVariance, p.lev, p.dResidual[i])
		} else {
			multiply(weighted, p.lvv, dVariance)
		}
		for j := i; j < len(p.dVariance); j++ {
			p.addHessian(i, j, dot(weighted, p.dVariance[j]))
		}
		for s, lsv := range p.lsv {
			p.addHessian(i, len(p.dVariance)+s, dot(lsv, dVariance))
		}
	}
}

// chainResidual adds those that end in a derivative of the residual.
func (p *pass) chainResidual() {
	weighted := p.work[0]
	for i, dResidual := range p.dResidual {
		p.gradient[i] += dot(p.le, dResidual)
		multiplyAdd(weighted, p.lee, dResidual, p.lev, p.dVariance[i])
		for j := i; j < len(p.dResidual); j++ {
			p.addHessian(i, j, dot(weighted, p.dResidual[j]))
		}
		for s, lse := range p.lse {
			p.addHessian(i, len(p.dVariance)+s, dot(lse, dResidual))
		}
	}
}
