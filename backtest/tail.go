package backtest

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// assumedXi is the shape of the generalised Pareto excesses that stand in for a
// forecast with no law. Their mean is ES - VaR.
const assumedXi = 0.25

// tail is what the forecasts say of losses beyond VaR, on the days whose ES is
// positive, and so can divide a loss.
type tail struct {
	*run
	days []int
	// observed and drawn sum up the sample and the null draws that have violations.
	observed tailSums
	drawn    []tailSums
	null     *nullHits
	source   *rand.Rand
}

// tailSums holds sums over violations of L/ES, and of (ES - L)/SD.
type tailSums struct{ count, multiples, deviations float64 }

func (r *run) tailOf() *tail {
	if r.tail != nil {
		return r.tail
	}
	t := &tail{run: r, source: seeded(r.options.Seed, "tail")}
	for day, shortfall := range r.ES {
		if shortfall <= 0 {
			continue
		}
		if t.days = append(t.days, day); r.Loss[day] > r.VaR[day] {
			t.add(&t.observed, day, r.Loss[day])
		}
	}
	if r.tail = t; len(t.days) > 0 {
		t.null = newNullHits(len(t.days), r.p, 1, t.source)
	}
	return t
}

func (t *tail) add(sums *tailSums, day int, loss float64) {
	sums.count++
	sums.multiples += loss / t.ES[day]
	sums.deviations += (t.ES[day] - loss) / t.deviation(day)
}

// draw returns a null sample with at least one violation. Quantiles are slow,
// so the tests share the draws.
func (t *tail) draw(i int) tailSums {
	for len(t.drawn) <= i {
		var sums tailSums
		for _, hit := range t.null.next() {
			t.add(&sums, t.days[hit], t.exceeded(t.days[hit], 1-t.source.Float64()))
		}
		t.drawn = append(t.drawn, sums)
	}
	return t.drawn[i]
}

// assumedScale is that of the excesses that stand in on a day.
func (r *run) assumedScale(day int) float64 { return max(r.ES[day]-r.VaR[day], 0) * (1 - assumedXi) }

// exceeded returns the loss that a share of a day's violations reach.
func (r *run) exceeded(day int, share float64) float64 {
	if r.Laws != nil {
		return r.Laws[day].Exceeded(r.p * share)
	}
	return r.VaR[day] + r.assumedScale(day)*(1/math.Sqrt(math.Sqrt(share))-1)/assumedXi // share^-xi
}

// share is the reverse of exceeded, and is 1 or more for a loss that is no violation.
func (r *run) share(day int) float64 {
	switch excess := r.Loss[day] - r.VaR[day]; {
	case excess <= 0:
		return 1
	case r.Laws != nil:
		return r.Laws[day].Survival(r.Loss[day]) / r.p
	default:
		return math.Pow(1+assumedXi*excess/r.assumedScale(day), -1/assumedXi)
	}
}

func (r *run) deviation(day int) float64 {
	if r.Laws != nil {
		return r.TailDeviation[day]
	}
	return max(r.ES[day]-r.VaR[day], 0) / math.Sqrt(1-2*assumedXi)
}

// assuming adds to a method that the tail is not the forecaster's own.
func (r *run) assuming(method string) string {
	if r.Laws != nil {
		return method
	}
	return fmt.Sprintf("%s, with generalised Pareto excesses of xi %g", method, assumedXi)
}
