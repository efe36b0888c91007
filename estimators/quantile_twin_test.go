package estimators

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/market"
)

// tools/quantile_fits.py makes the expected values, with HiGHS and Nelder-Mead.
func TestQuantileAndExpectileFitsAgreeWithSciPy(t *testing.T) {
	data, err := os.ReadFile("testdata/quantile_fits.json")
	if err != nil {
		t.Fatal(err)
	}
	var expected struct {
		Returns []float64
		Fits    []struct {
			Model              string
			Side               market.Side
			Level, Objective   float64
			Parameters         []float64
			VaR, ES, Expectile *float64
		}
	}
	if err := json.Unmarshal(data, &expected); err != nil || len(expected.Fits) != 28 {
		t.Fatalf("%d fits, %v", len(expected.Fits), err)
	}
	orNaN := func(x *float64) float64 {
		if x == nil {
			return math.NaN()
		}
		return *x
	}
	for _, want := range expected.Fits {
		config, what := configOf(t, want.Model), fmt.Sprint(want.Model, " ", want.Side)
		config.Sides, config.Levels = []market.Side{want.Side}, []float64{want.Level}
		fits, forecasts, err := Fit(config, expected.Returns)
		if err != nil || len(fits[0].Parameters) != len(want.Parameters) {
			t.Fatalf("%s: %+v, %v", what, fits, err)
		}
		// A search that ends within 1e-6 of a smooth optimum is within its root
		// of the place. Regressions are exact.
		objective, place := 1e-6, 1e-3
		if strings.HasPrefix(want.Model, "rq-") {
			objective, place = 1e-9, 1e-9
		}
		near(t, what+" objective", fits[0].Objective, want.Objective, objective)
		for j, got := range fits[0].Parameters {
			if !(math.Abs(got.Value-want.Parameters[j]) <= place*max(1, math.Abs(got.Value))) {
				t.Errorf("%s: %+v, want %v", what, got, want.Parameters[j])
			}
		}
		nearForecast(t, what, forecasts[0], Forecast{VaR: orNaN(want.VaR), ES: orNaN(want.ES), Expectile: orNaN(want.Expectile)}, 1, place)
	}
}
