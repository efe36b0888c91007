package locscale

import (
	"math"

	"github.com/tailwatch/tailwatch/internal/standard"
	"github.com/tailwatch/tailwatch/market"
)

var skewedKind = kind[tail]{name: "skewt", summary: "Hansen's skewed t tail", build: always[tail](skewed{})}

// skewed is Hansen's (1994) skewed t. Its log density is
// constant - power*ln(1+q²), with q = slope*z + intercept on each side of the mode.
type skewed struct{ parametric }

func (skewed) parameters() []parameter {
	return append(student{}.parameters(), parameter{name: "skew", lower: -0.99, upper: 0.99})
}

func (skewed) start(theta []float64) { theta[0], theta[1] = 1/7.0, 0 }

type skewedTerms struct {
	constant, power  jet
	slope, intercept [2]jet // right of the mode, then left
	mode             float64
}

func termsOfSkewed(theta []float64) (s skewedTerms) {
	nu, skew := variable(0, theta[0]).inverse(), variable(1, theta[1])
	spare := nu.affine(1, -2)
	s.power = nu.affine(0.5, 0.5)
	logK := s.power.logGamma().minus(nu.affine(0.5, 0).logGamma()).minus(spare.affine(math.Pi, 0).sqrt().log())
	a := skew.affine(4, 0).times(logK.exp()).times(spare).times(nu.affine(1, -1).inverse())
	b := skew.times(skew).affine(3, 1).minus(a.times(a)).sqrt()
	s.constant, s.mode = b.log().plus(logK), -a.v/b.v
	for side, sign := range [...]float64{1, -1} {
		perWidth := skew.affine(sign, 1).times(spare.sqrt()).inverse()
		s.slope[side], s.intercept[side] = b.times(perWidth), a.times(perWidth)
	}
	return s
}

// side is 1 left of the mode, with no branch for the processor to mispredict.
func (s *skewedTerms) side(z float64) uint64 { return sideOf(z - s.mode) }

func (skewed) logLikelihood(theta, residuals, variances []float64) float64 {
	s := termsOfSkewed(theta)
	var kernels [kernelBatch]float64
	sum := newLogSum()
	for start := 0; start < len(residuals); start += kernelBatch {
		batch := residuals[start:min(start+kernelBatch, len(residuals))]
		for i, e := range batch {
			z := e / math.Sqrt(variances[start+i])
			side := s.side(z)
			q := s.slope[side].v*z + s.intercept[side].v
			kernels[i] = 1 + q*q
		}
		sum.add(kernels[:len(batch)])
	}
	return float64(len(residuals))*s.constant.v - sumLogs(variances)/2 - s.power.v*sum.value()
}

// kernelSums holds, for one side, the sums over days of K' and K” times powers
// of z, where K(q) = ln(1+q²).
type kernelSums struct{ first, firstZ, second, secondZ, secondZZ float64 }

func (skewed) differentiate(theta []float64, p *pass) {
	s, kernels := termsOfSkewed(theta), p.work[0]
	var sums [2]kernelSums
	for t, e := range p.residuals {
		perSigma := 1 / math.Sqrt(p.variances[t])
		z := e * perSigma
		side := s.side(z)
		slope, intercept, sum := &s.slope[side], &s.intercept[side], &sums[side]
		q := slope.v*z + intercept.v
		kernels[t] = 1 + q*q
		per := 1 / kernels[t]
		first, second := 2*q*per, 2*(1-q*q)*per*per
		p.setPartials(t, z, perSigma, -s.power.v*first*slope.v, -s.power.v*second*slope.v*slope.v)
		for i := range 2 {
			dq := slope.d[i]*z + intercept.d[i]
			p.setShapePartials(i, t, z, perSigma, -s.power.d[i]*first*slope.v-s.power.v*(second*dq*slope.v+first*slope.d[i]))
		}
		*sum = kernelSums{sum.first + first, sum.firstZ + first*z, sum.second + second, sum.secondZ + second*z, sum.secondZZ + second*z*z}
	}
	total := jet{v: sumLogs(kernels)}
	for side, sum := range sums {
		b, a := s.slope[side], s.intercept[side]
		for i := range 2 {
			total.d[i] += sum.firstZ*b.d[i] + sum.first*a.d[i]
			for j := range 2 {
				total.dd[i][j] += sum.firstZ*b.dd[i][j] + sum.first*a.dd[i][j] +
					sum.secondZZ*b.d[i]*b.d[j] + sum.secondZ*(b.d[i]*a.d[j]+a.d[i]*b.d[j]) + sum.second*a.d[i]*a.d[j]
			}
		}
	}
	p.setOwn(s.constant.affine(float64(len(p.residuals)), 0).minus(s.power.times(total)))
}

func (s skewed) density() density { return s }

func (skewed) fit(shape []float64, _ residuals, _ market.Side) (law, error) {
	return closed(standard.SkewedStudent(1/shape[0], -shape[1]), standard.SkewedStudent(1/shape[0], shape[1]))
}
