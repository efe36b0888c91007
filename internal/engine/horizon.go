package engine

import (
	"slices"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/seed"
	"github.com/tailwatch/tailwatch/market"
)

// How one day's risk becomes that of a horizon.
const (
	SquareRoot = "sqrt"
	ModelLaw   = "model"
)

// scalingOf returns the rule in use: a model with no law of its own has only the
// square root, whatever is configured.
func (p plan) scalingOf(name string) string {
	if p.Scaling == ModelLaw {
		if model, err := estimators.Parse(name); err == nil && model.HasHorizonLaw() {
			return ModelLaw
		}
	}
	return SquareRoot
}

// project returns the primary model's 99% VaR over the horizon, on each side
// watched, or nil if the square-root rule gives it.
func (s *Series) project(date market.Date) (bySide []float64) {
	if !s.projects || !s.slots()[0].primary {
		return nil
	}
	projected := s.panel.Project(0, s.plan.Horizon, seed.Of(s.head.Name, s.panelSlots[0].model, date))
	for levels := range slices.Chunk(projected, len(s.plan.Levels)) {
		bySide = append(bySide, levels[slices.Index(s.plan.Levels, CapitalLevel)].VaR)
	}
	return bySide
}
