package backtest

import "math"

// xLogY is x ln y, with 0 ln 0 = 0.
func xLogY(x int, y float64) float64 {
	if x == 0 {
		return 0
	}
	return float64(x) * math.Log(y)
}

// bernoulli is the log-likelihood of k violations in n days at a rate.
func bernoulli(k, n int, rate float64) float64 { return xLogY(k, rate) + xLogY(n-k, 1-rate) }

// bestBernoulli is bernoulli at the rate observed.
func bestBernoulli(k, n int) float64 { return bernoulli(k, n, float64(k)/float64(n)) }

// rateRatio is the likelihood ratio of k violations in n days against a rate p.
func rateRatio(k, n int, p float64) float64 {
	return max(2*(bestBernoulli(k, n)-bernoulli(k, n, p)), 0)
}

// binomial gives the probability of so many violations or more.
func (r *run) binomial() Result {
	return Result{Statistic: new(float64(len(r.hits))), PValue: new(atLeast(len(r.hits), r.n, r.p)), Method: "exact"}
}

func (r *run) kupiec() Result { return asymptotic(rateRatio(len(r.hits), r.n, r.p), 1) }

// transitions counts, among days 2 to n, those that follow a calm day and those
// that follow a violation, and the violations in each.
type transitions struct{ days, hits [2]int }

func countTransitions(hits []int, n int) (t transitions) {
	for i, day := range hits {
		if day < n-1 {
			t.days[1]++
		}
		if i > 0 && hits[i-1] == day-1 {
			t.hits[1]++
		} else if day > 0 {
			t.hits[0]++
		}
	}
	t.days[0] = n - 1 - t.days[1]
	return t
}

// markovRatio is Christoffersen's test of one rate against two.
func (r *run) markovRatio() float64 {
	t := countTransitions(r.hits, r.n)
	return max(2*(bestBernoulli(t.hits[0], t.days[0])+bestBernoulli(t.hits[1], t.days[1])-bestBernoulli(t.hits[0]+t.hits[1], r.n-1)), 0)
}

func (r *run) independence() Result { return asymptotic(r.markovRatio(), 1) }

func (r *run) conditionalCoverage() Result {
	return asymptotic(rateRatio(len(r.hits), r.n, r.p)+r.markovRatio(), 2)
}
