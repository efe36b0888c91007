package locscale

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/tailwatch/tailwatch/internal/standard"
	"github.com/tailwatch/tailwatch/market"
)

var studentKind = kind[tail]{name: "t", summary: "Student's t tail", build: always[tail](student{})}

// student is Student's t scaled to unit variance. The search is over 1/nu, in
// which the likelihood is nearly quadratic.
type student struct{ parametric }

func (student) parameters() []parameter {
	return []parameter{{name: "nu", lower: 1 / 500.0, upper: 1 / 2.1, inverse: true}}
}

func (student) start(theta []float64) { theta[0] = 1 / 7.0 }

// logLikelihood sums c(nu) - ln(v)/2 - (nu+1)/2 ln(1 + e²/((nu-2)v)).
func (student) logLikelihood(theta, residuals, variances []float64) float64 {
	nu := 1 / theta[0]
	constant := -mathext.Lbeta(nu/2, 0.5) - math.Log(nu-2)/2
	return float64(len(residuals))*constant - sumLogs(variances)/2 - (nu+1)/2*sumLogKernels(nu, residuals, variances)
}

func sumLogKernels(nu float64, residuals, variances []float64) float64 {
	var kernels [logBatch]float64
	sum := 0.0
	for start := 0; start < len(residuals); start += logBatch {
		batch := residuals[start:min(start+logBatch, len(residuals))]
		for i, e := range batch {
			kernels[i] = 1 + e*e/((nu-2)*variances[start+i])
		}
		sum += sumLogs(kernels[:len(batch)])
	}
	return sum
}

func (student) differentiate(theta []float64, p *pass) {
	nu, n := 1/theta[0], len(p.residuals)
	a, k := (nu+1)/2, nu-2
	aPerK, dNu := a/k, -nu*nu // dNu is the derivative of nu in theta
	variances, le, lv, lee, lev, lvv := p.variances[:n], p.le[:n], p.lv[:n], p.lee[:n], p.lev[:n], p.lvv[:n]
	lse, lsv := p.lse[0][:n], p.lsv[0][:n]
	var sumU, sumUU float64
	for t, e := range p.residuals {
		v := variances[t]
		perV, d := 1/v, 1/(k*v+e*e)
		u := e * e * d
		le[t], lv[t] = -2*a*e*d, (a*u-0.5)*perV
		lee[t], lev[t], lvv[t] = -2*a*d*(1-2*u), 2*a*k*e*d*d, (0.5-a*u*(2-u))*perV*perV
		lse[t], lsv[t] = dNu*e*d*(2*a*v*d-1), dNu*u*(0.5-aPerK*(1-u))*perV
		sumU, sumUU = sumU+u, sumUU+u*u
	}
	first := float64(n)*(mathext.Digamma(a)-mathext.Digamma(nu/2)-1/k)/2 -
		sumLogKernels(nu, p.residuals, variances)/2 + aPerK*sumU
	second := float64(n)*((trigamma(a)-trigamma(nu/2))/4+1/(2*k*k)) + (sumU-aPerK*(2*sumU-sumUU))/k
	own := len(p.dVariance)
	p.gradient[own] = dNu * first
	p.addHessian(own, own, dNu*dNu*second+2*nu*nu*nu*first)
}

func (s student) density() density { return s }

func (student) fit(shape, _ []float64, _ market.Side) (law, error) {
	return symmetric(standard.Student(1 / shape[0]))
}
