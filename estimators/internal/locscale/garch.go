package locscale

import (
	"math"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/optimize"
)

var (
	garchKind = kind[volatility]{
		name:    "garch",
		summary: "GARCH",
		options: []model.Option{
			model.Integer("arch", "1", 1, maxLags, "lagged squared residuals in the variance"),
			model.Integer("garch", "1", 1, maxLags, "lagged variances in the variance"),
		},
		build: buildGARCH,
	}
	gjrKind = kind[volatility]{name: "gjr", summary: "GJR-GARCH(1,1)", build: always[volatility](garch{asymmetric: true})}
)

const (
	maxPersistence = 1 - 1e-6
	leastOmega     = 1e-10
)

// garch is v = omega + alpha e² + beta v, from yesterday's e and v. If
// asymmetric it adds gamma e² when e < 0 (Glosten, Jagannathan and Runkle).
type garch struct {
	asymmetric bool
}

type coefficients struct {
	omega, alpha, gamma, beta float64
}

func (g garch) coefficients(theta []float64) coefficients {
	if g.asymmetric {
		return coefficients{theta[0], theta[1], theta[2], theta[3]}
	}
	return coefficients{omega: theta[0], alpha: theta[1], beta: theta[2]}
}

// without drops gamma's entry, the third, if the model has no gamma.
func without[T any](g garch, all ...T) []T {
	if g.asymmetric {
		return all
	}
	return append(all[:2], all[3])
}

func (g garch) parameters() []parameter {
	inf := math.Inf(1) // the constraints bound these
	return without(g,
		parameter{name: "omega", lower: leastOmega, upper: inf},
		parameter{name: "alpha", upper: inf},
		parameter{name: "gamma", lower: -inf, upper: inf},
		parameter{name: "beta", upper: inf})
}

func (g garch) constraints() []optimize.Constraint {
	constraints := []optimize.Constraint{{Weights: without(g, 0, -1, -0.5, -1), Least: -maxPersistence}}
	if g.asymmetric {
		constraints = append(constraints, optimize.Constraint{Weights: []float64{0, 1, 1, 0}})
	}
	return constraints
}

func (garch) isQuadratic() {}

func (garch) rescale(theta []float64, factor float64) { theta[0] *= factor * factor }

func (g garch) starts(variance float64) [][]float64 {
	start := func(alpha, beta float64) []float64 { return without(g, variance*(1-alpha-beta), alpha, 0, beta) }
	return [][]float64{start(0.08, 0.89), start(0.01, 0.985), start(0.25, 0.3)}
}

func (g garch) typical(theta []float64) bool {
	c := g.coefficients(theta)
	return c.alpha+c.gamma/2 > 0.03 && c.beta > 0.7
}

func (g garch) persistence(theta []float64, _ shaped) float64 {
	return g.coefficients(theta).persistence()
}

func (g garch) next(theta []float64, before *past) float64 {
	return g.coefficients(theta).next(before.residuals[0], before.variances[0])
}

func (g garch) filter(theta []float64, p *pass) { g.coefficients(theta).filter(p) }

func (g garch) differentiate(theta []float64, p *pass) {
	c := g.coefficients(theta)
	first, beta := len(p.dResidual), len(p.dVariance)-1
	dGamma := p.work[0]
	if g.asymmetric {
		dGamma = p.dVariance[first+2]
	}
	c.differentiateOwn(p, p.dVariance[first], p.dVariance[first+1], dGamma, p.dVariance[beta])
	adjoint := c.adjoin(p)
	for i := range p.dResidual {
		byAlpha, byGamma, byBeta := c.differentiateMean(p, i, adjoint)
		p.addHessian(i, first+1, byAlpha)
		p.addHessian(i, beta, byBeta)
		if g.asymmetric {
			p.addHessian(i, first+2, byGamma)
		}
	}
	// Beta multiplies yesterday's variance, and so all of its derivatives.
	for i, dVariance := range p.dVariance {
		p.addCross(i, beta, dot(adjoint[1:], dVariance))
	}
}

// isNegative is 1 or 0, with no branch for the processor to mispredict.
func isNegative(e float64) float64 { return float64(int64(math.Float64bits(e) >> 63)) }

func (c coefficients) persistence() float64 { return c.alpha + c.gamma/2 + c.beta }

func (c coefficients) impact(e float64) float64 { return c.alpha + c.gamma*isNegative(e) }

func (c coefficients) news(e float64) float64 { return c.omega + c.impact(e)*e*e }

func (c coefficients) next(e, v float64) float64 { return c.news(e) + c.beta*v }

// filter starts from a day whose variance and squared residual are both the
// window's mean square, half of it on the negative side. It takes two days a
// step, which halves the chain of operations that wait on one another.
func (c coefficients) filter(p *pass) {
	residuals, variances := p.residuals, p.variances[:len(p.residuals)]
	v, twice, t := c.omega+c.persistence()*p.meanSquare, c.beta*c.beta, 0
	for ; t < len(residuals)-1; t += 2 {
		first, second := c.news(residuals[t]), c.news(residuals[t+1])
		variances[t], variances[t+1] = v, first+c.beta*v
		v = second + c.beta*first + twice*v
	}
	if t < len(residuals) {
		variances[t] = v
	}
}

// differentiateOwn runs the four recursions in one loop, since each alone would
// wait on its own last result.
func (c coefficients) differentiateOwn(p *pass, dOmega, dAlpha, dGamma, dBeta []float64) {
	n := len(p.residuals)
	variances := p.variances[:n]
	dOmega, dAlpha, dGamma, dBeta = dOmega[:n], dAlpha[:n], dGamma[:n], dBeta[:n]
	omega, alpha, gamma, beta := 1.0, p.meanSquare, p.meanSquare/2, p.meanSquare
	for t, e := range p.residuals {
		dOmega[t], dAlpha[t], dGamma[t], dBeta[t] = omega, alpha, gamma, beta
		omega = 1 + c.beta*omega
		alpha = e*e + c.beta*alpha
		gamma = e*e*isNegative(e) + c.beta*gamma
		beta = variances[t] + c.beta*beta
	}
}

// adjoin returns the adjoint: the effect of each day's variance on the likelihood
// of that day and all later ones, which spares a recursion for every second
// derivative. It adds the recursion's curvature in the residuals to p.lee.
func (c coefficients) adjoin(p *pass) (adjoint []float64) {
	n := len(p.residuals)
	adjoint = p.work[1][:n]
	discountBack(adjoint, p.lv, c.beta)
	if len(p.dResidual) == 0 {
		return adjoint
	}
	// Each residual is squared in the next variance, and in the first.
	inFirst := 2 * c.persistence() * adjoint[0] / float64(n)
	later, lee, onward := adjoint[1:], p.lee[:n-1], p.onward[:n-1]
	for t, e := range p.residuals[:n-1] {
		bend := 2*c.impact(e)*later[t] + inFirst
		lee[t], onward[t] = lee[t]+bend, bend*e
	}
	p.lee[n-1], p.onward[n-1] = p.lee[n-1]+inFirst, inFirst*p.residuals[n-1]
	return adjoint
}

// differentiateMean handles the mean's parameter i. It returns the Hessian's
// terms in that and each coefficient that multiplies a squared residual, or their mean.
func (c coefficients) differentiateMean(p *pass, i int, adjoint []float64) (byAlpha, byGamma, byBeta float64) {
	last, before := len(p.residuals)-1, p.dMeanSquare(i)
	later, dResidual, dVariance := adjoint[1:][:last], p.dResidual[i][:last], p.dVariance[i][:last]
	d := c.persistence() * before
	for t, e := range p.residuals[:last] {
		dVariance[t] = d
		dSquare := 2 * e * dResidual[t]
		dFall := dSquare * isNegative(e)
		d = c.alpha*dSquare + c.gamma*dFall + c.beta*d
		byAlpha, byGamma = byAlpha+later[t]*dSquare, byGamma+later[t]*dFall
	}
	p.dVariance[i][last] = d
	byBeta = adjoint[0] * before
	return byAlpha + byBeta, byGamma + byBeta/2, byBeta
}
