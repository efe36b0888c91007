package locscale

import (
	"math"

	"github.com/tailwatch/tailwatch/internal/standard"
	"github.com/tailwatch/tailwatch/market"
)

var gedKind = kind[tail]{name: "ged", summary: "generalised error tail", build: always[tail](ged{})}

// ged is the generalised error distribution with unit variance. Its log density
// is constant - exp(nu ln|z| - shift).
type ged struct{ parametric }

// At a nu of 1 or less the density has a cusp, and the likelihood a maximum at every return.
func (ged) parameters() []parameter { return []parameter{{name: "nu", lower: 1.01, upper: 50}} }

func (ged) isKinked() {}

func (ged) start(theta []float64) { theta[0] = 1.5 }

func termsOfGED(theta []float64) (constant, shift jet) {
	nu := variable(0, theta[0])
	logGamma := nu.inverse().logGamma()
	logWidth := logGamma.minus(nu.inverse().affine(3, 0).logGamma()).affine(0.5, 0)
	return nu.affine(0.5, 0).log().minus(logWidth).minus(logGamma), nu.times(logWidth)
}

func (ged) logLikelihood(theta, residuals, variances []float64) float64 {
	constant, shift := termsOfGED(theta)
	sum := 0.0
	for t, e := range residuals {
		sum += math.Exp(theta[0]/2*math.Log(e*e/variances[t]) - shift.v)
	}
	return float64(len(residuals))*constant.v - sumLogs(variances)/2 - sum
}

func (ged) differentiate(theta []float64, p *pass) {
	constant, shift := termsOfGED(theta)
	nu, total := theta[0], jet{}
	for t, e := range p.residuals {
		perSigma := 1 / math.Sqrt(p.variances[t])
		z := e * perSigma
		if math.Abs(z) < onKink { // the curvature is infinite here, and the slope zero
			p.setPartials(t, 0, perSigma, 0, 0)
			p.setShapePartials(0, t, 0, perSigma, 0)
			continue
		}
		logZ := math.Log(math.Abs(z))
		u, dLogU := math.Exp(nu*logZ-shift.v), logZ-shift.d[0]
		p.setPartials(t, z, perSigma, -nu*u/z, -nu*(nu-1)*u/(z*offKink(z)))
		p.setShapePartials(0, t, z, perSigma, -u/z*(1+nu*dLogU))
		total.d[0] += u * dLogU
		total.dd[0][0] += u * (dLogU*dLogU - shift.dd[0][0])
	}
	p.setOwn(constant.affine(float64(len(p.residuals)), 0).minus(total))
}

func (g ged) density() density { return g }

func (ged) fit(shape []float64, _ residuals, _ market.Side) (law, error) {
	return symmetric(standard.GeneralisedError(shape[0]))
}
