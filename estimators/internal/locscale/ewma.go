package locscale

import (
	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/optimize"
)

var ewmaKind = kind[volatility]{
	name:    "ewma",
	summary: "exponentially weighted variance",
	options: []model.Option{model.Number("lambda", "0.94", 0, 1, "weight of yesterday's variance")},
	build: func(options model.Options) volatility {
		lambda := options.Float("lambda")
		return ewma{coefficients{alpha: 1 - lambda, beta: lambda}}
	},
}

// ewma is v = lambda v + (1-lambda) e²: a GARCH with nothing to estimate.
type ewma struct {
	fixed coefficients
}

func (ewma) parameters() []parameter { return nil }

func (ewma) isQuadratic() {}

func (ewma) rescale([]float64, float64) {}

func (ewma) constraints() []optimize.Constraint { return nil }

func (ewma) starts(float64) [][]float64 { return [][]float64{nil} }

func (ewma) typical([]float64) bool { return true }

func (ewma) persistence([]float64, shaped) float64 { return 1 }

func (e ewma) next(_ []float64, before *past) float64 {
	return e.fixed.next(before.residuals[0], before.variances[0])
}

func (e ewma) filter(_ []float64, p *pass) { e.fixed.filter(p) }

func (e ewma) differentiate(_ []float64, p *pass) {
	adjoint := e.fixed.adjoin(p)
	for i := range p.dResidual {
		e.fixed.differentiateMean(p, i, adjoint)
	}
}
