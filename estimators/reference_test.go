package estimators

import (
	"math"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/reference"
)

// Fiorentini, Calzolari and Panattoni (1996), the usual benchmark for GARCH software.
func TestDEMGBPBenchmark(t *testing.T) {
	fit := fitOne(t, "garch-normal", reference.Column(t, "data/dem-gbp.csv", "rate"))
	for i, want := range []struct {
		name                 string
		value, plain, robust float64
	}{
		{"mu", -0.00619041, 0.00846212, 0.00918935},
		{"omega", 0.0107613, 0.00285271, 0.00649319},
		{"alpha", 0.153134, 0.0265228, 0.0535317},
		{"beta", 0.805974, 0.0335527, 0.0724614},
	} {
		if fit.Parameters[i].Name != want.name {
			t.Fatalf("parameter %d is %s, want %s", i, fit.Parameters[i].Name, want.name)
		}
		near(t, want.name, fit.Parameters[i].Value, want.value, 1e-5)
		near(t, "error of "+want.name, fit.StdErrors[i], want.plain, 1e-5)
		near(t, "robust error of "+want.name, fit.RobustStdErrors[i], want.robust, 1e-5)
	}
	near(t, "log-likelihood", fit.LogLikelihood, -1106.60788, 1e-8)
}

func TestIbovespaForecasts(t *testing.T) {
	returns := reference.Returns(t, "data/ibovespa.csv")
	rows := reference.Rows(t, "ibovespa-forecasts.csv")
	for _, c := range []struct {
		model, column string
		tolerance     float64
	}{
		{"hs:window=250", "hs", 1e-6},
		{"normal:window=250", "normal", 1e-6},
		{"riskmetrics", "riskmetrics", 1e-6},
		{"garch-t", "garch-t", 0.005},
		{"gjr-evt", "gjr-evt", 0.005},
	} {
		config := configOf(t, c.model)
		config.Window, config.MinHistory = 1000, 1000
		panel := feed(t, config, returns[:1000])
		worst := 0.0
		for day, row := range rows {
			got := panel.Forecasts()[0]
			worst = max(worst,
				math.Abs(got.VaR/reference.Number(t, row[c.column+"_var"])-1),
				math.Abs(got.ES/reference.Number(t, row[c.column+"_es"])-1))
			panel.Update(returns[1000+day])
		}
		t.Logf("%s: largest relative difference in %d days: %.2g", c.model, len(rows), worst)
		if !(worst <= c.tolerance) {
			t.Errorf("%s differs by more than %g", c.model, c.tolerance)
		}
	}
}

func TestIbovespaViolationsWithInterpolatedQuantile(t *testing.T) {
	returns := reference.Returns(t, "data/ibovespa.csv")
	for name, want := range map[string][2]int{"hs:quantile=linear:window=250": {14, 56}, "hs:quantile=linear:window=500": {11, 52}} {
		config := configOf(t, name)
		config.Levels = []float64{0.99, 0.95}
		panel := feed(t, config, returns[:1000])
		var got [2]int
		for _, r := range returns[1000:] {
			for level := range got {
				if -r > panel.Forecasts()[level].VaR {
					got[level]++
				}
			}
			panel.Update(r)
		}
		if got != want {
			t.Errorf("%s: violations at 99%% and 95%% are %v, want %v", name, got, want)
		}
	}
}
