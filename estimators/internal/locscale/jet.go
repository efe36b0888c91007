package locscale

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// jet is a number with its first and second derivatives in two variables. It
// differentiates a density's constants exactly, once a pass.
type jet struct {
	v  float64
	d  [2]float64
	dd [2][2]float64
}

func variable(i int, value float64) (x jet) {
	x.v, x.d[i] = value, 1
	return x
}

// through applies a function with the given value and derivatives at x.
func (x jet) through(f, first, second float64) jet {
	y := jet{v: f}
	for i := range y.d {
		y.d[i] = first * x.d[i]
		for j := range y.d {
			y.dd[i][j] = first*x.dd[i][j] + second*x.d[i]*x.d[j]
		}
	}
	return y
}

// affine returns slope*x + intercept.
func (x jet) affine(slope, intercept float64) jet { return x.through(slope*x.v+intercept, slope, 0) }

func (x jet) plus(y jet) jet {
	x.v += y.v
	for i := range x.d {
		x.d[i] += y.d[i]
		for j := range x.d {
			x.dd[i][j] += y.dd[i][j]
		}
	}
	return x
}

func (x jet) minus(y jet) jet { return x.plus(y.affine(-1, 0)) }

func (x jet) times(y jet) jet {
	z := jet{v: x.v * y.v}
	for i := range z.d {
		z.d[i] = x.d[i]*y.v + x.v*y.d[i]
		for j := range z.d {
			z.dd[i][j] = x.dd[i][j]*y.v + x.d[i]*y.d[j] + x.d[j]*y.d[i] + x.v*y.dd[i][j]
		}
	}
	return z
}

func (x jet) inverse() jet { return x.through(1/x.v, -1/(x.v*x.v), 2/(x.v*x.v*x.v)) }

func (x jet) sqrt() jet {
	root := math.Sqrt(x.v)
	return x.through(root, 0.5/root, -0.25/(root*x.v))
}

func (x jet) log() jet { return x.through(math.Log(x.v), 1/x.v, -1/(x.v*x.v)) }

func (x jet) exp() jet {
	y := math.Exp(x.v)
	return x.through(y, y, y)
}

func (x jet) logGamma() jet {
	return x.through(logGamma(x.v), mathext.Digamma(x.v), trigamma(x.v))
}

func trigamma(x float64) float64 { return mathext.Zeta(2, x) }

// setOwn stores the derivatives of the log-likelihood in the density's parameters.
func (p *pass) setOwn(l jet) {
	own := len(p.dVariance)
	for i := range p.lse {
		p.gradient[own+i] += l.d[i]
		for j := i; j < len(p.lse); j++ {
			p.addHessian(own+i, own+j, l.dd[i][j])
		}
	}
}
