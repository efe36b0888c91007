package estimators

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

const z99 = 2.3263478740408408

// fittedOn returns a panel that has just been fitted, and its parameters by name.
func fittedOn(t *testing.T, name string, returns []float64) (*Panel, map[string]float64) {
	t.Helper()
	config := configOf(t, name)
	config.Sides, config.Levels, config.Window, config.MinHistory = bothSides, []float64{0.99}, 0, len(returns)
	panel, parameters := feed(t, config, returns[:len(returns)-1]), map[string]float64{}
	for _, refit := range panel.Update(returns[len(returns)-1]) {
		for _, p := range refit.Parameters {
			parameters[p.Name] = p.Value
		}
	}
	return panel, parameters
}

func TestHorizonOfUnconditionalModels(t *testing.T) {
	returns, sums := equity.simulate(40, 1009), make([]float64, 1000)
	for day := range sums {
		for _, r := range returns[day : day+10] {
			sums[day] += r
		}
	}
	for _, name := range []string{"hs", "hs:quantile=linear", "pot"} {
		daily, _ := fittedOn(t, name, returns)
		summed, _ := fittedOn(t, name, sums)
		for side, got := range daily.Project(0, 10, 1) {
			nearForecast(t, name, got, summed.Forecasts()[side], 1, 1e-9)
		}
	}
	normal, _ := fittedOn(t, "normal", returns)
	mean, deviation := stat.MeanStdDev(returns, nil)
	near(t, "normal", normal.Project(0, 10, 1)[0].VaR, -10*mean+math.Sqrt(10)*deviation*z99, 1e-12)
}

func TestHorizonOfANormalTailSumsVarianceForecasts(t *testing.T) {
	panel, p := fittedOn(t, "gjr-normal", equity.simulate(41, 1000))
	variance, sum := math.Pow((panel.Forecasts()[0].VaR+p["mu"])/z99, 2), 0.0
	for range 10 {
		sum += variance
		variance = p["omega"] + (p["alpha"]+p["gamma"]/2+p["beta"])*variance
	}
	near(t, "long", panel.Project(0, 10, 1)[0].VaR, -10*p["mu"]+math.Sqrt(sum)*z99, 1e-12)
	near(t, "short", panel.Project(0, 10, 1)[1].VaR, 10*p["mu"]+math.Sqrt(sum)*z99, 1e-12)
}

// The twin simulates the fitted process, with shocks from the one-day law.
func TestSimulatedHorizonsAgreeWithALongerSimulation(t *testing.T) {
	returns := equity.simulate(42, 1000)
	for _, name := range []string{"gjr-t", "gjr-skewt", "gjr-ged", "gjr-fhs", "gjr-evt"} {
		panel, p := fittedOn(t, name, returns)
		config := panel.config
		if name == "gjr-evt" { // it resamples its residuals, as fhs does
			config.Models = configOf(t, "gjr-fhs").Models
		}
		var tomorrow Outlook
		if err := Roll(config, returns, func(_ int, _ *Panel, outlooks []Outlook) error { tomorrow = outlooks[1]; return nil }); err != nil {
			t.Fatal(err)
		}
		random, sums := rand.New(rand.NewPCG(1, 1)), make([]float64, 40_000)
		for path := range sums {
			variance := tomorrow.Sigma * tomorrow.Sigma
			for range 5 {
				e := math.Sqrt(variance) * (tomorrow.Law.Draw(random) - p["mu"]) / tomorrow.Sigma
				sums[path] += p["mu"] + e
				variance = p["omega"] + p["alpha"]*e*e + p["gamma"]*min(e, 0)*e + p["beta"]*variance
			}
		}
		slices.Sort(sums)
		for side, got := range panel.Project(0, 5, 7) {
			beyond, _ := slices.BinarySearch(sums, []float64{-got.VaR, got.VaR}[side])
			// The share beyond a quantile of 10,000 paths has a deviation of 0.001.
			if share := float64([]int{beyond, len(sums) - beyond}[side]) / float64(len(sums)); math.Abs(share-0.01) > 0.004 {
				t.Errorf("%s: a share of %g is beyond %+v", name, share, got)
			}
		}
	}
}

func TestEveryModelProjects(t *testing.T) {
	returns := equity.simulate(43, 300)
	for _, name := range someModels() {
		config := smallConfig(t, name)
		panel := feed(t, config, returns)
		state, daily := panel.AppendState(nil), slices.Clone(panel.Forecasts())
		restored := feed(t, config, nil)
		if err := restored.Restore(state, panel.Returns()); err != nil {
			t.Fatal(err)
		}
		got := panel.Project(0, 3, 9)
		if !identical(got, restored.Project(0, 3, 9)) || !slices.Equal(state, panel.AppendState(nil)) || !identical(daily, panel.Project(0, 1, 9)) {
			t.Errorf("%s: projecting does not repeat, or changes the panel", name)
		}
		for i, f := range got {
			if !config.Models[0].HasHorizonLaw() {
				nearForecast(t, name, f, daily[i], math.Sqrt(3), 1e-15)
			} else if ratio := f.VaR / daily[i].VaR; !(ratio > 1.1 && ratio < 2.7) || f.ES < f.VaR || f.Fallback {
				t.Errorf("%s: %+v for three days, and %+v for one", name, f, daily[i])
			}
		}
	}
}
