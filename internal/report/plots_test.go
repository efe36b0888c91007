package report

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tailwatch/tailwatch/internal/chart"
	"github.com/tailwatch/tailwatch/market"
)

func TestMeanExcessLeavesOutTiesWithTheThreshold(t *testing.T) {
	returns := append([]float64{-9, -7, -5, -3, -2, -2, -2, -1}, make([]float64, 20)...)
	dots := meanExcess(returns, market.Long, chart.Plain).Layers[0]
	if !floats.Equal(dots.X, []float64{0, 1, 2}) || !floats.EqualApprox(dots.Y, []float64{31. / 8, 23. / 7, 16. / 4}, 1e-12) {
		t.Errorf("at %v the mean excesses are %v", dots.X, dots.Y)
	}
}

func TestHillPlotOfLossesThatHalve(t *testing.T) {
	returns := make([]float64, 100)
	for i := range returns {
		returns[i] = math.Ldexp(1, -i)
	}
	c := hillPlot(returns, market.Short)
	// The logarithms of the k largest over the next are 1 to k times ln 2.
	want := []float64{5.5, 6, 6.5, 7, 7.5}
	if floats.Scale(math.Ln2, want); !floats.Equal(c.X, []float64{10, 11, 12, 13, 14}) || !floats.EqualApprox(c.Layers[2].Y, want, 1e-12) {
		t.Errorf("at %v the estimates are %v, not %v", c.X, c.Layers[2].Y, want)
	}
}

func TestNormalQQ(t *testing.T) {
	// The mean is 1 and the deviation 2; the normal's quantiles at 1/6 and 5/6 are ∓0.967422.
	dots := normalQQ([]float64{3, -1, 1}, chart.Plain).Layers[1]
	if !floats.EqualApprox(dots.X, []float64{-0.934843, 1, 2.934843}, 1e-6) || !floats.Equal(dots.Y, []float64{-1, 1, 3}) {
		t.Errorf("it plots %v against %v", dots.Y, dots.X)
	}
}
