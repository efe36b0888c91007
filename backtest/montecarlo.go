package backtest

import (
	"cmp"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	defaultDraws  = 9999
	defaultStopAt = 100
	// A statistic that costs a pass over the sample gets fewer draws from longSample
	// days on, down to fewestDraws. The test stays exact; its least p-value rises.
	longSample  = 10_000
	fewestDraws = 199
)

func seeded(seed uint64, stream string) *rand.Rand {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(stream)) // never fails
	return rand.New(rand.NewPCG(seed, hash.Sum64()))
}

func (o Options) draws() int { return cmp.Or(max(o.Draws, 0), defaultDraws) }

func (r *run) costlyDraws() int {
	share := min(1, longSample/float64(r.n))
	return min(r.options.draws(), max(fewestDraws, int(defaultDraws*share*share)))
}

// monteCarlo is Dufour's exact test for a statistic that is large under the
// alternative, with Besag and Clifford's early stop. Ties are broken by lot.
func (r *run) monteCarlo(observed float64, draws int, null func(draw int) float64) Result {
	result := Result{Statistic: &observed, Method: "monte_carlo"}
	stopAt, lot, beyond := cmp.Or(max(r.options.StopAt, 0), defaultStopAt), r.random.Float64(), 0
	tie := 1e-6 * max(1, math.Abs(observed)) // above what an optimiser leaves undone
	for result.Draws < draws {
		gap := null(result.Draws) - observed
		result.Draws++
		if gap > tie || gap >= -tie && r.random.Float64() >= lot {
			beyond++
		}
		if beyond == stopAt {
			result.PValue = new(float64(stopAt) / float64(result.Draws))
			return result
		}
	}
	result.PValue = new(float64(1+beyond) / float64(draws+1))
	return result
}

func chiSquareSurvival(statistic float64, degrees int) *float64 {
	return new(distuv.ChiSquared{K: float64(degrees)}.Survival(max(statistic, 0)))
}

func asymptotic(statistic float64, degrees int) Result {
	return Result{Statistic: &statistic, PValue: chiSquareSurvival(statistic, degrees), Method: "asymptotic"}
}

// besides adds the chi-square p-value to a result that has a statistic.
func (r Result) besides(degrees int) Result {
	if r.Statistic != nil {
		r.AsymptoticPValue = chiSquareSurvival(*r.Statistic, degrees)
	}
	return r
}

// atLeast returns the probability of k or more violations in n days.
func atLeast(k, n int, p float64) float64 {
	if k <= 0 {
		return 1
	}
	return mathext.RegIncBeta(float64(k), float64(n-k+1), p)
}

// nullHits draws the days of independent violations, given that there are at
// least so many: a test that needs them is exact among the samples that have them.
type nullHits struct {
	n, least int
	p        float64
	random   *rand.Rand
	// counts is the distribution of the count less least, if so many are too rare to wait for.
	counts *distuv.Categorical
	days   []int
}

func newNullHits(n int, p float64, least int, random *rand.Rand) *nullHits {
	h := &nullHits{n: n, least: least, p: p, random: random}
	if atLeast(least, n, p) < 0.2 {
		weights := []float64{1}
		for k := least; k < n && k < least+40; k++ {
			weights = append(weights, weights[k-least]*float64(n-k)/float64(k+1)*p/(1-p))
		}
		h.counts = new(distuv.NewCategorical(weights, random))
	}
	return h
}

// next is valid until it is called again.
func (h *nullHits) next() []int {
	if h.counts != nil {
		return h.scatter(h.least + int(h.counts.Rand()))
	}
	meanGap := -1 / math.Log1p(-h.p)
	for {
		h.days = h.days[:0]
		for day := math.Floor(meanGap * h.random.ExpFloat64()); day < float64(h.n); day += 1 + math.Floor(meanGap*h.random.ExpFloat64()) {
			h.days = append(h.days, int(day))
		}
		if len(h.days) >= h.least {
			return h.days
		}
	}
}

// scatter is Floyd's choice of distinct days.
func (h *nullHits) scatter(count int) []int {
	h.days = h.days[:0]
	for last := h.n - count; last < h.n; last++ {
		day := h.random.IntN(last + 1)
		if slices.Contains(h.days, day) {
			day = last
		}
		h.days = append(h.days, day)
	}
	slices.Sort(h.days)
	return h.days
}

// onPath tests a statistic of the violations that also reads the VaR path.
func (r *run) onPath(observed float64, draws int, statistic func(hits []int) float64) Result {
	null := newNullHits(r.n, r.p, 0, r.random)
	return r.monteCarlo(observed, draws, func(int) float64 { return statistic(null.next()) })
}

// onHits tests a statistic of the violations alone, which needs at least so many.
// The statistic is kept for later samples, so it must not refer to this one.
func (r *run) onHits(least int, statistic func(hits []int) float64) Result {
	if len(r.hits) < least {
		return because("it needs %d or more violations, and the sample has %d", least, len(r.hits))
	}
	null := sharedNull(nullKey{r.name, r.n, r.p}, func(random *rand.Rand) func() float64 {
		hits := newNullHits(r.n, r.p, least, random)
		return func() float64 { return statistic(hits.next()) }
	})
	return r.monteCarlo(statistic(r.hits), r.options.draws(), null.at)
}

// nullKey is all that some null distributions depend on.
type nullKey struct {
	test string
	n    int
	p    float64
}

// sequence is the draws of a null distribution, made as far as anyone has asked.
type sequence struct {
	mu    sync.Mutex
	draw  func() float64
	drawn []float64
}

func (s *sequence) at(i int) float64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.drawn) <= i {
		s.drawn = append(s.drawn, s.draw())
	}
	return s.drawn[i]
}

// maxNulls bounds the memory of nulls to about 20 MB.
const maxNulls = 256

var nulls = struct {
	sync.Mutex
	byKey map[nullKey]*sequence
}{byKey: map[nullKey]*sequence{}}

// sharedNull is seeded by its key, so results do not depend on who came first.
func sharedNull(key nullKey, start func(*rand.Rand) func() float64) *sequence {
	nulls.Lock()
	defer nulls.Unlock()
	if nulls.byKey[key] == nil {
		if len(nulls.byKey) == maxNulls {
			clear(nulls.byKey)
		}
		nulls.byKey[key] = &sequence{draw: start(seeded(uint64(key.n), "null of "+key.test))}
	}
	return nulls.byKey[key]
}
