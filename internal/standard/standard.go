// Package standard holds continuous distributions of a loss with mean 0 and
// variance 1. Their partial moments are in closed form, so ES, the expectile and
// the deviation beyond VaR need no integration.
package standard

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// moments holds E[L^k; L > x] for k = 0, 1 and 2.
type moments [3]float64

type shape interface {
	above(x float64) moments
	Exceeded(p float64) float64
	Draw(random *rand.Rand) float64
}

// Forecast holds a law's figures at one level.
type Forecast struct{ VaR, ES, Expectile float64 }

// Law is one distribution. It is safe for concurrent use.
type Law struct{ shape }

// Survival returns P(L > x).
func (l Law) Survival(x float64) float64 { return l.above(x)[0] }

// TailDeviation returns the standard deviation of the loss beyond its VaR.
func (l Law) TailDeviation(level float64) float64 {
	m := l.above(l.Exceeded(1 - level))
	return math.Sqrt(max(m[2]/m[0]-m[1]*m[1]/(m[0]*m[0]), 0))
}

// Forecast returns the figures at a level.
func (l Law) Forecast(level float64) Forecast {
	beyond := func(x float64) (probability, excess float64) {
		m := l.above(x)
		return m[0], m[1] - x*m[0]
	}
	quantile := l.Exceeded(1 - level)
	_, excess := beyond(quantile)
	return Forecast{
		VaR:       quantile,
		ES:        quantile + excess/(1-level),
		Expectile: SolveExpectile(level, 0, 0.75*quantile, beyond),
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
