package backtest

import "math"

func (r *run) firstFailure() Result {
	p := r.p
	return r.onHits(1, func(hits []int) float64 { return rateRatio(1, hits[0]+1, p) }).besides(1)
}

// betweenFailures is Haas's mixed test: Kupiec's ratio for the count, plus that
// for the wait before each violation.
func (r *run) betweenFailures() Result {
	n, p := r.n, r.p
	return r.onHits(1, func(hits []int) float64 {
		sum, previous := rateRatio(len(hits), n, p), -1
		for _, day := range hits {
			sum, previous = sum+rateRatio(1, day-previous, p), day
		}
		return sum
	}).besides(len(r.hits) + 1)
}

// gmm is Candelon, Colletaz, Hurlin and Tokpavi's test: polynomials that are
// orthonormal under the geometric distribution have mean zero over the spells.
func (r *run) gmm(moments int) Result {
	p, root := r.p, math.Sqrt(1-r.p)
	return r.onHits(2, func(hits []int) (statistic float64) {
		var sums [5]float64
		for i := 1; i < len(hits); i++ {
			d, before, m := float64(hits[i]-hits[i-1]), 0.0, 1.0
			for order := range moments {
				j := float64(order)
				before, m = m, ((1-p)*(2*j+1)+p*(j-d+1))/((j+1)*root)*m-j/(j+1)*before
				sums[order] += m
			}
		}
		for _, sum := range sums {
			statistic += sum * sum / float64(len(hits)-1)
		}
		return statistic
	}).besides(moments)
}

// weibull is Christoffersen and Pelletier's test that spells have no memory.
func (r *run) weibull() Result {
	n := r.n
	return r.onHits(2, func(hits []int) float64 { return weibullRatio(hits, n) }).besides(1)
}

// maxShape bounds a likelihood that has no maximum when the complete spells are
// all as long as the longest.
const maxShape = 10

// weibullRatio compares the best shape b with 1. With the scale at its best, the
// log-likelihood of N complete spells is N ln(b/sum d^b) + b sum ln d and a
// constant, the first sum taking in the censored spells at both ends.
func weibullRatio(hits []int, n int) float64 {
	logs, complete, sumLogs := make([]float64, 0, len(hits)+1), float64(len(hits)-1), 0.0
	for i := 1; i < len(hits); i++ {
		logs = append(logs, math.Log(float64(hits[i]-hits[i-1])))
		sumLogs += logs[i-1]
	}
	if first := hits[0]; first > 0 {
		logs = append(logs, math.Log(float64(first+1)))
	}
	if after := n - 1 - hits[len(hits)-1]; after > 0 {
		logs = append(logs, math.Log(float64(after)))
	}
	at := func(b float64) (value, slope, curvature float64) {
		var s0, s1, s2 float64
		for _, x := range logs {
			power := math.Exp(b * x)
			s0, s1, s2 = s0+power, s1+power*x, s2+power*x*x
		}
		return complete*math.Log(b/s0) + b*sumLogs, complete*(1/b-s1/s0) + sumLogs, -complete * (1/(b*b) + s2/s0 - s1*s1/(s0*s0))
	}
	// The function is concave, so Newton's steps need only be kept in a bracket.
	b, low, high := 1.0, 0.0, math.Inf(1)
	null, slope, curvature := at(b)
	best := null
	for i := 0; i < 100 && slope*slope > -1e-12*curvature && (b < maxShape || slope < 0); i++ {
		if slope > 0 {
			low = b
		} else {
			high = b
		}
		if b = min(b-slope/curvature, maxShape); b <= low || b >= high {
			b = (low + high) / 2
		}
		best, slope, curvature = at(b)
	}
	return max(2*(best-null), 0)
}
