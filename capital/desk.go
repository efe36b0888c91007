package capital

import (
	"cmp"
	"math"
	"slices"
)

// A desk may have this many violations in BacktestDays, and no more.
const (
	mostAt99  = 12
	mostAt975 = 30
)

// Eligible reports whether a desk may use its own model, given its violations at
// 99% and at 97.5%.
func Eligible(at99, at975 int) bool { return at99 <= mostAt99 && at975 <= mostAt975 }

// Attribution is the outcome of the P&L attribution test.
type Attribution struct {
	Zone Zone
	// Spearman is the correlation of ranks, or NaN if either P&L is constant.
	Spearman float64
	// KS is the largest gap between the two empirical distributions.
	KS float64
}

// Attribute compares hypothetical with risk-theoretical P&L on the same days, of
// which it takes the last BacktestDays. It is green if Spearman > 0.80 and
// KS < 0.09, and red if Spearman < 0.70 or is undefined, or KS > 0.12. All is
// compared in whole numbers, so that a figure on a threshold is not rounded over it.
func Attribute(hypothetical, theoretical []float64) Attribution {
	n := min(len(hypothetical), len(theoretical), BacktestDays)
	hypothetical, theoretical = hypothetical[len(hypothetical)-n:], theoretical[len(theoretical)-n:]
	sortedH, sortedT := slices.Sorted(slices.Values(hypothetical)), slices.Sorted(slices.Values(theoretical))
	var cross, squaresH, squaresT int64
	gap := 0
	for day := range n {
		h, t := centredRank(sortedH, hypothetical[day]), centredRank(sortedT, theoretical[day])
		cross, squaresH, squaresT = cross+h*t, squaresH+h*h, squaresT+t*t
		for _, x := range [...]float64{hypothetical[day], theoretical[day]} {
			gap = max(gap, atMost(sortedH, x)-atMost(sortedT, x), atMost(sortedT, x)-atMost(sortedH, x))
		}
	}
	// versus has the sign of a positive Spearman less so many tenths.
	versus := func(tenths int64) int { return cmp.Compare(100*cross*cross, tenths*tenths*squaresH*squaresT) }
	result := Attribution{Yellow, float64(cross) / math.Sqrt(float64(squaresH*squaresT)), float64(gap) / float64(n)}
	switch {
	case cross <= 0 || versus(7) < 0 || 100*gap > 12*n:
		result.Zone = Red
	case versus(8) > 0 && 100*gap < 9*n:
		result.Zone = Green
	}
	return result
}

// centredRank is twice the distance of x's rank from the middle; ties share their mean rank.
func centredRank(sorted []float64, x float64) int64 {
	below, _ := slices.BinarySearch(sorted, x)
	return int64(below + atMost(sorted, x) - len(sorted))
}

func atMost(sorted []float64, x float64) int {
	count, _ := slices.BinarySearch(sorted, math.Nextafter(x, math.Inf(1)))
	return count
}
