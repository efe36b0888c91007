package backtest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailwatch/tailwatch/internal/optimize"
)

// geometricVaR is Pelletier and Wei's test. On day d of a spell the hazard of a
// violation is a d^(b-1), less g VaR under a link. The first spell is censored:
// it is counted from the start of the sample, and its violation is left out.
func (r *run) geometricVaR(link link) Result {
	h := newHazard(link, r.VaR, r.p)
	h.rival = h.statistic(r.hits)
	return r.onPath(h.rival, r.costlyDraws(), h.statistic)
}

// hazard is the negative log-likelihood in the link of a, b - 1 and g, in which
// it is close to convex. Its Hessian is Gauss and Newton's, which is never
// indefinite, so that a step's gain says how much is left.
type hazard struct {
	ratioSearch
	link link
	p    float64
	// valueAtRisk has a mean of 1, and is never negative, so that no hazard is above a.
	valueAtRisk []float64
	region      optimize.Region
	hits        []int
	// ages holds what is shared by the days at each place in their spells.
	ages    []age
	counts  []ageCounts
	logAges []float64
}

// age holds eta before VaR with its derivative, then sums over days of the
// likelihood's derivatives in eta.
type age struct {
	eta, first                   float64
	slope, curvature, curvatureV float64
}

// ageCounts sums 1, VaR and its square over an age's calm days, and over its violations.
type ageCounts [2]struct{ days, sum, squares float64 }

func newHazard(link link, valueAtRisk []float64, p float64) *hazard {
	h := &hazard{link: link, p: p, valueAtRisk: make([]float64, len(valueAtRisk))}
	least, _ := link.from(-40)
	most, _ := link.from(-1e-6)
	h.rival, h.region = math.NaN(), optimize.Region{Lower: []float64{least, -1, 0}, Upper: []float64{most, 0, 1e4}}
	if slices.Max(standardised(valueAtRisk)) > 0 { // a constant VaR leaves g without effect
		floor, largest := min(slices.Min(valueAtRisk), 0), floats.Norm(valueAtRisk, math.Inf(1))
		for t, v := range valueAtRisk {
			h.valueAtRisk[t] = (v/largest - floor/largest) / 2
		}
		floats.Scale(float64(len(valueAtRisk))/floats.Sum(h.valueAtRisk), h.valueAtRisk)
	}
	for d := range valueAtRisk {
		h.logAges = append(h.logAges, math.Log(float64(d+1)))
	}
	return h
}

func (h *hazard) statistic(hits []int) float64 {
	if len(hits) == 0 {
		return rateRatio(0, len(h.valueAtRisk), h.p)
	}
	n, k := len(h.valueAtRisk)-1, len(hits)-1
	if k == 0 || k == n {
		return rateRatio(k, n, h.p)
	}
	longest, previous := n-hits[k], -1
	for _, day := range hits {
		longest, previous = max(longest, day-previous), day
	}
	h.hits, h.ages, h.null = hits, slices.Grow(h.ages[:0], longest)[:longest], -bernoulli(k, n, h.p)
	h.counts = slices.Grow(h.counts[:0], longest)[:longest]
	clear(h.counts)
	h.eachSpell(func(calm []float64, hit *float64) {
		for d, v := range calm {
			c := &h.counts[d][0]
			c.days, c.sum, c.squares = c.days+1, c.sum+v, c.squares+v*v
		}
		if hit != nil {
			c := &h.counts[len(calm)][1]
			c.days, c.sum, c.squares = c.days+1, c.sum+*hit, c.squares+*hit**hit
		}
	})
	h.violations = len(hits)
	start, _ := h.link.from(math.Log(float64(k) / float64(n)))
	return h.ratio(h, h.region, []float64{start, 0, 0})
}

func (h *hazard) Value(x []float64) float64 {
	first, fall, _ := h.link.day(x[0], true) // a, and the derivative of -ln a
	logFirst := math.Log(first)
	for d := range h.ages {
		if d > 0 && x[1] == 0 {
			h.ages[d] = h.ages[0]
			continue
		}
		var a age
		a.eta, a.first = h.link.from(logFirst + x[1]*h.logAges[d])
		h.ages[d] = a
	}
	sum := h.byDay
	if x[2] == 0 {
		sum = h.byAge
	}
	value, slopeV, curvatureVV := sum(x[2])
	h.gradient, h.hessian = [3]float64{2: -slopeV}, [3][3]float64{2: {2: curvatureVV + 1e-12}}
	for d, a := range h.ages {
		log, slope := h.logAges[d], a.slope*a.first
		curvature, cross := a.curvature*a.first*a.first, -a.curvatureV*a.first
		h.gradient[0], h.gradient[1] = h.gradient[0]+slope, h.gradient[1]+slope*log
		h.hessian[0][0], h.hessian[0][1], h.hessian[1][1] = h.hessian[0][0]+curvature, h.hessian[0][1]+curvature*log, h.hessian[1][1]+curvature*log*log
		h.hessian[0][2], h.hessian[1][2] = h.hessian[0][2]+cross, h.hessian[1][2]+cross*log
	}
	// So far the first variable has been ln a.
	h.hessian[0] = [3]float64{h.hessian[0][0] * fall * fall, -fall * h.hessian[0][1], -fall * h.hessian[0][2]}
	h.gradient[0] *= -fall
	return value
}

// eachSpell gives the VaR of each spell's calm days, and of its violation unless it is censored.
func (h *hazard) eachSpell(visit func(calm []float64, hit *float64)) {
	visit(h.valueAtRisk[:h.hits[0]], nil)
	for i := 1; i < len(h.hits); i++ {
		visit(h.valueAtRisk[h.hits[i-1]+1:h.hits[i]], &h.valueAtRisk[h.hits[i]])
	}
	visit(h.valueAtRisk[h.hits[len(h.hits)-1]+1:], nil)
}

// byDay fills in the ages' sums, and returns the objective with its derivatives in -g.
func (h *hazard) byDay(g float64) (value, slopeV, curvatureVV float64) {
	logs := newLogProduct()
	add := func(a *age, v float64, hit bool) {
		probability, slope, curvature := h.link.day(a.eta-g*v, hit)
		logs.add(probability)
		a.slope, a.curvature, a.curvatureV = a.slope+slope, a.curvature+curvature, a.curvatureV+curvature*v
		slopeV, curvatureVV = slopeV+slope*v, curvatureVV+curvature*v*v
	}
	h.eachSpell(func(calm []float64, hit *float64) {
		for d, v := range calm {
			add(&h.ages[d], v, false)
		}
		if hit != nil {
			add(&h.ages[len(calm)], *hit, true)
		}
	})
	return -logs.total(), slopeV, curvatureVV
}

// byAge is byDay for a g of 0, where every search starts and half of them end,
// and where the days of an age have one hazard.
func (h *hazard) byAge(float64) (value, slopeV, curvatureVV float64) {
	for d := range h.ages {
		for outcome, c := range h.counts[d] {
			if c.days == 0 {
				continue
			}
			a := &h.ages[d]
			probability, slope, curvature := h.link.day(a.eta, outcome == 1)
			a.slope, a.curvature, a.curvatureV = a.slope+slope*c.days, a.curvature+curvature*c.days, a.curvatureV+curvature*c.sum
			value, slopeV, curvatureVV = value-c.days*math.Log(probability), slopeV+slope*c.sum, curvatureVV+curvature*c.squares
		}
	}
	return value, slopeV, curvatureVV
}
