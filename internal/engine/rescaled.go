package engine

import "math"

// returnTolerance absorbs the rounding of adjusted closes of full precision.
const returnTolerance = 1e-5

// sameButRescaled reports whether a close and its log return repeat a stored day, on the
// scale that a vendor has given its history after a split or a dividend. Rounding to cents
// may explain a larger gap, but only if the close has moved far more than the return:
// a correction moves both alike.
func sameButRescaled(closed, ret float64, oldClose *float64, oldReturn float64) bool {
	gap := math.Abs(ret - oldReturn)
	return gap <= returnTolerance || oldClose != nil && math.Abs(math.Log(closed / *oldClose)) > 2*gap &&
		gap <= returnTolerance+roundingOf(closed, ret)+roundingOf(*oldClose, oldReturn)
}

// roundingOf bounds the error in a log return that comes from rounding its two closes
// to the decimals that they show.
func roundingOf(closed, ret float64) float64 {
	previous := closed * math.Exp(-ret)
	for scale := 1.0; scale <= 1e6; scale *= 10 {
		whole := func(x float64) bool { return math.Abs(x*scale-math.Round(x*scale)) < 1e-6 }
		if whole(closed) && whole(previous) {
			return -math.Log1p(-0.5/scale/closed) - math.Log1p(-0.5/scale/previous)
		}
	}
	return 0
}
