// Package diagnose describes a sample of returns or residuals: its moments, how
// far it is from normal and from independent, and how heavy its tails are. A
// figure is NaN where the sample is too short or has no variation.
package diagnose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailwatch/tailwatch/market"
)

const (
	// Lags is how many autocorrelations a Ljung-Box test sums.
	Lags = 10
	// hillShare of a sample is taken as its tail.
	hillShare = 0.05
)

// Test is a statistic with its chi-square p-value.
type Test struct{ Statistic, PValue float64 }

// Summary is what Describe finds.
type Summary struct {
	// Deviation divides by n-1; skewness and kurtosis are the plain moment ratios.
	Mean, Deviation, Skewness, ExcessKurtosis float64
	JarqueBera, LjungBox, LjungBoxSquares     Test
	// HillLong and HillShort estimate xi, the inverse of the tail index, for each side's losses.
	HillLong, HillShort float64
}

// Describe sums up a sample, oldest first.
func Describe(x []float64) Summary {
	z, scale := rescaled(x)
	n, squares := float64(len(z)), floats.MulTo(make([]float64, len(z)), z, z)
	variance := stat.Moment(2, z, nil)
	s := Summary{
		Mean: scale * stat.Mean(z, nil), Deviation: scale * stat.StdDev(z, nil),
		Skewness: stat.Moment(3, z, nil) / math.Pow(variance, 1.5), ExcessKurtosis: stat.Moment(4, z, nil)/(variance*variance) - 3,
		LjungBox: ljungBox(z), LjungBoxSquares: ljungBox(squares),
	}
	s.JarqueBera = chiSquare(n/6*(s.Skewness*s.Skewness+s.ExcessKurtosis*s.ExcessKurtosis/4), 2)
	k := int(hillShare * n)
	s.HillLong, s.HillShort = Hill(Descending(x, market.Long), k), Hill(Descending(x, market.Short), k)
	return s
}

// rescaled divides by the largest size, so that no power overflows.
func rescaled(x []float64) (z []float64, scale float64) {
	if scale = floats.Norm(x, math.Inf(1)); scale == 0 {
		scale = 1
	}
	for _, value := range x {
		z = append(z, value/scale)
	}
	return z, scale
}

func chiSquare(statistic, degrees float64) Test {
	if math.IsNaN(statistic) {
		return Test{statistic, statistic}
	}
	return Test{statistic, distuv.ChiSquared{K: degrees}.Survival(statistic)}
}

// Autocorrelations returns those at lags 1 to lags, which is below len(x).
func Autocorrelations(x []float64, lags int) []float64 {
	centred, _ := rescaled(x)
	floats.AddConst(-stat.Mean(centred, nil), centred)
	correlations := make([]float64, lags)
	for i := range correlations {
		correlations[i] = floats.Dot(centred[i+1:], centred[:len(x)-i-1]) / floats.Dot(centred, centred)
	}
	return correlations
}

func ljungBox(x []float64) Test {
	if len(x) <= Lags {
		return chiSquare(math.NaN(), Lags)
	}
	n, sum := float64(len(x)), 0.0
	for i, rho := range Autocorrelations(x, Lags) {
		sum += rho * rho / (n - float64(i+1))
	}
	return chiSquare(n*(n+2)*sum, Lags)
}

// Descending returns a side's losses, largest first.
func Descending(returns []float64, side market.Side) []float64 {
	losses := make([]float64, len(returns))
	for t, r := range returns {
		losses[t] = side.Loss(r)
	}
	slices.Sort(losses)
	slices.Reverse(losses)
	return losses
}

// Hill returns the mean logarithm of the k largest losses over the next largest.
func Hill(descending []float64, k int) float64 {
	if k < 2 || k >= len(descending) || descending[k] <= 0 {
		return math.NaN()
	}
	sum := 0.0
	for _, loss := range descending[:k] {
		sum += math.Log(loss / descending[k])
	}
	return sum / float64(k)
}
