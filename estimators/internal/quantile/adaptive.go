package quantile

import (
	"cmp"
	"math"
	"slices"
)

// adaptive is the recursion V = V + b1 (I - p), with b1 >= 0.
type adaptive struct {
	p float64
	// g smooths I to 1/(1 + exp(g (r + V))), and is 0 for the plain indicator.
	// It is per unit of the returns, so a smoothed model does not scale with them.
	g float64
}

var adaptiveTerms = []term{{"beta1", 1}}

func (adaptive) terms() []term { return adaptiveTerms }

func (a adaptive) next(b *betas, v, r, _ float64) float64 {
	return v + b[0]*(a.indicator(v, r)-a.p)
}

func (a adaptive) indicator(v, r float64) float64 {
	if a.g > 0 {
		return 1 / (1 + math.Exp(a.g*(r+v)))
	}
	if exceeds(-r, v) {
		return 1
	}
	return 0
}

// exceeds reports whether a loss is above V by more than rounding. Prices that
// move in ticks make the two equal, and must do so in any unit.
func exceeds(loss, v float64) bool { return loss > v+1e-10*math.Abs(v) }

func (adaptive) persistence(*betas) float64 { return 1 }

const (
	// The search for b1 starts on a geometric grid, whose top, in standard
	// deviations, is gridSpan times its bottom.
	gridTop, gridSpan, gridSteps = 20.0, 1e4, 512
	// The slope of a smoothed step in V is 1 - b1 g/4 at its least. Below -1 the
	// recursion can be chaotic, and its objective then has optima by luck.
	stableProduct = 8
	// Each round divides the gaps beside the best few points.
	zoomRounds, zoomPoints, zoomParts = 5, 6, 5
)

// fit searches by value alone: the objective jumps wherever b1 turns a day into
// a violation, so slopes say nothing of where the optimum lies.
func (a adaptive) fit(s sample) (betas, error) {
	a.g *= s.scale
	probes := []probe{{at: 0, value: a.objective(0, s)}}
	top, gap := min(gridTop, stableProduct/a.g), math.Log(gridSpan)/gridSteps
	try := func(b1 float64) { probes = append(probes, probe{at: b1, value: a.objective(b1, s)}) }
	for i := gridSteps; i >= 0; i-- {
		try(top * math.Exp(-gap*float64(i)))
	}
	for range zoomRounds {
		probes, gap = lowestProbes(probes, zoomPoints), gap/zoomParts
		for _, centre := range probes {
			for i := 1; i < zoomParts; i++ {
				for _, b1 := range [...]float64{centre.at * math.Exp(gap*float64(i)), centre.at * math.Exp(-gap*float64(i))} {
					if b1 <= top && !slices.ContainsFunc(probes, func(p probe) bool { return math.Abs(p.at-b1) <= b1*gap/2 }) {
						try(b1)
					}
				}
			}
		}
	}
	return betas{lowestProbes(probes, 1)[0].at}, nil
}

// lowestProbes keeps those of least value. Of values that differ only by
// rounding, the earlier wins.
func lowestProbes(probes []probe, count int) []probe {
	slices.SortStableFunc(probes, func(a, b probe) int {
		if math.Abs(a.value-b.value) <= tie*a.value {
			return 0
		}
		return cmp.Compare(a.value, b.value)
	})
	return probes[:count]
}

func (a adaptive) objective(b1 float64, s sample) float64 {
	if a.g > 0 {
		return a.smoothObjective(b1, s)
	}
	v, fall, sum := s.start, b1*a.p, 0.0
	for _, loss := range s.losses {
		sum += a.p * (v - loss)
		if exceeds(loss, v) {
			sum += loss - v
			v += b1
		}
		v -= fall
	}
	return sum
}

func (a adaptive) smoothObjective(b1 float64, s sample) float64 {
	v, sum := s.start, 0.0
	for _, loss := range s.losses {
		sum += a.p*(v-loss) + max(loss-v, 0)
		// On most days I is too small to matter to the search, and exp is slow.
		if x := a.g * (v - loss); x < 18 {
			v += b1 / (1 + math.Exp(x))
		}
		v -= b1 * a.p
	}
	return sum
}
