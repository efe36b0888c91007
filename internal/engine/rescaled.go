package engine

import (
	"math"
	"slices"
)

// returnTolerance absorbs the rounding of adjusted closes of full precision.
const returnTolerance = 1e-5

// sameButRescaled reports whether a close and its log return repeat a stored day, on the
// scale that a vendor has given its history after a split or a dividend. Rounding to cents
// may explain a larger gap, but only if the close has moved far more than the return:
// a correction moves both alike.
func sameButRescaled(closed, ret float64, oldClose *float64, oldReturn float64) bool {
	gap := math.Abs(ret - oldReturn)
	return gap <= returnTolerance || oldClose != nil && math.Abs(math.Log(closed / *oldClose)) > 2*gap &&
		gap <= returnTolerance+roundingOf(closed, closed*math.Exp(-ret), *oldClose, *oldClose*math.Exp(-oldReturn))
}

// roundingOf bounds the summed error in the logs of closes that are all rounded to the most
// decimals that any shows: 20.00 beside 10.31 is not rounded to a whole number.
func roundingOf(closes ...float64) (bound float64) {
	for scale := 1.0; scale <= 1e6; scale *= 10 {
		if slices.ContainsFunc(closes, func(x float64) bool { return math.Abs(x*scale-math.Round(x*scale)) >= 1e-6 }) {
			continue
		}
		for _, x := range closes {
			bound -= math.Log1p(-0.5 / scale / x)
		}
		break
	}
	return bound
}
