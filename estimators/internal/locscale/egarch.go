package locscale

import (
	"math"

	"github.com/tailwatch/tailwatch/internal/optimize"
)

var egarchKind = kind[volatility]{name: "egarch", summary: "EGARCH(1,1)", build: always[volatility](egarch{})}

// egarch is Nelson's h = omega + alpha (|z| - E|z|) + gamma z + beta h, with
// h = ln v. Theta holds omega - alpha E|z| in place of omega, so that the
// variance does not depend on the density.
type egarch struct{}

// Below an alpha of 0 the filter amplifies its own errors, and the likelihood is noise.
func (egarch) parameters() []parameter {
	inf := math.Inf(1)
	return []parameter{
		{name: "omega", lower: -inf, upper: inf},
		{name: "alpha", upper: inf},
		{name: "gamma", lower: -inf, upper: inf},
		{name: "beta", upper: maxPersistence},
	}
}

func (egarch) constraints() []optimize.Constraint { return nil }

func (egarch) isKinked() {}

func (egarch) rescale(theta []float64, factor float64) {
	theta[0] += 2 * (1 - theta[3]) * math.Log(factor)
}

func (egarch) report(theta []float64, z shaped) {
	halves := z.halfMoments(1)
	theta[0] += theta[1] * (halves[0] + halves[1])
}

func (egarch) persistence(theta []float64, _ shaped) float64 { return theta[3] }

func (egarch) starts(variance float64) [][]float64 {
	start := func(alpha, beta float64) []float64 {
		return []float64{(1-beta)*math.Log(variance) - 0.77*alpha, alpha, 0, beta} // E|z| is near 0.77
	}
	return [][]float64{start(0.15, 0.96), start(0.03, 0.99), start(0.3, 0.4)}
}

func (egarch) typical(theta []float64) bool {
	return theta[1]+math.Abs(theta[2]) > 0.06 && theta[3] > 0.8
}

func (egarch) news(theta []float64, before *past) float64 {
	z := before.residuals[0] / math.Sqrt(before.variances[0])
	return theta[1]*math.Abs(z) + theta[2]*z
}

func (g egarch) next(theta []float64, before *past) float64 {
	return math.Exp(theta[0] + g.news(theta, before) + theta[3]*math.Log(before.variances[0]))
}

// broken reports a shock that cuts the variance tenfold, as a wild day on the
// calming side does when |gamma| > alpha. The next z is then wilder still.
func (g egarch) broken(theta []float64, before *past) bool { return g.news(theta, before) < -math.Ln10 }

// sign is 1 or -1, with no branch.
func sign(e float64) float64 { return math.Copysign(1, e) }

// dayBefore returns the window's means of |z| and z, with its mean square as the variance.
func (egarch) dayBefore(p *pass) (size, z float64) {
	for _, e := range p.residuals {
		size, z = size+math.Abs(e), z+e
	}
	per := 1 / (float64(len(p.residuals)) * math.Sqrt(p.meanSquare))
	return size * per, z * per
}

// filter keeps h and 1/sigma.
func (g egarch) filter(theta []float64, p *pass) {
	omega, alpha, gamma, beta := theta[0], theta[1], theta[2], theta[3]
	n := len(p.residuals)
	variances, logs, perSigmas := p.variances[:n], p.kept[0][:n], p.kept[1][:n]
	size, z := g.dayBefore(p)
	h := omega + alpha*size + gamma*z + beta*math.Log(p.meanSquare)
	for t, e := range p.residuals {
		perSigma := math.Exp(-h / 2)
		variances[t], logs[t], perSigmas[t] = 1/(perSigma*perSigma), h, perSigma
		h = omega + beta*h + (alpha*math.Abs(e)+gamma*e)*perSigma
	}
}

func (g egarch) differentiate(theta []float64, p *pass) {
	n, alpha := len(p.residuals), len(p.dResidual)+1
	carries := p.work[0][:n] // the derivative of tomorrow's h in today's
	for t, e := range p.residuals {
		carries[t] = theta[3] - (theta[1]*math.Abs(e)+theta[2]*e)*p.kept[1][t]/2
	}
	g.differentiateOwn(carries, p)
	later, first := g.adjoin(theta, carries, p)
	g.differentiateMean(theta, carries, later, first, p)

	// Alpha, gamma and beta each multiply a function of yesterday's h.
	byAlpha, byGamma, byBeta := p.kept[2][:n], p.kept[3][:n], p.work[0][:n]
	for t, e := range p.residuals {
		perSigma := p.kept[1][t]
		byBeta[t] = later[t] * perSigma * perSigma
		byGamma[t] = -byBeta[t] * e * perSigma / 2
		byAlpha[t] = byGamma[t] * sign(e)
	}
	for j, weights := range [...][]float64{byAlpha, byGamma, byBeta} {
		for i, dVariance := range p.dVariance {
			p.addCross(i, alpha+j, dot(weights, dVariance))
		}
	}
}

func (g egarch) differentiateOwn(carries []float64, p *pass) {
	n, own := len(carries), p.dVariance[len(p.dResidual):]
	dOmega, dAlpha, dGamma, dBeta := own[0][:n], own[1][:n], own[2][:n], own[3][:n]
	residuals, variances, logs, perSigmas := p.residuals[:n], p.variances[:n], p.kept[0][:n], p.kept[1][:n]
	omega, beta := 1.0, math.Log(p.meanSquare)
	alpha, gamma := g.dayBefore(p)
	for t, carry := range carries {
		v, z := variances[t], residuals[t]*perSigmas[t]
		dOmega[t], dAlpha[t], dGamma[t], dBeta[t] = v*omega, v*alpha, v*gamma, v*beta
		omega, alpha, gamma, beta = 1+carry*omega, math.Abs(z)+carry*alpha, z+carry*gamma, logs[t]+carry*beta
	}
}

// adjoin returns the effect on the likelihood of the h after each day, and of
// the first. It adds the recursion's curvature to the days' partial derivatives.
func (egarch) adjoin(theta, carries []float64, p *pass) (later []float64, first float64) {
	later = p.work[1]
	for t := len(carries) - 1; t >= 0; t-- {
		e, perSigma := p.residuals[t], p.kept[1][t]
		perV, onward := perSigma*perSigma, first*(theta[1]*sign(e)+theta[2])*perSigma
		later[t], p.onward[t] = first, onward
		p.lvv[t] += (p.lv[t] + onward*e*perV/4) * perV
		p.lev[t] -= onward * perV / 2
		first = p.lv[t]*p.variances[t] + carries[t]*first
	}
	return later, first
}

// differentiateMean writes the first h as omega + news + beta ln S, where S is
// the mean square and news is a sum over the residuals divided by n sqrt(S).
func (g egarch) differentiateMean(theta, carries, later []float64, first float64, p *pass) {
	if len(p.dResidual) == 0 {
		return
	}
	alpha, gamma, beta, at := theta[1], theta[2], theta[3], len(p.dResidual)+1
	n := float64(len(carries))
	size, z := g.dayBefore(p)
	news, per := alpha*size+gamma*z, 1/(n*math.Sqrt(p.meanSquare))
	dLogS, dSum := make([]float64, len(p.dResidual)), make([]float64, len(p.dResidual))
	for i, dResidual := range p.dResidual {
		var dSize, dZ, byAlpha, byGamma float64
		for t, d := range dResidual {
			signed, weight := d*sign(p.residuals[t]), later[t]*p.kept[1][t]
			dSize, dZ, byAlpha, byGamma = dSize+signed, dZ+d, byAlpha+weight*signed, byGamma+weight*d
		}
		dLogS[i], dSum[i] = p.dMeanSquare(i)/p.meanSquare, (alpha*dSize+gamma*dZ)*per
		p.addHessian(i, at, byAlpha+first*(dSize*per-size*dLogS[i]/2))
		p.addHessian(i, at+1, byGamma+first*(dZ*per-z*dLogS[i]/2))
		p.addHessian(i, at+2, first*dLogS[i])
		for j := range i + 1 {
			p.addHessian(j, i, first*((0.75*news-beta)*dLogS[i]*dLogS[j]-(dLogS[i]*dSum[j]+dSum[i]*dLogS[j])/2))
		}
		d, dVariance := dSum[i]+(beta-news/2)*dLogS[i], p.dVariance[i]
		for t, e := range p.residuals {
			dVariance[t] = p.variances[t] * d
			d = (alpha*sign(e)+gamma)*p.kept[1][t]*dResidual[t] + carries[t]*d
		}
	}
	inSquare := first * (2*beta - news) / (n * p.meanSquare)
	for t, e := range p.residuals {
		p.lee[t] += inSquare
		p.onward[t] += inSquare*e + first*per*(alpha*sign(e)+gamma)
	}
}
