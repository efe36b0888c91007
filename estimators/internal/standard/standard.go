// Package standard holds continuous distributions of a loss with mean 0 and
// variance 1. Their partial moments are in closed form, so ES, the expectile and
// the deviation beyond VaR need no integration.
package standard

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// moments holds E[L^k; L > x] for k = 0, 1 and 2.
type moments [3]float64

type shape interface {
	above(x float64) moments
	Exceeded(p float64) float64
	Draw(random *rand.Rand) float64
}

// Law is a model.Law that also gives its own figures.
type Law struct{ shape }

// Survival implements model.Law.
func (l Law) Survival(x float64) float64 { return l.above(x)[0] }

// TailDeviation implements model.Law.
func (l Law) TailDeviation(level float64) float64 {
	m := l.above(l.Exceeded(1 - level))
	return math.Sqrt(max(m[2]/m[0]-m[1]*m[1]/(m[0]*m[0]), 0))
}

// Forecast returns the figures at a level.
func (l Law) Forecast(level float64) model.Forecast {
	beyond := func(x float64) (probability, excess float64) {
		m := l.above(x)
		return m[0], m[1] - x*m[0]
	}
	quantile := l.Exceeded(1 - level)
	_, excess := beyond(quantile)
	return model.Forecast{
		VaR:       quantile,
		ES:        quantile + excess/(1-level),
		Expectile: model.SolveExpectile(level, 0, 0.75*quantile, beyond),
	}
}

// Normal returns the standard normal distribution.
func Normal() Law { return Law{normal{}} }

type normal struct{}

func (normal) above(x float64) moments {
	survival, density := distuv.UnitNormal.CDF(-x), distuv.UnitNormal.Prob(x)
	return moments{survival, density, survival + x*density}
}

func (normal) Exceeded(p float64) float64 { return -distuv.UnitNormal.Quantile(p) }

func (normal) Draw(random *rand.Rand) float64 { return random.NormFloat64() }
