package standard

import "math"

// SolveExpectile returns the e that solves level*E(L-e)+ = (1-level)*E(e-L)+,
// for a loss with the given mean. beyond gives P(L > e) and E(L-e)+. The
// equation is convex and monotone in e, so Newton's method converges from any
// start.
func SolveExpectile(level, mean, start float64, beyond func(e float64) (probability, excess float64)) float64 {
	p, e := 1-level, start
	for range 100 {
		probability, excess := beyond(e)
		step := ((level-p)*excess - p*(e-mean)) / ((level-p)*probability + p)
		e += step
		if !(math.Abs(step) > 1e-8*math.Abs(e-mean)) {
			break
		}
	}
	return e
}
