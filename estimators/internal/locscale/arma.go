package locscale

import (
	"math"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/optimize"
)

var (
	ar1Kind  = kind[mean]{name: "ar1", summary: "AR(1) mean", build: always[mean](arma{ar: 1})}
	armaKind = kind[mean]{
		name:    "arma",
		summary: "ARMA mean",
		options: []model.Option{
			model.Integer("ar", "", 0, maxLags, "lagged returns in the mean; chosen by AIC at each fit if not given"),
			model.Integer("ma", "", 0, maxLags, "lagged residuals in the mean; chosen by AIC at each fit if not given"),
		},
		build: buildARMA,
	}
)

// maxRoot keeps the mean stationary and invertible.
const maxRoot = 0.999

// arma is mu + phi r + phi2 r' + theta e + theta2 e', from the returns and
// residuals of the last two days, which are 0 before the window.
type arma struct {
	ar, ma int
}

func (a arma) split(theta []float64) (mu float64, ar, ma [maxLags]float64) {
	copy(ar[:], theta[1:1+a.ar])
	copy(ma[:], theta[1+a.ar:])
	return theta[0], ar, ma
}

func (a arma) parameters() []parameter {
	inf := math.Inf(1)
	parameters := append(make([]parameter, 0, 1+a.ar+a.ma), parameter{name: "mu", lower: -inf, upper: inf})
	for _, name := range []string{"phi", "phi2"}[:a.ar] {
		parameters = append(parameters, parameter{name: name, lower: -inf, upper: inf})
	}
	for _, name := range []string{"theta", "theta2"}[:a.ma] {
		parameters = append(parameters, parameter{name: name, lower: -inf, upper: inf})
	}
	return parameters
}

// constraints are the sides of the interval, or of the triangle, in which
// 1 - c x - c2 x² has no root in the unit circle; c is phi, and then -theta.
func (a arma) constraints() (constraints []optimize.Constraint) {
	add := func(at, order int, sign float64) {
		for _, side := range [...][][]float64{nil, {{-1}, {1}}, {{-1, -1}, {1, -1}, {0, 1}}}[order] {
			weights := make([]float64, at+order)
			for lag, weight := range side {
				weights[at+lag] = sign * weight
			}
			constraints = append(constraints, optimize.Constraint{Weights: weights, Least: -maxRoot})
		}
	}
	add(1, a.ar, 1)
	add(1+a.ar, a.ma, -1)
	return constraints
}

func (arma) rescale(theta []float64, factor float64) { theta[0] *= factor }

func (arma) start(theta, returns []float64) { constantMean{}.start(theta, returns) }

func (a arma) next(theta []float64, before *past) float64 {
	mu, ar, ma := a.split(theta)
	return mu + ar[0]*before.returns[0] + ar[1]*before.returns[1] + ma[0]*before.residuals[0] + ma[1]*before.residuals[1]
}

func (a arma) filter(theta []float64, p *pass) {
	mu, ar, ma := a.split(theta)
	phi, phi2, residuals := ar[0], ar[1], p.residuals[:len(p.returns)]
	var last, second float64
	for t, r := range p.returns {
		residuals[t] = r - mu - phi*last - phi2*second
		last, second = r, last
	}
	if a.ma > 0 {
		recur(residuals, -ma[0], -ma[1], 0)
	}
}

func (a arma) differentiate(theta []float64, p *pass) {
	constantMean{}.differentiate(nil, p)
	for lag := range a.ar {
		delay(p.dResidual[1+lag], p.returns, lag+1, -1, 0)
	}
	if a.ma == 0 {
		return
	}
	for lag := range a.ma {
		delay(p.dResidual[1+a.ar+lag], p.residuals, lag+1, -1, 0)
	}
	_, _, ma := a.split(theta)
	for _, column := range p.dResidual {
		recur(column, -ma[0], -ma[1], 0)
	}
}

// curve needs only the MA terms: each multiplies an earlier residual, and so
// all of its derivatives.
func (a arma) curve(theta []float64, p *pass) {
	if a.ma == 0 {
		return
	}
	_, _, ma := a.split(theta)
	adjoint := p.work[0]
	for t, onward := range p.onward {
		adjoint[t] = p.le[t] + onward
	}
	recurBack(adjoint, -ma[0], -ma[1])
	for lag := range a.ma {
		for i, dResidual := range p.dResidual {
			p.addCross(i, 1+a.ar+lag, -dot(adjoint[lag+1:], dResidual))
		}
	}
}
