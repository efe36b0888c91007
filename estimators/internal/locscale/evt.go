package locscale

import (
	"math"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/estimators/internal/pareto"
	"github.com/tailwatch/tailwatch/market"
)

var evtKind = kind[tail]{
	name:    "evt",
	summary: "generalised Pareto tail",
	options: []model.Option{model.TailShare()},
	build:   func(options model.Options) tail { return evt{share: options.Float("tail")} },
}

// evt is McNeil and Frey's method: a Gaussian quasi-likelihood fit, then peaks
// over a threshold on the standardised residuals.
type evt struct {
	share float64
}

func (evt) density() density { return normal{} }

func (evt) scope() model.Scope { return model.PerSide }

func (evt) names() []string { return []string{"tail_xi", "tail_beta", "tail_threshold"} }

func (e evt) fit(_ []float64, z residuals, side market.Side) (law, error) {
	losses, sign := z(), side.Loss(1)
	for t := range losses {
		losses[t] = 0 + sign*losses[t] // never -0
	}
	fitted, err := pareto.Fit(losses, e.share)
	return evtLaw{fitted}, err
}

type evtLaw struct {
	*pareto.Tail
}

func (l evtLaw) forecast(target model.Target) model.Forecast { return l.Forecast(target.Level) }

func (l evtLaw) of(model.Target) model.Law { return l.Law() }

func (l evtLaw) estimates() []float64 { return []float64{l.Xi, l.Beta, l.Threshold} }

func (l evtLaw) stdErrors() []float64 {
	xi, beta := l.StdErrors()
	return []float64{xi, beta, math.NaN()}
}
