package locscale

import (
	"slices"

	"github.com/tailwatch/tailwatch/internal/optimize"
)

// climbPower is climb for aparch. Below a delta of 1 its likelihood has a cusp
// wherever the mean meets a return, any of which may be a maximum in the mean,
// and rounding would decide where a search ends. So the mean is fitted with
// delta at 1 or more. If delta wants to be lower it is then freed with the mean
// held, and the mean follows only if no cusp is in its way.
func (l *likelihood) climbPower(region optimize.Region, theta []float64) maximum {
	if l.volatilityAt == 0 {
		return l.withinPersistence(optimize.Newton, region, theta)
	}
	delta, convex := l.volatilityAt+deltaAt, region
	convex.Lower = slices.Clone(region.Lower)
	convex.Lower[delta] = 1
	first := l.withinPersistence(l.pastKinks, convex, theta)
	if first.err != nil || first.theta[delta] > 1+1e-9 {
		return first
	}
	best := l.withinPersistence(l.holdingMean, region, first.theta)
	if best.err != nil {
		return best
	}
	if freed := l.withinPersistence(optimize.Polish, region, slices.Clone(best.theta)); freed.err == nil && freed.Value < best.Value {
		best = freed
	}
	best.Steps = first.Steps // the later stages say nothing of rival maxima
	return best
}

// amongCusps improves on an aparch maximum with a delta below 1, where the mean is
// a constant. The cusps are then few enough to try: it holds the mean at each
// return in turn, upwards and then downwards, until the likelihood has fallen away.
func (s *spec) amongCusps(p *pass, found maximum) maximum {
	const (
		mostEachWay = 100
		fallenAway  = 2 // two standard errors, and several times a cusp's height
	)
	if s.mean != (constantMean{}) || s.volatility != (aparch{}) || found.err != nil || found.theta[1+deltaAt] >= 1 {
		return found
	}
	cusps := slices.Compact(slices.Sorted(slices.Values(p.returns)))
	at, _ := slices.BinarySearch(cusps, found.theta[0])
	slices.Reverse(cusps[:at])
	l, region, best := &likelihood{spec: s, pass: p}, s.region(), found
	for _, way := range [...][]float64{cusps[at:], cusps[:at]} {
		theta := found.theta
		for _, mu := range way[:min(len(way), mostEachWay)] {
			r := &rival{bar: best.Value - equalMaxima}
			other := l.withinPersistence(r.minimise, region, slices.Concat([]float64{mu}, theta[1:]))
			if other.err != nil {
				continue
			}
			if theta = other.theta; other.Value < r.bar {
				best = other
			} else if r.hope > best.Value+fallenAway {
				break
			}
		}
	}
	return best
}

// rival is a search with the mean held, which gives up if it will not get below a bar.
type rival struct {
	held
	bar  float64
	hope float64 // the value after twice the gain that the next step promises
}

func (r *rival) minimise(f optimize.Objective, region optimize.Region, x []float64) (optimize.Result, error) {
	r.held = held{f, 1}
	return optimize.Newton(r, region, x)
}

func (r *rival) Enough(value, gain float64) bool {
	r.hope = value - gain
	return r.hope > r.bar
}

// holdingMean minimises over all but the mean's parameters, in which alone a
// likelihood has kinks.
func (l *likelihood) holdingMean(f optimize.Objective, region optimize.Region, x []float64) (optimize.Result, error) {
	return optimize.Newton(held{f, l.volatilityAt}, region, x)
}

// held is an objective that a search cannot move in its first variables.
type held struct {
	optimize.Objective
	count int
}

func (h held) Derivatives(gradient, hessian []float64) {
	h.Objective.Derivatives(gradient, hessian)
	n := len(gradient)
	for i := range h.count {
		for j := range n {
			hessian[i*n+j], hessian[j*n+i] = 0, 0
		}
		gradient[i], hessian[i*n+i] = 0, 1
	}
}
