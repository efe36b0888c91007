package estimators

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailwatch/tailwatch/market"
)

var defaultModels = []string{"gjr-evt", "garch-t", "caviar-as", "hs"}

func allModels() []string { return slices.Clone(catalogue().names) }

// configOf returns the monitor's default settings with these models.
func configOf(t testing.TB, names ...string) Config {
	t.Helper()
	config := Config{Sides: []market.Side{market.Long}, Levels: []float64{0.99, 0.975}, Window: 1000, MinHistory: 250, RefitEvery: 20}
	for _, name := range names {
		m, err := Parse(name)
		if err != nil {
			t.Fatal(err)
		}
		config.Models = append(config.Models, m)
	}
	return config
}

// smallConfig is quick to run, on both sides, and lets quantile models fit.
func smallConfig(t testing.TB, names ...string) Config {
	t.Helper()
	config := configOf(t, names...)
	config.Sides, config.Levels = bothSides, []float64{0.975, 0.95}
	config.Window, config.MinHistory, config.RefitEvery = 250, 150, 50
	return config
}

func feed(t testing.TB, config Config, returns []float64) *Panel {
	t.Helper()
	panel, err := NewPanel(config)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range returns {
		panel.Update(r)
	}
	return panel
}

func fitOne(t testing.TB, name string, returns []float64) Fitted {
	t.Helper()
	fits, _, err := Fit(configOf(t, name), returns)
	if err != nil {
		t.Fatal(err)
	}
	if !fits[0].Converged {
		t.Fatalf("%s: %s", name, fits[0].Reason)
	}
	return fits[0]
}

// process is a GJR-GARCH with unit-variance t shocks, or normal ones if nu is 0.
type process struct {
	mu, omega, alpha, gamma, beta, nu float64
}

var equity = process{mu: 3e-4, omega: 2e-6, alpha: 0.04, gamma: 0.09, beta: 0.89, nu: 7}

func (p process) simulate(seed uint64, n int) []float64 {
	source := rand.NewPCG(seed, 1)
	shock := rand.New(source).NormFloat64
	if p.nu > 0 {
		shock = distuv.StudentsT{Sigma: math.Sqrt((p.nu - 2) / p.nu), Nu: p.nu, Src: source}.Rand
	}
	returns, variance := make([]float64, n), 1e-4
	for t := range returns {
		e := math.Sqrt(variance) * shock()
		returns[t] = p.mu + e
		variance = p.omega + p.alpha*e*e + p.beta*variance
		if e < 0 {
			variance += p.gamma * e * e
		}
	}
	return returns
}

func times(factor float64, returns []float64) []float64 {
	scaled := make([]float64, len(returns))
	for i, r := range returns {
		scaled[i] = factor * r
	}
	return scaled
}

func near(t testing.TB, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) && !(math.IsNaN(got) && math.IsNaN(want)) {
		t.Errorf("%s is %.10g, want %.10g", what, got, want)
	}
}

func nearForecast(t testing.TB, what string, got, want Forecast, factor, relative float64) {
	t.Helper()
	near(t, what+" VaR", got.VaR, factor*want.VaR, relative)
	near(t, what+" ES", got.ES, factor*want.ES, relative)
	near(t, what+" expectile", got.Expectile, factor*want.Expectile, relative)
	if got.Fallback != want.Fallback {
		t.Errorf("%s: fallback is %t, want %t", what, got.Fallback, want.Fallback)
	}
}

func identical(a, b []Forecast) bool {
	bits := func(f Forecast) [3]uint64 {
		return [3]uint64{math.Float64bits(f.VaR), math.Float64bits(f.ES), math.Float64bits(f.Expectile)}
	}
	return slices.EqualFunc(a, b, func(x, y Forecast) bool { return bits(x) == bits(y) && x.Fallback == y.Fallback })
}

// someModels has every model that is not location-scale, and of those enough
// to hold each mean, each volatility and each tail.
func someModels() (names []string) {
	seen := map[string]bool{}
	for _, name := range allModels() {
		for _, part := range strings.Split(name, "-") {
			if !seen[part] || strings.HasPrefix(name, "ca") {
				seen[part], names = true, append(names, name)
			}
		}
	}
	return slices.Compact(names)
}
