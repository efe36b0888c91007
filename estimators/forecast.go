package estimators

import (
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// Forecast holds the next day's figures for one model, side and level. They
// are losses in the unit of the returns, and NaN only where the model has no
// such figure. ES is at least VaR, and no figure falls as the level rises.
type Forecast struct {
	VaR, ES, Expectile float64
	// Fallback says that riskmetrics stood in: the model has no good fit yet,
	// or its forecast was not finite or was above 20 times the largest absolute
	// return in the window.
	Fallback bool
}

func (p *Panel) forecast() {
	for i := range p.units {
		u := &p.units[i]
		for target, slot := range u.slots {
			if slot < 0 {
				continue
			}
			f, usable := u.forecast(target)
			if !usable {
				f = p.fallback(u.targets[target], u.limit())
			}
			p.forecasts[slot] = u.publish(f, !usable)
		}
	}
	for levels := range slices.Chunk(p.forecasts, len(p.ascending)) {
		uncross(levels, p.ascending)
	}
}

// fallback gives the riskmetrics forecast. Nothing can stand in for that, so
// it is cut to the limit, which is 0 for a series with no variation.
func (p *Panel) fallback(target model.Target, limit float64) model.Forecast {
	f := p.standIn.estimator.Forecast(p.standInTarget(target))
	for _, figure := range [...]*float64{&f.VaR, &f.ES, &f.Expectile} {
		if !(*figure <= limit) {
			*figure = limit
		}
	}
	return f
}

func (p *Panel) standInTarget(target model.Target) int {
	return slices.Index(p.standIn.targets, target)
}

// uncross sorts each figure across levels. Sorting VaR and ES apart keeps each
// ES at least its VaR.
func uncross(levels []Forecast, ascending []int) {
	for i := 1; i < len(ascending); i++ {
		for j := i; j > 0; j-- {
			low, high := &levels[ascending[j-1]], &levels[ascending[j]]
			swaps := order(&low.VaR, &high.VaR) + order(&low.ES, &high.ES) + order(&low.Expectile, &high.Expectile)
			if swaps == 0 {
				break
			}
			// Either may now hold a figure of the stand-in.
			low.Fallback = low.Fallback || high.Fallback
			high.Fallback = low.Fallback
		}
	}
}

// order puts two numbers in order, and returns how many swaps that took.
func order(low, high *float64) int {
	if *low > *high {
		*low, *high = *high, *low
		return 1
	}
	return 0
}
