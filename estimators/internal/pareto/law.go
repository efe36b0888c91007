package pareto

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/market"
)

// Law returns the fitted distribution, with a copy of the losses.
func (t *Tail) Law() model.Law {
	sorted := *t
	sorted.losses = slices.Sorted(slices.Values(t.losses))
	return law{&sorted, model.Resample(sorted.losses, model.Ranked{Sorted: sorted.losses, Side: market.Short}, 0.5)}
}

type law struct {
	*Tail
	empirical *model.Resampled
}

func (l law) Survival(x float64) float64 {
	if x <= l.Threshold {
		return l.empirical.Survival(x)
	}
	probability, _ := l.beyond(x)
	return probability
}

func (l law) Exceeded(p float64) float64 {
	if share := l.Share(); p <= share {
		return l.Threshold + l.Beta*Rise(l.Xi, share/p)
	}
	return l.empirical.Exceeded(p)
}

func (l law) Draw(random *rand.Rand) float64 {
	if i := random.IntN(len(l.losses)); i < len(l.body()) {
		return l.losses[i]
	}
	return l.Threshold + l.Beta*Rise(l.Xi, 1/(1-random.Float64()))
}

// TailDeviation uses that the excess over VaR is generalised Pareto too.
func (l law) TailDeviation(level float64) float64 {
	switch {
	case !l.Covers(level):
		return l.empirical.TailDeviation(level)
	case l.Xi >= 0.5:
		return math.Inf(1)
	}
	scale := l.Beta + l.Xi*(l.Exceeded(1-level)-l.Threshold)
	return scale / ((1 - l.Xi) * math.Sqrt(1-2*l.Xi))
}
