package locscale

import (
	"math"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

var (
	constantMeanKind = kind[mean]{summary: "constant mean", build: always[mean](constantMean{})}
	zeroMeanKind     = kind[mean]{name: "zero", summary: "zero mean", build: always[mean](zeroMean{})}
)

type constantMean struct{ linear }

func (constantMean) parameters() []parameter {
	return []parameter{{name: "mu", lower: math.Inf(-1), upper: math.Inf(1)}}
}

func (constantMean) rescale(theta []float64, factor float64) { theta[0] *= factor }

func (constantMean) start(theta, returns []float64) {
	theta[0] = model.Sum(returns) / float64(len(returns))
}

func (constantMean) next(theta []float64, _ *past) float64 { return theta[0] }

func (constantMean) filter(theta []float64, p *pass) {
	mu, residuals := theta[0], p.residuals[:len(p.returns)]
	for t, r := range p.returns {
		residuals[t] = r - mu
	}
}

func (constantMean) differentiate(_ []float64, p *pass) {
	dMu := p.dResidual[0]
	dMu[0] = -1
	for filled := 1; filled < len(dMu); filled *= 2 { // copying beats a store a day
		copy(dMu[filled:], dMu[:filled])
	}
}

type zeroMean struct{ linear }

func (zeroMean) parameters() []parameter { return nil }

func (zeroMean) rescale([]float64, float64) {}

func (zeroMean) start(_, _ []float64) {}

func (zeroMean) next([]float64, *past) float64 { return 0 }

func (zeroMean) filter(_ []float64, p *pass) { copy(p.residuals, p.returns) }

func (zeroMean) differentiate([]float64, *pass) {}
