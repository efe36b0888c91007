package locscale

import (
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/market"
)

var fhsKind = kind[tail]{name: "fhs", summary: "the empirical tail of the residuals", build: always[tail](fhs{})}

// fhs is filtered historical simulation: a Gaussian quasi-likelihood fit, then
// the standardised residuals as they occurred.
type fhs struct{ parametric }

func (fhs) density() density { return normal{} }

func (fhs) fit(_ []float64, z residuals, _ market.Side) (law, error) {
	sorted := z()
	slices.Sort(sorted)
	return fhsLaw{sorted: sorted}, nil
}

type fhsLaw struct {
	parametric
	sorted []float64
}

func (l fhsLaw) forecast(target model.Target) model.Forecast {
	return model.Ranked{Sorted: l.sorted, Side: target.Side}.Forecast(target.Level, model.Sum(l.sorted))
}

func (l fhsLaw) of(target model.Target) model.Law {
	return model.Resample(slices.Clone(l.sorted), model.Ranked{Sorted: l.sorted, Side: target.Side}, target.Level)
}
