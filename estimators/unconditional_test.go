package estimators

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/tailwatch/tailwatch/internal/testkit/reference"
	"github.com/tailwatch/tailwatch/market"
)

func TestPeaksOverThresholdOnDanishFires(t *testing.T) {
	config := configOf(t, "pot:threshold=10")
	config.Sides = []market.Side{market.Short}
	fits, forecasts, err := Fit(config, reference.Column(t, "data/danish-fire.csv", "loss_mdkk"))
	if err != nil {
		t.Fatal(err)
	}
	near(t, "xi", fits[0].Parameters[0].Value, 0.49699, 1e-3) // R's evd
	near(t, "beta", fits[0].Parameters[1].Value, 6.97545, 1e-3)
	near(t, "VaR", forecasts[0].VaR, 27.290, 1e-3)
	near(t, "ES", forecasts[0].ES, 58.240, 1e-3)
	// SciPy's genpareto, profiled by minimize_scalar and solved by brentq.
	near(t, "the interval's low end", fits[0].Intervals[0].Low, 23.27731, 1e-5)
	near(t, "the interval's high end", fits[0].Intervals[0].High, 33.21035, 1e-5)
	near(t, "log-likelihood", fits[0].LogLikelihood, -374.892990, 1e-7)
}

func TestNormalIsTheWindowsMeanAndDeviationEveryDay(t *testing.T) {
	const es99 = 2.665214220345808
	returns := equity.simulate(30, 700)
	returns[160] = 1e5 // it comes and goes between two fits
	config := smallConfig(t, "normal")
	config.Levels, config.RefitEvery = []float64{0.99}, 1000
	panel := feed(t, config, returns[:149])
	for day := 149; day < len(returns); day++ {
		panel.Update(returns[day])
		mean, deviation := stat.MeanStdDev(returns[max(day-249, 0):day+1], nil)
		near(t, "long VaR", panel.Forecasts()[0].VaR, -mean+z99*deviation, 1e-12)
		near(t, "short ES", panel.Forecasts()[1].ES, mean+es99*deviation, 1e-12)
	}
}

func TestPeaksBelowTheTailAreEmpirical(t *testing.T) {
	config := configOf(t, "pot", "dpot", "hs")
	config.Levels, config.MinHistory = []float64{0.8}, 500
	f := feed(t, config, equity.simulate(31, 500)).Forecasts()
	for _, got := range f[:2] {
		if got.VaR != f[2].VaR || got.ES != f[2].ES || got.Fallback {
			t.Errorf("got %+v, want %+v", got, f[2])
		}
	}
}

// The twin follows the definition, and searches by simplex.
func TestDurationPOTAgreesWithTheDefinition(t *testing.T) {
	const n, k, v, c = 1000, 100, 3, 0.75
	returns := equity.simulate(32, n+60)
	u := -slices.Sorted(slices.Values(returns[:n]))[k]
	var days []int
	for day, r := range returns {
		if -r > u {
			days = append(days, day)
		}
	}
	best, err := optimize.Minimize(optimize.Problem{Func: func(x []float64) (sum float64) {
		if x[0] < -0.5 {
			return math.MaxFloat64
		}
		for i := v; i < k; i++ {
			scale := math.Exp(x[1]) / math.Pow(float64(days[i]-days[i-v]), c)
			sum += math.Log(scale) + (1/x[0]+1)*math.Log1p(max(x[0]*(-returns[days[i]]-u)/scale, -1))
		}
		return sum
	}}, []float64{0.2, -3}, &optimize.Settings{Converger: &optimize.FunctionConverge{Absolute: 1e-13, Iterations: 100}}, &optimize.NelderMead{SimplexSize: 0.05})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "log-likelihood", fitOne(t, "dpot", returns[:n]).LogLikelihood, -best.F, 1e-9)

	config := configOf(t, "dpot")
	config.MinHistory, config.RefitEvery = n, 100
	panel, xi := feed(t, config, returns[:n]), best.X[0]
	for tomorrow := n; tomorrow < len(returns); tomorrow++ {
		before, _ := slices.BinarySearch(days, tomorrow)
		scale := math.Exp(best.X[1]) / math.Pow(float64(tomorrow-days[before-v]), c)
		valueAtRisk := u + scale/xi*(math.Pow(n*0.01/k, -xi)-1)
		near(t, "VaR", panel.Forecasts()[0].VaR, valueAtRisk, 1e-5)
		near(t, "ES", panel.Forecasts()[0].ES, (valueAtRisk+scale-xi*u)/(1-xi), 1e-5)
		panel.Update(returns[tomorrow])
	}
}

func TestPeaksRecoverSimulatedParameters(t *testing.T) {
	const xi, alpha = 0.2, 0.03
	for name, c := range map[string]float64{"pot:threshold=0.02": 0, "dpot:threshold=0.02": 0.75} {
		random, returns, days := rand.New(rand.NewPCG(33, 0)), make([]float64, 50_000), []int{-3, -2, -1}
		for day := range returns {
			if returns[day] = 0.02 * (2*random.Float64() - 1); random.IntN(10) == 0 {
				scale := alpha / math.Pow(float64(day-days[len(days)-3]), c)
				returns[day], days = -0.02-scale*(math.Pow(random.Float64(), -xi)-1)/xi, append(days, day)
			}
		}
		fit := fitOne(t, name, returns)
		for i, want := range []float64{xi, alpha} {
			if got := fit.Parameters[i]; !(math.Abs(got.Value-want) < 3*fit.StdErrors[i] && fit.StdErrors[i] < want/10) {
				t.Errorf("%s: %v with error %g, want %g", name, got, fit.StdErrors[i], want)
			}
		}
	}
}
