// Package validation turns forecasts into what a model validator reads: counts,
// tests, a ranking and a verdict. The forecasts are rolled here, or are another
// system's.
package validation

import (
	"github.com/tailwatch/tailwatch/backtest"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/market"
)

// Track is one model's forecasts for one series, side and level.
type Track struct {
	backtest.Sample
	Series, Model string
	Side          market.Side
	// Horizon is the days that each loss spans; Scaling is set if they are several.
	Horizon int
	Scaling string
	// Dates holds the first day of each loss. Without them, days count from First.
	Dates []market.Date
	First int
	// Fallbacks counts the days on which riskmetrics stood in.
	Fallbacks int
	// Input says how the figures become money.
	Input engine.Input
	// Desk has a desk's days, those with a figure missing included.
	Desk        []deskDay
	attribution *events.Attribution
}

// lastDate seeds the track's simulations.
func (t *Track) lastDate() market.Date {
	if len(t.Dates) == 0 {
		return market.Date(t.First + len(t.Loss))
	}
	return t.Dates[len(t.Dates)-1]
}

// tested returns every Horizon-th day, since losses that overlap are dependent
// whatever the model.
func (t *Track) tested() backtest.Sample {
	s, h := t.Sample, t.Horizon
	s.Loss, s.VaR, s.ES, s.Expectile = every(h, s.Loss), every(h, s.VaR), every(h, s.ES), every(h, s.Expectile)
	s.Sigma, s.TailDeviation, s.Laws = every(h, s.Sigma), every(h, s.TailDeviation), every(h, s.Laws)
	return s
}

func every[Item any](step int, items []Item) (kept []Item) {
	if step <= 1 {
		return items
	}
	for i := 0; i < len(items); i += step {
		kept = append(kept, items[i])
	}
	return kept
}

// Label is the model's name, with its scaling if it has one.
func (t *Track) Label() string {
	if t.Scaling == "" {
		return t.Model
	}
	return t.Model + " (" + t.Scaling + ")"
}
