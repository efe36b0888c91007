package diagnose

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
)

func figures(s Summary) []float64 {
	return []float64{
		s.Mean, s.Deviation, s.Skewness, s.ExcessKurtosis, s.JarqueBera.Statistic, s.JarqueBera.PValue,
		s.LjungBox.Statistic, s.LjungBox.PValue, s.LjungBoxSquares.Statistic, s.LjungBoxSquares.PValue, s.HillLong, s.HillShort,
	}
}

func TestAgreesWithSciPyAndStatsmodels(t *testing.T) {
	want := []float64{0.06904786958, 0.5757180077, 0.03517336269, 0.3941685393, 1.33597916, 0.5127383619, 4.416147062, 0.9266276461, 5.74903196, 0.8358892832, 0.2216362573, 0.1765339497}
	for _, factor := range []float64{1, 1e200} {
		x := make([]float64, 200)
		for i := range x {
			day := float64(i + 1)
			x[i] = factor * (math.Pow(math.Sin(day*day*0.37), 3)*(1+0.5*math.Cos(day*day*day*0.011)) + 0.03)
		}
		got := figures(Describe(x))
		got[0], got[1] = got[0]/factor, got[1]/factor
		for i := range want {
			if !scalar.EqualWithinRel(got[i], want[i], 1e-8) {
				t.Errorf("times %g: figure %d is %.10g, want %.10g", factor, i, got[i], want[i])
			}
		}
	}
}

func TestNoVariationHasOnlyAMeanAndADeviation(t *testing.T) {
	for i, got := range figures(Describe(make([]float64, 100))) {
		if i < 2 && got != 0 || i >= 2 && !math.IsNaN(got) {
			t.Errorf("figure %d is %g", i, got)
		}
	}
}
