package estimators

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// HasHorizonLaw reports whether the model has a law of its own for several days.
// Quantile and expectile models have only the square-root rule.
func (m Model) HasHorizonLaw() bool {
	family, options, err := resolve(m.name)
	if err != nil {
		return false
	}
	_, ok := family.New(options, targetGroups(family.Scope, bothSides, []float64{0.99})[0]).(model.Projecting)
	return ok
}

// Project forecasts the loss over the next days, for the model with an index in
// Config.Models, by its own law or else by the square-root rule. The forecasts
// are by side and then level, or nil before MinHistory returns. The same seed
// gives the same figures, and the panel does not change.
func (p *Panel) Project(index, days int, seed uint64) []Forecast {
	if p.Forecasts() == nil {
		return nil
	}
	count := len(p.config.Sides) * len(p.config.Levels)
	forecasts := slices.Clone(p.forecasts[index*count:][:count])
	if days == 1 {
		return forecasts
	}
	root := math.Sqrt(float64(days))
	for i, f := range forecasts {
		forecasts[i] = Forecast{root * f.VaR, root * f.ES, root * f.Expectile, f.Fallback}
	}
	for i := range p.units {
		u := &p.units[i]
		projecting, ok := u.estimator.(model.Projecting)
		if u.model != index || !ok || !u.fitted {
			continue
		}
		projected := projecting.Project(u.window.returns(), days, rand.New(rand.NewPCG(seed, uint64(days))))
		for target, slot := range u.slots {
			if slot < 0 || p.forecasts[slot].Fallback {
				continue
			}
			f := projected[target]
			absurd := u.absurd(f.Placed(0, 1/root))
			if absurd { // riskmetrics' own law is the square-root rule
				f = p.fallback(u.targets[target], u.limit()).Placed(0, root)
			}
			forecasts[slot-index*count] = u.publish(f, absurd)
		}
	}
	for levels := range slices.Chunk(forecasts, len(p.ascending)) {
		uncross(levels, p.ascending)
	}
	return forecasts
}
