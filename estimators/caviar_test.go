package estimators_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/testkit/reference"
	"github.com/tailwatch/tailwatch/market"
)

// caviarConfig runs both models, and last the riskmetrics that stands in for
// them. Each has four forecasts: long and short, at 97.5% and 99%.
func caviarConfig(t testing.TB) estimators.Config {
	t.Helper()
	return estimators.Config{
		Models: caviarModels(t, "caviar-sav", "caviar-as", "riskmetrics"),
		Sides:  []market.Side{market.Long, market.Short}, Levels: []float64{0.975, 0.99},
		Window: 600, MinHistory: 500, RefitEvery: 50,
	}
}

func caviarModels(t testing.TB, names ...string) (models []estimators.Model) {
	t.Helper()
	for _, name := range names {
		model, err := estimators.Parse(name)
		if err != nil {
			t.Fatal(err)
		}
		models = append(models, model)
	}
	return models
}

// quantileModels are all that are fitted to one level.
func quantileModels(t testing.TB) []estimators.Model {
	t.Helper()
	names := []string{"cares-sav:tau=sample"}
	for _, description := range estimators.Catalogue() {
		if strings.HasPrefix(description.Name, "ca") || strings.HasPrefix(description.Name, "rq-") {
			names = append(names, description.Name)
		}
	}
	return caviarModels(t, names...)
}

func caviarPanel(t testing.TB, config estimators.Config) *estimators.Panel {
	t.Helper()
	panel, err := estimators.NewPanel(config)
	if err != nil {
		t.Fatal(err)
	}
	return panel
}

// caviarReturns draws GARCH returns that start with a deviation of 1%.
func caviarReturns(n int, omega, alpha, beta float64) []float64 {
	random := rand.New(rand.NewPCG(1, 2))
	returns, variance := make([]float64, n), 1e-4
	for day := range returns {
		r := math.Sqrt(variance) * random.NormFloat64()
		returns[day], variance = r, omega+alpha*r*r+beta*variance
	}
	return returns
}

func caviarMarket(n int) []float64 { return caviarReturns(n, 2e-6, 0.08, 0.9) }

func TestCAViaRViolationsOnFTSE100(t *testing.T) {
	config := caviarConfig(t)
	config.Sides, config.Levels = []market.Side{market.Long}, []float64{0.99}
	config.Window, config.MinHistory = 0, 1433
	config.Models = caviarModels(t, "caviar-sav", "caviar-as", "caviar-ig")
	panel, violations := caviarPanel(t, config), make([]int, len(config.Models))
	for _, r := range reference.Returns(t, "data/ftse100.csv") {
		for i, f := range panel.Forecasts() {
			if f.Fallback {
				t.Fatalf("%v fell back", config.Models[i])
			}
			if -r > f.VaR {
				violations[i]++
			}
		}
		panel.Update(r)
	}
	for i, want := range []int{13, 10} {
		if got := violations[i]; got < want-1 || got > want+1 {
			t.Errorf("%v: %d violations, and an independent implementation has %d", config.Models[i], got, want)
		}
	}
	if got := violations[2]; got < 14-4 || got > 14+4 {
		t.Errorf("%v: %d violations, and 14 are published", config.Models[2], got)
	}
	t.Logf("violations: %v", violations)
}

func TestCAViaRWaitsForFiveExpectedViolations(t *testing.T) {
	config := caviarConfig(t)
	config.Levels, config.MinHistory = []float64{0.99}, 450
	panel := caviarPanel(t, config)
	for day, r := range caviarMarket(520) {
		early := day+1 < 500
		for _, refit := range panel.Update(r) {
			if refit.Converged == early || strings.Contains(refit.Reason, "needs 5") != early {
				t.Fatalf("return %d: %+v", day+1, refit)
			}
		}
		if forecasts := panel.Forecasts(); forecasts != nil {
			for i, f := range forecasts[:4] {
				if f.Fallback != early || (f.VaR == forecasts[4+i%2].VaR) != early {
					t.Fatalf("return %d: forecast %d of %+v", day+1, i, forecasts)
				}
			}
		}
	}
}

func TestCAViaRKeepsItsParametersWhenLossesRunOut(t *testing.T) {
	config := caviarConfig(t)
	config.Models, config.Sides, config.Levels = config.Models[1:2], config.Sides[:1], []float64{0.99}
	returns := caviarMarket(1200)
	for day := 500; day < len(returns); day++ {
		returns[day] = math.Abs(returns[day])
	}
	panel := caviarPanel(t, config)
	var good, last estimators.Refit
	for _, r := range returns {
		for _, last = range panel.Update(r) {
			if last.Converged {
				good = last
			}
		}
	}
	if !strings.Contains(last.Reason, "are losses") || len(good.Parameters) != 4 || !slices.Equal(last.Parameters, good.Parameters) {
		t.Errorf("last fit %+v, last good fit %+v", last, good)
	}
}

func TestCAViaRRestoresBitForBit(t *testing.T) {
	config := caviarConfig(t)
	steady, restored := caviarPanel(t, config), caviarPanel(t, config)
	for day, r := range caviarMarket(720) {
		state, window := restored.AppendState(nil), restored.Returns()
		restored = caviarPanel(t, config)
		if err := restored.Restore(state, window); err != nil {
			t.Fatal(err)
		}
		steady.Update(r)
		restored.Update(r)
		same := slices.EqualFunc(steady.Forecasts(), restored.Forecasts(), func(a, b estimators.Forecast) bool {
			return a.VaR == b.VaR && a.ES == b.ES && a.Fallback == b.Fallback
		})
		if !same || !bytes.Equal(steady.AppendState(nil), restored.AppendState(nil)) {
			t.Fatalf("day %d: %+v, and after a restore %+v", day, steady.Forecasts(), restored.Forecasts())
		}
	}
}

func caviarHostileSeries() map[string][]float64 {
	const days = 900
	edited := func(edit func(day int, r float64) float64) []float64 {
		returns := caviarMarket(days)
		for day, r := range returns {
			returns[day] = edit(day, r)
		}
		return returns
	}
	// times multiplies the returns of some days.
	times := func(factor float64, when func(day int) bool) []float64 {
		return edited(func(day int, r float64) float64 {
			if when(day) {
				return factor * r
			}
			return r
		})
	}
	spike := caviarMarket(days)
	spike[599] = -0.5
	return map[string][]float64{
		"equal prices":     make([]float64, days),
		"constant return":  slices.Repeat([]float64{0.001}, days),
		"alternating":      slices.Repeat([]float64{0.01, -0.01}, days/2),
		"whole ticks":      edited(func(_ int, r float64) float64 { return math.Round(r*100) / 100 }),
		"60% zeros":        times(0, func(day int) bool { return day*day%101 < 60 }),
		"98% zeros":        times(0, func(day int) bool { return day%50 != 7 }),
		"trading stops":    times(0, func(day int) bool { return day > 250 }),
		"hard peg breaks":  times(0, func(day int) bool { return day < 640 }),
		"soft peg breaks":  times(0.001, func(day int) bool { return day < 640 }),
		"one 50-sigma day": spike,
		"integrated GARCH": caviarReturns(days, 1e-7, 0.2, 0.8),
	}
}

func TestQuantileModelsSurviveHostileSeries(t *testing.T) {
	mustFit := []string{"alternating", "whole ticks", "60% zeros", "integrated GARCH"}
	for name, returns := range caviarHostileSeries() {
		for _, model := range quantileModels(t) {
			config := caviarConfig(t)
			config.Models = []estimators.Model{model}
			if linear := slices.Contains(caviarConfig(t).Models, model); !linear || testing.Short() {
				if config.RefitEvery = 200; testing.Short() && !linear {
					continue
				}
			}
			t.Run(name+"/"+model.String(), func(t *testing.T) {
				t.Parallel()
				panel, scaled := caviarPanel(t, config), caviarPanel(t, config)
				for day, r := range returns {
					for _, refit := range panel.Update(r) {
						if !refit.Converged && (slices.Contains(mustFit, name) || strings.Contains(refit.Reason, "regression")) {
							t.Errorf("day %d: %+v", day, refit)
						}
					}
					scaled.Update(1e6 * r)
					if panel.Forecasts() != nil {
						largest := max(slices.Max(panel.Returns()), -slices.Min(panel.Returns()))
						caviarCheckDay(t, day, largest, panel.Forecasts(), scaled.Forecasts())
					}
				}
			})
		}
	}
}

// figuresOf returns VaR and ES, or the expectile twice for a model that has neither.
func figuresOf(f estimators.Forecast) (low, high float64) {
	if math.IsNaN(f.VaR) {
		return f.Expectile, f.Expectile
	}
	return f.VaR, f.ES
}

func caviarCheckDay(t *testing.T, day int, largest float64, forecasts, timesMillion []estimators.Forecast) {
	t.Helper()
	for i, f := range forecasts {
		low, high := figuresOf(f)
		if sane := low >= 0 && high >= low && high <= 20*largest; !sane {
			t.Fatalf("day %d, forecast %d: %+v, with no return above %v", day, i, f, largest)
		}
		if below, _ := figuresOf(forecasts[i&^1]); low < below {
			t.Fatalf("day %d: %v at 99%% is below %v at 97.5%%", day, low, below)
		}
		if bigLow, bigHigh := figuresOf(timesMillion[i]); math.Abs(bigLow/1e6-low) > 1e-6*largest || math.Abs(bigHigh/1e6-high) > 1e-6*largest {
			t.Fatalf("day %d, forecast %d: %+v, but %+v on returns times 1e6", day, i, f, timesMillion[i])
		}
	}
}
