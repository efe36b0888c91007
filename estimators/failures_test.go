package estimators

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/reference"
)

// levelsIn reads a column by its place, oldest first, leaving out what is no number.
func levelsIn(t *testing.T, file string, column int, newestFirst bool) (levels []float64) {
	opened, err := os.Open(reference.Path(t, "data/"+file+".csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = opened.Close() }()
	rows, err := csv.NewReader(opened).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		if level, err := strconv.ParseFloat(row[column], 64); err == nil {
			levels = append(levels, level)
		}
	}
	if newestFirst {
		slices.Reverse(levels)
	}
	return levels
}

func changes(levels []float64, of func(float64) float64) (returns []float64) {
	for day := 1; day < len(levels); day++ {
		returns = append(returns, of(levels[day])-of(levels[day-1]))
	}
	return returns
}

func TestTheDefaultModelsAlmostNeverFail(t *testing.T) {
	if testing.Short() {
		t.Skip("makes 13,000 fits")
	}
	level := func(x float64) float64 { return x }
	series := map[string][]float64{
		"ftse100": reference.Returns(t, "data/ftse100.csv"), "ibovespa": reference.Returns(t, "data/ibovespa.csv"),
		"ipsa":     reference.Returns(t, "data/ipsa.csv"),
		"aapl":     changes(levelsIn(t, "aapl-unadjusted-splits", 11, true), math.Log),
		"usdcop":   changes(levelsIn(t, "trm-usdcop", 0, true), math.Log),
		"wti":      changes(levelsIn(t, "wti", 1, false), level),
		"jgb 10 y": changes(levelsIn(t, "jgb-yields", 10, false), func(y float64) float64 { return -10 * math.Log1p(y/100) }),
		"dem-gbp":  levelsIn(t, "dem-gbp", 0, false), "nikkei": levelsIn(t, "nikkei-laurent", 1, false),
		"gm": levelsIn(t, "engle-manganelli", 0, false), "ibm": levelsIn(t, "engle-manganelli", 1, false), "sp500": levelsIn(t, "engle-manganelli", 2, false),
	}
	var fits, failures atomic.Int64
	t.Run("series", func(t *testing.T) {
		for name, returns := range series {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				panel := feed(t, configOf(t, defaultModels...), nil)
				for day, r := range returns {
					for _, refit := range panel.Update(r) {
						if refit.TooEarly {
							continue
						}
						if fits.Add(1); !refit.Converged {
							failures.Add(1)
							t.Logf("day %d, %s: %s", day, defaultModels[refit.Model], refit.Reason)
						}
					}
				}
			})
		}
	})
	t.Logf("%d of %d fits failed", failures.Load(), fits.Load())
	if fits.Load() < 10_000 || 1000*failures.Load() >= fits.Load() {
		t.Error("that is 0.1% or more")
	}
}
