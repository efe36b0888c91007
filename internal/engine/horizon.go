package engine

import (
	"math"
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

// scaling returns the rule in use: a primary model with no law of its own has
// only the square root, whatever is configured.
func (p plan) scaling() string {
	if p.Scaling == ModelLaw {
		if primary, err := estimators.Parse(p.Models[0]); err == nil && primary.HasHorizonLaw() {
			return ModelLaw
		}
	}
	return SquareRoot
}

// project returns the primary model's 99% VaR over the horizon, on each side
// watched, or nil if the square-root rule gives it.
func (s *Series) project(date market.Date) (bySide []float64) {
	p := s.head.Plan
	if p.scaling() != ModelLaw {
		return nil
	}
	for levels := range slices.Chunk(s.panel.Project(0, p.Horizon, seed.Of(s.head.Name, p.Models[0], date)), len(p.Levels)) {
		bySide = append(bySide, levels[slices.Index(p.Levels, CapitalLevel)].VaR)
	}
	return bySide
}

// horizonAmount returns a day's VaR in money over the horizon, for a slot of the primary model.
func (s *Series) horizonAmount(d day, slot int, exposure float64) float64 {
	p, side := s.head.Plan, s.slots[slot].side
	if i := slot / len(p.Levels); i < len(d.Projected) {
		return p.amount(d.Projected[i], side, exposure)
	}
	return p.amount(d.Forecasts[slot].VaR, side, exposure) * math.Sqrt(float64(p.Horizon))
}
