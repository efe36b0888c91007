package estimators

import (
	"math"
	"slices"
	"testing"
)

// stressDays ends on a fit, the second that a panel of stressConfig makes.
const stressDays = 500

func stressConfig(t *testing.T, names ...string) Config {
	config := smallConfig(t, names...)
	config.Window, config.MinHistory, config.RefitEvery = 250, 250, 250
	return config
}

func stressed(change func(day int, r float64) float64) []float64 {
	returns := equity.simulate(60, stressDays)
	for day, r := range returns {
		returns[day] = change(day, r)
	}
	return returns
}

// onDays multiplies the returns of some days.
func onDays(factor float64, when func(day int) bool) []float64 {
	return stressed(func(day int, r float64) float64 {
		if when(day) {
			return factor * r
		}
		return r
	})
}

func TestEveryModelSurvivesWhatBreaksOtherLibraries(t *testing.T) {
	names := allModels()
	if testing.Short() {
		names = defaultModels
	}
	config, plain := stressConfig(t, names...), equity.simulate(60, stressDays)
	shock := slices.Clone(plain)
	shock[240], shock[400] = -0.5, 0.5 // 50 sigma, just before a fit and between two
	for name, c := range map[string]struct {
		returns []float64
		// factor, if set, is how the forecasts compare with those of the plain returns.
		factor float64
	}{
		"times 0.001":         {times(0.001, plain), 0.001},
		"times 1e6":           {times(1e6, plain), 1e6},
		"500 equal prices":    {returns: make([]float64, stressDays-1)},
		"60% zero returns":    {returns: onDays(0, func(day int) bool { return day%5 < 3 })},
		"a 50-sigma day":      {returns: shock},
		"a hard peg breaks":   {returns: onDays(0, func(day int) bool { return day < 400 })},
		"a soft peg breaks":   {returns: onDays(1e-3, func(day int) bool { return day < 400 })},
		"integrated GARCH":    {returns: process{omega: 1e-7, alpha: 0.2, beta: 0.8, nu: 4}.simulate(61, stressDays)},
		"exactly min_history": {returns: plain[:config.MinHistory]},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got := requireSound(t, config, c.returns)
			if c.factor == 0 {
				return
			}
			for i, want := range feed(t, config, plain).Forecasts() {
				nearForecast(t, names[i/4], got[i], want, c.factor, 1e-6)
			}
		})
	}
}

// requireSound checks every day's fits and forecasts, and returns the last.
func requireSound(t *testing.T, config Config, returns []float64) []Forecast {
	t.Helper()
	panel, standIn := feed(t, config, nil), config
	standIn.Models = []Model{{riskMetrics}}
	twin, unfitted := feed(t, standIn, nil), map[int]bool{}
	for day, r := range returns {
		twin.Update(r)
		for _, refit := range panel.Update(r) {
			if refit.Converged == (refit.Reason != "") || slices.ContainsFunc(refit.Parameters, func(p Parameter) bool { return !finite(p.Value) }) {
				t.Fatalf("day %d, %s: %+v", day, config.Models[refit.Model], refit)
			}
			for i := refit.Model * 4; i < refit.Model*4+4; i++ {
				if (refit.Side == "" || refit.Side == config.Sides[i/2%2]) && (refit.Level == 0 || refit.Level == config.Levels[i%2]) {
					unfitted[i] = refit.Parameters == nil
				}
			}
		}
		limit := 20 * max(slices.Max(panel.Returns()), -slices.Min(panel.Returns()))
		for i, f := range panel.Forecasts() {
			higher, m := panel.Forecasts()[i&^1], config.Models[i/4]
			sound := math.Abs(f.Expectile) <= limit
			if m.HasVaR() {
				sound = -limit <= f.VaR && f.VaR <= f.ES && f.ES <= limit && f.VaR <= higher.VaR && (sound || math.IsNaN(f.Expectile))
			}
			standsIn := m.name != riskMetrics && limit > 0 && f.VaR != 0 && f.VaR == twin.Forecasts()[i%4].VaR
			if !sound || (unfitted[i] || standsIn) && !f.Fallback {
				t.Fatalf("day %d, %s: %+v beside %+v, with a limit of %g", day, m, f, higher, limit)
			}
		}
	}
	if panel.Forecasts() == nil {
		t.Fatal("there is no forecast")
	}
	return panel.Forecasts()
}
