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
	var kernels [kernelBatch]float64
	sum, k := newLogSum(), nu-2
	for start := 0; start < len(residuals); start += kernelBatch {
		batch := residuals[start:min(start+kernelBatch, len(residuals))]
		to, variances := kernels[:len(batch)], variances[start:][:len(batch)]
		for t, e := range batch {
			to[t] = 1 + e*e/(k*variances[t])
		}
		sum.add(to)
	}
	return sum.value()
}

func (student) differentiate(theta []float64, p *pass) {
	nu, n := 1/theta[0], len(p.residuals)
	a, k := (nu+1)/2, nu-2
	aPerK, dNu := a/k, -nu*nu // dNu is the derivative of nu in theta
	variances, le, lv, lee, lev, lvv := p.variances[:n], p.le[:n], p.lv[:n], p.lee[:n], p.lev[:n], p.lvv[:n]
	lse, lsv, perKernels := p.lse[0][:n], p.lsv[0][:n], p.work[0][:n]
	var sumU, sumUU float64
	for t, e := range p.residuals {
		v := variances[t]
		perV, d := 1/v, 1/(k*v+e*e)
		ed, w := e*d, k*v*d // w is 1-u
		u, byE := e*ed, -2*a*ed
		le[t], lv[t] = byE, (a*u-0.5)*perV
		lee[t], lev[t], lvv[t] = 2*a*d*(u-w), -k*byE*d, (0.5-a*u*(1+w))*perV*perV
		byNu := dNu * (0.5 - aPerK*w)
		lse[t], lsv[t], perKernels[t] = -2*ed*byNu, u*byNu*perV, w
		sumU, sumUU = sumU+u, sumUU+u*u
	}
	first := float64(n)*(mathext.Digamma(a)-mathext.Digamma(nu/2)-1/k)/2 + sumLogs(perKernels)/2 + aPerK*sumU
	second := float64(n)*((trigamma(a)-trigamma(nu/2))/4+1/(2*k*k)) + (sumU-aPerK*(2*sumU-sumUU))/k
	own := len(p.dVariance)
	p.gradient[own] = dNu * first
	p.addHessian(own, own, dNu*dNu*second+2*nu*nu*nu*first)
}

func (s student) density() density { return s }

func (student) fit(shape []float64, _ residuals, _ market.Side) (law, error) {
	return symmetric(standard.Student(1 / shape[0]))
}
