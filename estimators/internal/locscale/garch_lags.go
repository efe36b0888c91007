package locscale

import (
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/optimize"
)

// longGARCH is v = omega + alpha e² + alpha2 e'² + beta v + beta2 v', from the
// last two days, with either second lag or both.
type longGARCH struct {
	arch, garch int
}

func buildGARCH(options model.Options) volatility {
	if g := (longGARCH{options.Int("arch"), options.Int("garch")}); g.arch > 1 || g.garch > 1 {
		return g
	}
	return garch{}
}

func (g longGARCH) split(theta []float64) (omega float64, alpha, beta [maxLags]float64) {
	copy(alpha[:], theta[1:1+g.arch])
	copy(beta[:], theta[1+g.arch:])
	return theta[0], alpha, beta
}

func (g longGARCH) parameters() []parameter {
	parameters := []parameter{{name: "omega", lower: leastOmega, upper: math.Inf(1)}}
	for _, name := range slices.Concat([]string{"alpha", "alpha2"}[:g.arch], []string{"beta", "beta2"}[:g.garch]) {
		parameters = append(parameters, parameter{name: name, upper: math.Inf(1)})
	}
	return parameters
}

func (g longGARCH) constraints() []optimize.Constraint {
	return []optimize.Constraint{{Weights: []float64{0, -1, -1, -1, -1}[:1+g.arch+g.garch], Least: -maxPersistence}}
}

func (longGARCH) isQuadratic() {}

func (longGARCH) rescale(theta []float64, factor float64) { theta[0] *= factor * factor }

func (longGARCH) persistence(theta []float64, _ shaped) float64 { return model.Sum(theta[1:]) }

// starts are those of GARCH(1,1), and one that leans on the second variance.
func (g longGARCH) starts(variance float64) (starts [][]float64) {
	add := func(omega float64, alpha, beta []float64) {
		starts = append(starts, slices.Concat([]float64{omega}, alpha[:g.arch], beta[:g.garch]))
	}
	for _, short := range (garch{}).starts(variance) {
		add(short[0], []float64{short[1], 0}, []float64{short[2], 0})
	}
	if g.garch > 1 {
		alpha := 0.15 / float64(g.arch)
		add(0.04*variance, []float64{alpha, alpha}, []float64{0.1, 0.71})
	}
	return starts
}

// typical is never so with two variances, either of which may take the weight.
func (g longGARCH) typical(theta []float64) bool {
	_, alpha, beta := g.split(theta)
	return g.garch == 1 && alpha[0]+alpha[1] > 0.03 && beta[0] > 0.7
}

func (g longGARCH) next(theta []float64, before *past) float64 {
	v, alpha, beta := g.split(theta)
	for lag, e := range before.residuals {
		v += alpha[lag]*e*e + beta[lag]*before.variances[lag]
	}
	return v
}

func (g longGARCH) filter(theta []float64, p *pass) {
	omega, alpha, beta := g.split(theta)
	last, earlier := p.meanSquare, p.meanSquare
	for t, e := range p.residuals {
		p.variances[t] = omega + alpha[0]*last + alpha[1]*earlier
		last, earlier = e*e, last
	}
	recur(p.variances, beta[0], beta[1], p.meanSquare)
}

func (g longGARCH) differentiate(theta []float64, p *pass) {
	_, alpha, beta := g.split(theta)
	adjoint := p.work[1]
	copy(adjoint, p.lv)
	recurBack(adjoint, beta[0], beta[1])
	g.differentiateOwn(beta, p)
	g.differentiateMean(alpha, beta, adjoint, p)
	for lag := range g.garch {
		for i, dVariance := range p.dVariance {
			p.addCross(i, len(p.dResidual)+1+g.arch+lag, dot(adjoint[lag+1:], dVariance))
		}
	}
}

func (g longGARCH) differentiateOwn(beta [maxLags]float64, p *pass) {
	own, squares := p.dVariance[len(p.dResidual):], p.work[0]
	multiply(squares, p.residuals, p.residuals)
	for t := range own[0] {
		own[0][t] = 1
	}
	for lag := range g.arch {
		delay(own[1+lag], squares, lag+1, 1, p.meanSquare)
	}
	for lag := range g.garch {
		delay(own[1+g.arch+lag], p.variances, lag+1, 1, p.meanSquare)
	}
	for _, column := range own {
		recur(column, beta[0], beta[1], 0)
	}
}

func (g longGARCH) differentiateMean(alpha, beta [maxLags]float64, adjoint []float64, p *pass) {
	n, omega := len(adjoint), len(p.dResidual)
	early := [maxLags]float64{adjoint[0], adjoint[0] + adjoint[1]} // days on which each lag is before the window
	for i, dResidual := range p.dResidual {
		before, halves := p.dMeanSquare(i), p.work[0]
		multiply(halves, p.residuals, dResidual)
		last, earlier := before, before
		for t, half := range halves {
			p.dVariance[i][t] = alpha[0]*last + alpha[1]*earlier
			last, earlier = 2*half, last
		}
		recur(p.dVariance[i], beta[0], beta[1], before)
		for lag := range g.arch {
			p.addHessian(i, omega+1+lag, 2*dot(adjoint[lag+1:], halves)+early[lag]*before)
		}
		for lag := range g.garch {
			p.addHessian(i, omega+1+g.arch+lag, early[lag]*before)
		}
	}
	inFirst := ((alpha[0]+beta[0])*early[0] + (alpha[1]+beta[1])*early[1]) / float64(n)
	var next, later float64
	for t := n - 1; t >= 0; t-- {
		weight := 2 * (alpha[0]*next + alpha[1]*later + inFirst)
		p.lee[t], p.onward[t] = p.lee[t]+weight, weight*p.residuals[t]
		next, later = adjoint[t], next
	}
}
