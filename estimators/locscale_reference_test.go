package estimators

import (
	"math"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/reference"
)

// Laurent (2004), the usual benchmark for APARCH software.
func TestNikkeiBenchmark(t *testing.T) {
	fit := fitOne(t, "aparch-normal", reference.Column(t, "data/nikkei-laurent.csv", "value"))
	for i, want := range []Parameter{
		{"mu", 0.04016}, {"omega", 0.04028}, {"alpha", 0.15189}, {"gamma", 0.46892}, {"beta", 0.84713}, {"delta", 1.33403},
	} {
		if got := fit.Parameters[i]; got.Name != want.Name || !(math.Abs(got.Value-want.Value) <= 1e-4) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	if !(math.Abs(fit.LogLikelihood+6549.4575) <= 1e-4) {
		t.Errorf("log-likelihood is %.5f, want -6549.4575", fit.LogLikelihood)
	}
}

// rolledViolations counts each level's violations after the first fit. Every
// fit must succeed.
func rolledViolations(t *testing.T, config Config, returns []float64) []int {
	t.Helper()
	panel, counts := feed(t, config, nil), make([]int, len(config.Levels))
	for day, r := range returns {
		for level, f := range panel.Forecasts() {
			if f.Fallback {
				t.Errorf("%s falls back on day %d", config.Models[0], day)
			}
			if -r > f.VaR {
				counts[level]++
			}
		}
		for _, refit := range panel.Update(r) {
			if !refit.Converged {
				t.Errorf("%s, day %d: %s", config.Models[0], day, refit.Reason)
			}
		}
	}
	t.Logf("%s: %v violations", config.Models[0], counts)
	return counts
}

// Cuevas's backtest. The counts are an independent implementation's, which match
// the published ones for the normal tail; the published 73 and 18 for evt do not
// follow from the method.
func TestIPSAViolations(t *testing.T) {
	returns := reference.Returns(t, "data/ipsa.csv")
	for name, want := range map[string][]int{"ar1-garch-normal": {64, 24}, "ar1-garch-evt": {54, 13}} {
		config := configOf(t, name)
		config.Levels, config.Window, config.MinHistory, config.RefitEvery = []float64{0.95, 0.99}, 753, 753, 1
		for level, got := range rolledViolations(t, config, returns) {
			if got < want[level]-1 || got > want[level]+1 {
				t.Errorf("%s at %g: %d violations, want %d", name, config.Levels[level], got, want[level])
			}
		}
	}
}

// The counts are an independent implementation's, to within 1, but for aparch
// the published ones, to within 4.
func TestFTSEViolationsOfLocationScaleModels(t *testing.T) {
	returns := reference.Returns(t, "data/ftse100.csv")
	for name, want := range map[string]struct{ count, within int }{
		"ar1-garch-normal": {23, 1}, "ar1-garch-t": {13, 1}, "ar1-garch-skewt": {13, 1},
		"ar1-gjr-normal": {16, 1}, "ar1-gjr-t": {11, 1}, "ar1-gjr-skewt": {9, 1},
		"ar1-aparch-normal": {14, 4}, "ar1-aparch-skewt": {8, 4},
	} {
		config := configOf(t, name)
		config.Levels, config.Window, config.MinHistory, config.RefitEvery = []float64{0.99}, 0, 1433, 50
		if got := rolledViolations(t, config, returns)[0]; got < want.count-want.within || got > want.count+want.within {
			t.Errorf("%s: %d violations, want %d to within %d", name, got, want.count, want.within)
		}
	}
}
