package estimators

import (
	"math"
	"slices"
	"strings"
	"testing"
)

// awkwardSeries are 400 returns each, of the kinds that break fits.
func awkwardSeries() map[string][]float64 {
	changed := func(change func(day int, r float64) float64) []float64 {
		returns := equity.simulate(20, 400)
		for day, r := range returns {
			returns[day] = change(day, r)
		}
		return returns
	}
	scaled := func(factor float64, when func(day int) bool) []float64 {
		return changed(func(day int, r float64) float64 {
			if when(day) {
				return factor * r
			}
			return r
		})
	}
	return map[string][]float64{
		"constant return":  changed(func(int, float64) float64 { return -0.01 }),
		"60% zeros":        scaled(0, func(day int) bool { return day%5 < 3 }),
		"95% zeros":        scaled(0, func(day int) bool { return day%20 != 0 }),
		"trading stops":    scaled(0, func(day int) bool { return day > 120 }),
		"hard peg breaks":  scaled(0, func(day int) bool { return day < 270 }),
		"soft peg breaks":  scaled(1e-3, func(day int) bool { return day < 270 }),
		"one wild day":     scaled(100, func(day int) bool { return day == 199 }),
		"squares overflow": scaled(1e200, func(day int) bool { return day == 170 }),
		"squares vanish":   scaled(1e-200, func(int) bool { return true }),
		"integrated":       process{omega: 1e-7, alpha: 0.2, beta: 0.8, nu: 4}.simulate(21, 400),
	}
}

func TestEveryForecastIsSound(t *testing.T) {
	names := someModels()
	if testing.Short() {
		names = []string{"gjr-evt", "garch-t", "hs"}
	}
	config := smallConfig(t, names...)
	config.RefitEvery = 100
	for name, returns := range awkwardSeries() {
		panel := feed(t, config, nil)
		for day, r := range returns {
			for _, refit := range panel.Update(r) {
				if refit.Converged == (refit.Reason != "") || slices.ContainsFunc(refit.Parameters, func(p Parameter) bool { return !finite(p.Value) }) {
					t.Fatalf("%s, day %d: %+v", name, day, refit)
				}
			}
			limit := 20 * max(slices.Max(panel.Returns()), -slices.Min(panel.Returns()))
			for i, f := range panel.Forecasts() {
				higher := panel.Forecasts()[i&^1]
				if m := config.Models[i/4]; m.HasVaR() && !(-limit <= f.VaR && f.VaR <= f.ES && f.ES <= limit && f.VaR <= higher.VaR) {
					t.Fatalf("%s, day %d, %s: %+v beside %+v", name, day, m, f, higher)
				}
			}
		}
	}
}

func TestNoVariationForecastsZero(t *testing.T) {
	config := smallConfig(t, someModels()...)
	for _, before := range [][]float64{nil, equity.simulate(22, 160)} {
		for i, f := range feed(t, config, append(before, make([]float64, 250)...)).Forecasts() {
			if !config.Models[i/4].HasVaR() {
				f.VaR, f.ES = f.Expectile, f.Expectile
			}
			if math.Float64bits(f.VaR) != 0 || math.Float64bits(f.ES) != 0 {
				t.Errorf("%s forecasts %+v", config.Models[i/4], f)
			}
		}
	}
}

func TestRiskMetricsStandsInUntilThereIsAFit(t *testing.T) {
	config := configOf(t, "caviar-sav", "riskmetrics")
	config.Levels = []float64{0.99}
	returns := equity.simulate(23, 510)
	panel := feed(t, config, returns[:489])
	refit := panel.Update(returns[489])[0]
	if refit.Converged || refit.Parameters != nil || !strings.Contains(refit.Reason, "4.9 violations") {
		t.Errorf("with 490 returns at 99%%: %+v", refit)
	}
	f := panel.Forecasts()
	if !f[0].Fallback || f[0].VaR != f[1].VaR || f[0].ES != f[1].ES || !math.IsNaN(f[0].Expectile) || f[1].Fallback {
		t.Errorf("forecasts are %+v", f)
	}
	if f := feed(t, config, returns).Forecasts(); f[0].Fallback {
		t.Errorf("with 510 returns: %+v", f[0])
	}
}

func TestFailedFitKeepsTheLastGoodParameters(t *testing.T) {
	config := smallConfig(t, "zero-garch-t")
	config.MinHistory, config.RefitEvery = 250, 250
	returns := append(equity.simulate(24, 250), awkwardSeries()["95% zeros"][:250]...)
	panel := feed(t, config, nil)
	var refits []Refit
	for _, r := range returns {
		refits = append(refits, panel.Update(r)...)
	}
	good, failed := refits[0], refits[1]
	if !good.Converged || failed.Converged || failed.Reason == "" || !slices.Equal(failed.Parameters, good.Parameters) {
		t.Errorf("first %+v, then %+v", good, failed)
	}
	if f := panel.Forecasts()[0]; f.Fallback || f.VaR <= 0 {
		t.Errorf("forecast is %+v", f)
	}
}

func TestAbsurdDayFallsBack(t *testing.T) {
	config := smallConfig(t, "garch-normal", "riskmetrics")
	config.RefitEvery = 1000
	// The fitted variance has a floor, which the later returns fall far below.
	panel := feed(t, config, append(equity.simulate(25, 150), times(1e-3, equity.simulate(26, 250))...))
	f := panel.Forecasts()
	if want := f[4]; !f[0].Fallback || want.Fallback || f[0].VaR != want.VaR {
		t.Errorf("got %+v, want riskmetrics' %+v", f[0], want)
	}
	if panel.Update(0.01); panel.Forecasts()[0].Fallback {
		t.Error("the model did not come back with the returns")
	}
}

func TestCrossedLevelsAreSorted(t *testing.T) {
	levels := []Forecast{{VaR: 2, ES: 5}, {VaR: 1, ES: 1}, {VaR: 3, ES: 4, Fallback: true}} // at 99%, 90% and 95%
	uncross(levels, []int{1, 2, 0})
	want := []Forecast{{VaR: 3, ES: 5, Fallback: true}, {VaR: 1, ES: 1}, {VaR: 2, ES: 4, Fallback: true}}
	if !slices.Equal(levels, want) {
		t.Errorf("got %v, want %v", levels, want)
	}
}
