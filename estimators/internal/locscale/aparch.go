package locscale

import (
	"math"

	"github.com/tailwatch/tailwatch/internal/optimize"
)

var aparchKind = kind[volatility]{name: "aparch", summary: "APARCH(1,1)", build: always[volatility](aparch{})}

// aparch is Ding, Granger and Engle's h = omega + alpha (|e| - gamma e)^delta + beta h,
// with h = sigma^delta. In place of alpha and gamma, theta holds the weights of
// |e|^delta after a rise and after a fall, alpha (1 ∓ gamma)^delta. In those h is
// linear, and smooth at gamma = 1, where share indices often end.
type aparch struct{}

// Where aparch's parameters lie in its theta.
const (
	riseAt = 1 + iota
	fallAt
	betaAt
	deltaAt
)

func (aparch) parameters() []parameter {
	inf := math.Inf(1)
	return []parameter{
		{name: "omega", lower: leastOmega, upper: inf},
		{name: "alpha", upper: inf},
		{name: "gamma", upper: inf},
		{name: "beta", upper: maxPersistence},
		{name: "delta", lower: 0.05, upper: 4},
	}
}

// constraints leaves out persistence, which is not linear; see restrain.
func (aparch) constraints() []optimize.Constraint { return nil }

func (aparch) isKinked() {}

func (aparch) rescale(theta []float64, factor float64) { theta[0] *= math.Pow(factor, theta[deltaAt]) }

func (aparch) report(theta []float64, _ shaped) {
	delta := theta[deltaAt]
	rise, fall := math.Pow(theta[riseAt], 1/delta), math.Pow(theta[fallAt], 1/delta)
	theta[riseAt], theta[fallAt] = math.Pow((rise+fall)/2, delta), 0
	if rise+fall != 0 {
		theta[fallAt] = (fall - rise) / (fall + rise)
	}
}

// persistence is beta + alpha E(|z| - gamma z)^delta.
func (aparch) persistence(theta []float64, z shaped) float64 {
	sum := theta[betaAt]
	for side, moment := range z.halfMoments(theta[deltaAt]) {
		if weight := theta[riseAt+side]; weight > 0 { // the moment may be infinite
			sum += weight * moment
		}
	}
	return sum
}

func (aparch) starts(variance float64) [][]float64 {
	start := func(alpha, beta, delta float64) []float64 {
		return []float64{math.Pow(variance, delta/2) * (1 - 0.9*alpha - beta), alpha, alpha, beta, delta}
	}
	return [][]float64{start(0.08, 0.89, 1.5), start(0.01, 0.985, 2), start(0.25, 0.3, 1.5)}
}

func (aparch) typical(theta []float64) bool {
	return theta[riseAt]+theta[fallAt] > 0.06 && theta[betaAt] > 0.7
}

// sideOf is 0 for a rise and 1 for a fall, with no branch.
func sideOf(e float64) uint64 { return math.Float64bits(e) >> 63 }

// sizeOf is |e|, but 0 for what is left when a fitted mean meets a return: a
// small power would make much of that rounding error.
func sizeOf(e float64) float64 {
	if size := math.Abs(e); !(size < onKink) {
		return size
	}
	return 0
}

// power is x^y for x >= 0 and y > 0, at half the cost of math.Pow.
func power(x, y float64) float64 { return math.Exp(y * math.Log(x)) }

func (aparch) next(theta []float64, before *past) float64 {
	e, delta := before.residuals[0], theta[deltaAt]
	h := theta[0] + theta[riseAt+sideOf(e)]*power(sizeOf(e), delta) + theta[betaAt]*power(before.variances[0], delta/2)
	return power(h, 2/delta)
}

// powerColumns are what filter keeps: |e|^delta, ln|e|, h and ln v.
type powerColumns struct{ shocks, logSizes, levels, logs []float64 }

func powerColumnsOf(p *pass) powerColumns {
	return powerColumns{p.kept[0], p.kept[1], p.kept[2], p.kept[3]}
}

// filter gives each logarithm and exponential a loop of its own, in which the
// processor overlaps the days.
func (aparch) filter(theta []float64, p *pass) {
	c, delta := powerColumnsOf(p), theta[deltaAt]
	for t, e := range p.residuals {
		c.logSizes[t] = math.Log(sizeOf(e))
	}
	sum := 0.0
	for t, e := range p.residuals {
		c.shocks[t] = math.Exp(delta * c.logSizes[t])
		sum += theta[riseAt+sideOf(e)] * c.shocks[t]
		if c.shocks[t] == 0 {
			c.logSizes[t] = 0 // it only ever multiplies the shock
		}
	}
	h := theta[0] + sum/float64(len(p.residuals)) + theta[betaAt]*power(p.meanSquare, delta/2)
	for t, e := range p.residuals {
		c.levels[t], c.logs[t] = h, 2/delta*math.Log(h)
		h = theta[0] + theta[riseAt+sideOf(e)]*c.shocks[t] + theta[betaAt]*h
	}
	for t, log := range c.logs {
		p.variances[t] = math.Exp(log)
	}
}

// differentiate first puts the derivatives of h in p.dVariance.
func (a aparch) differentiate(theta []float64, p *pass) {
	c, own := powerColumnsOf(p), len(p.dResidual)
	adjoint := p.work[1]
	for t, sum := len(adjoint)-1, 0.0; t >= 0; t-- {
		sum = 2*p.lv[t]*p.variances[t]/(theta[deltaAt]*c.levels[t]) + theta[betaAt]*sum
		adjoint[t] = sum
	}
	// A shock enters the next h, and through the window's mean the first.
	weights, first := p.work[0], adjoint[0]
	inFirst := first / float64(len(adjoint))
	for t, later := range adjoint[1:] {
		weights[t] = later + inFirst
	}
	weights[len(weights)-1] = inFirst
	a.differentiateOwn(theta, weights, first, p)
	a.differentiateMean(theta, weights, first, p)
	for i, dLevel := range p.dVariance {
		p.addCross(i, own+betaAt, dot(adjoint[1:], dLevel))
	}
	a.toVariance(theta[deltaAt], p)
}

func (aparch) differentiateOwn(theta, weights []float64, first float64, p *pass) {
	c, at, n := powerColumnsOf(p), len(p.dResidual), len(weights)
	var sums [2]struct{ shock, dShock, weighted, weightedTwice float64 } // for rises and falls
	for t, e := range p.residuals {
		sum, dShock := &sums[sideOf(e)], c.shocks[t]*c.logSizes[t]
		sum.shock += c.shocks[t]
		sum.dShock += dShock
		sum.weighted += weights[t] * dShock
		sum.weightedTwice += weights[t] * dShock * c.logSizes[t]
	}
	b, logSigma, before := theta[betaAt], math.Log(p.meanSquare)/2, power(p.meanSquare, theta[deltaAt]/2)
	omega, rise, fall, beta, delta := 1.0, sums[0].shock/float64(n), sums[1].shock/float64(n), before, b*before*logSigma
	p.addHessian(at+betaAt, at+deltaAt, first*before*logSigma)
	p.addHessian(at+deltaAt, at+deltaAt, first*delta*logSigma)
	for side, sum := range sums {
		delta += theta[riseAt+side] * sum.dShock / float64(n)
		p.addHessian(at+riseAt+side, at+deltaAt, sum.weighted)
		p.addHessian(at+deltaAt, at+deltaAt, theta[riseAt+side]*sum.weightedTwice)
	}
	own := p.dVariance[at:]
	dOmega, dRise, dFall, dBeta, dDelta := own[0][:n], own[riseAt][:n], own[fallAt][:n], own[betaAt][:n], own[deltaAt][:n]
	for t, e := range p.residuals[:n] {
		dOmega[t], dRise[t], dFall[t], dBeta[t], dDelta[t] = omega, rise, fall, beta, delta
		shock := c.shocks[t]
		fallen := shock * isNegative(e)
		omega, rise, fall, beta = 1+b*omega, shock-fallen+b*rise, fallen+b*fall, c.levels[t]+b*beta
		delta = theta[riseAt+sideOf(e)]*shock*c.logSizes[t] + b*delta
	}
}

func (aparch) differentiateMean(theta, weights []float64, first float64, p *pass) {
	c, at, n := powerColumnsOf(p), len(p.dResidual), float64(len(weights))
	if at == 0 {
		return
	}
	beta, delta := theta[betaAt], theta[deltaAt]
	before, slopes := power(p.meanSquare, delta/2), p.kept[4]
	inSquare := first * beta * before * delta / (n * p.meanSquare)
	for t, e := range p.residuals {
		slopes[t] = 0
		if c.shocks[t] != 0 {
			slopes[t] = delta * c.shocks[t] / e
		}
		onward := weights[t] * theta[riseAt+sideOf(e)] * slopes[t]
		p.lee[t] += onward*(delta-1)/offKink(e) + inSquare
		p.onward[t] = onward + inSquare*e
	}
	dLogSigma := make([]float64, at)
	for i, dResidual := range p.dResidual {
		var bySide [2]float64
		var dShocks, byDelta float64
		for t, e := range p.residuals {
			dShock := slopes[t] * dResidual[t]
			dImpact := theta[riseAt+sideOf(e)] * dShock
			bySide[sideOf(e)] += weights[t] * dShock
			dShocks, byDelta = dShocks+dImpact, byDelta+weights[t]*dImpact*(1/delta+c.logSizes[t])
			p.dVariance[i][t] = dImpact
		}
		dLogSigma[i] = p.dMeanSquare(i) / (2 * p.meanSquare)
		dBefore := delta * before * dLogSigma[i]
		p.addHessian(i, at+riseAt, bySide[0])
		p.addHessian(i, at+fallAt, bySide[1])
		p.addHessian(i, at+betaAt, first*dBefore)
		p.addHessian(i, at+deltaAt, byDelta+first*beta*dBefore*(1/delta+math.Log(p.meanSquare)/2))
		for j := range i + 1 {
			p.addHessian(j, i, first*beta*(delta-2)*dBefore*dLogSigma[j])
		}
		d := dShocks/n + beta*dBefore
		for t, dImpact := range p.dVariance[i] {
			p.dVariance[i][t], d = d, dImpact+beta*d
		}
	}
}

// toVariance carries the derivatives from h to v = h^(2/delta).
func (aparch) toVariance(delta float64, p *pass) {
	c, last := powerColumnsOf(p), len(p.dVariance)-1
	slopes, byDelta := p.work[0], p.work[1]
	perDelta, twice := 1/delta, 0.0
	for t, v := range p.variances {
		lv, log := p.lv[t], c.logs[t]
		slopes[t], byDelta[t] = 2*perDelta*v/c.levels[t], -lv*(log/2+perDelta)
		p.dVariance[last][t] -= log * c.levels[t] / 2
		p.lvv[t] += lv * (1 - delta/2) / v
		twice += lv * v * log * log
	}
	p.addHessian(last, last, -twice*perDelta/2)
	for i, column := range p.dVariance {
		for t, slope := range slopes[:len(column)] {
			column[t] *= slope
		}
		p.addCross(i, last, dot(byDelta, column))
	}
}
