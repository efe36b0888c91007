package estimators

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// Outlook is a forecast with the distribution behind it.
type Outlook struct {
	Forecast
	// Sigma is the loss's standard deviation, and TailDeviation that of the loss
	// beyond VaR, which may be infinite. Each is NaN where the model has none.
	Sigma, TailDeviation float64
	// Law is nil for a model that forecasts no distribution.
	Law *Law
}

// Law is the distribution of one day's loss. It stays valid, and is safe for
// concurrent use.
type Law struct {
	location, scale float64
	shape           model.Law
}

// Survival returns the probability of a loss of x or more.
func (l *Law) Survival(x float64) float64 { return l.shape.Survival((x - l.location) / l.scale) }

// Exceeded returns the loss that is reached with probability p, in (0, 1).
func (l *Law) Exceeded(p float64) float64 { return l.location + l.scale*l.shape.Exceeded(p) }

// Draw returns a random loss.
func (l *Law) Draw(random *rand.Rand) float64 { return l.location + l.scale*l.shape.Draw(random) }

// Roll runs a panel through returns. From the MinHistory-th on, it calls visit
// with how many have been seen and the next day's outlooks, in the order of
// [Panel.Forecasts]. Visit may read the panel, must not keep the slice, and ends
// the roll by returning an error.
func Roll(config Config, returns []float64, visit func(seen int, panel *Panel, outlooks []Outlook) error) error {
	p, err := NewPanel(config)
	if err != nil {
		return err
	}
	p.history.returns = make([]float64, 0, len(returns)) // it never slides, so laws can keep windows
	shapes, outlooks := shapes{}, make([]Outlook, len(p.forecasts))
	for _, r := range returns {
		if !finite(r) {
			return fmt.Errorf("a return is %g: all must be finite", r)
		}
		if p.Update(r); p.Forecasts() == nil {
			continue
		}
		shapes.follow(&p.standIn)
		for i := range p.units {
			u := &p.units[i]
			shapes.follow(u)
			for target, slot := range u.slots {
				if slot >= 0 {
					outlooks[slot] = shapes.outlook(p, u, target)
				}
			}
		}
		if err := visit(p.seen, p, outlooks); err != nil {
			return err
		}
	}
	return nil
}

// shapes holds each unit's laws, as of the window of its last good fit.
type shapes map[*unit]*unitShapes

type unitShapes struct {
	fits       int
	window     []float64
	laws       map[int]model.Law
	deviations map[int]float64
}

func (s shapes) follow(u *unit) {
	if known := s[u]; known == nil || known.fits != u.fits || u.rolling != nil {
		s[u] = &unitShapes{u.fits, u.window.returns(), map[int]model.Law{}, map[int]float64{}}
	}
}

func (s shapes) outlook(p *Panel, u *unit, target int) Outlook {
	outlook := Outlook{Forecast: p.forecasts[u.slots[target]], Sigma: math.NaN(), TailDeviation: math.NaN()}
	distributional, ok := u.estimator.(model.Distributional)
	if !ok {
		return outlook
	}
	if outlook.Fallback {
		u, target = &p.standIn, p.standInTarget(u.targets[target])
		distributional, _ = u.estimator.(model.Distributional)
	}
	known := s[u]
	if known.laws[target] == nil {
		known.laws[target] = distributional.Law(target, known.window)
		known.deviations[target] = known.laws[target].TailDeviation(u.targets[target].Level)
	}
	location, scale, isSigma := distributional.Placement(target)
	if u.window.largest == 0 || !(scale > 0) { // no variation: the loss is certain
		location, scale = outlook.VaR, math.SmallestNonzeroFloat64
	}
	outlook.Law, outlook.TailDeviation = &Law{location, scale, known.laws[target]}, scale*known.deviations[target]
	if isSigma {
		outlook.Sigma = scale
	}
	return outlook
}
