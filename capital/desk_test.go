package capital

import (
	"math"
	"slices"
	"testing"
)

func ranks() (x []float64) {
	for i := range BacktestDays {
		x = append(x, float64(i))
	}
	return x
}

// swappedBy exchanges pairs of ranks until their squared distances sum to total.
func swappedBy(t *testing.T, total int) []float64 {
	x, free := ranks(), slices.Repeat([]bool{true}, BacktestDays)
	for distance := BacktestDays - 1; distance > 0; distance-- {
		for i := 0; i+distance < BacktestDays; i++ {
			if free[i] && free[i+distance] && 2*distance*distance <= total {
				x[i], x[i+distance], free[i], free[i+distance] = x[i+distance], x[i], false, false
				total -= 2 * distance * distance
			}
		}
	}
	if total != 0 {
		t.Fatalf("%d is left", total)
	}
	return x
}

// Spearman is 1 - 6 sum(d²)/(n³ - n), and n³ - n is 15,624,750. So 0.70 is a sum of
// 781,237.5 and 0.80 one of 520,825, while untied ranks give only even sums.
func TestSpearmanOnEitherSideOfItsThresholds(t *testing.T) {
	for total, want := range map[int]Zone{520_824: Green, 520_826: Yellow, 781_236: Yellow, 781_238: Red} {
		got := Attribute(ranks(), swappedBy(t, total))
		if got.Zone != want || got.KS != 0 || math.Abs(got.Spearman-(1-6*float64(total)/15_624_750)) > 1e-15 {
			t.Errorf("a sum of %d gives %+v, want %s", total, got, want)
		}
	}
}

// Five values on 50 days each have the correlation of their five ranks.
func TestSpearmanExactlyOnItsThresholds(t *testing.T) {
	hypothetical := slices.Repeat([]float64{1, 2, 3, 4, 5}, 50)
	for want, order := range map[Attribution][]float64{
		{Green, 0.9, 0}: {2, 1, 3, 4, 5}, {Yellow, 0.8, 0}: {2, 1, 4, 3, 5}, {Yellow, 0.7, 0}: {2, 3, 1, 4, 5}, {Red, 0.6, 0}: {3, 2, 1, 4, 5}, {Red, -1, 0}: {5, 4, 3, 2, 1},
	} {
		if got := Attribute(hypothetical, slices.Repeat(order, 50)); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	if got := Attribute(hypothetical, make([]float64, 250)); got.Zone != Red || !math.IsNaN(got.Spearman) {
		t.Errorf("a constant gives %+v", got)
	}
}

func TestKSInWholeCounts(t *testing.T) {
	for shift, want := range map[float64]Zone{22: Green, 23: Yellow, 30: Yellow, -30: Yellow, 31: Red} {
		shifted := ranks()
		for i := range shifted {
			shifted[i] += shift
		}
		if got := Attribute(ranks(), shifted); got != (Attribution{want, 1, math.Abs(shift) / 250}) {
			t.Errorf("a shift of %g gives %+v, want %s", shift, got, want)
		}
	}
}

func TestEligibility(t *testing.T) {
	if !Eligible(12, 30) || Eligible(13, 30) || Eligible(12, 31) {
		t.Error("the limits are not 12 and 30")
	}
}
