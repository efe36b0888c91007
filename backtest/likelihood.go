package backtest

import (
	"math"

	"github.com/tailwatch/tailwatch/internal/optimize"
)

// ratioSearch is the part that likelihood ratios in three parameters share. An
// objective embeds it, and has its Value fill in the derivatives.
type ratioSearch struct {
	// null is the negative log-likelihood that the objective is compared with.
	null float64
	// rival, unless NaN, is a ratio with which this one need only be compared.
	rival float64
	// violations is the count in the sample in hand.
	violations int
	gradient   [3]float64
	hessian    [3][3]float64 // its upper triangle
}

func (s *ratioSearch) Derivatives(gradient, hessian []float64) {
	copy(gradient, s.gradient[:])
	for i := range 3 {
		for j := range 3 {
			hessian[3*i+j] = s.hessian[min(i, j)][max(i, j)]
		}
	}
}

// fewestToForesee violations make a likelihood regular enough to tell what is left to gain.
const fewestToForesee = 6

// Enough ends the search for a null draw once its side of the rival is plain. A
// quadratic has gain left to add to the ratio; the margin is for all else.
func (s *ratioSearch) Enough(value, gain float64) bool {
	ratio := 2 * (s.null - value)
	return ratio > 1.001*s.rival+0.001 || s.violations >= fewestToForesee && ratio+8*gain+1.5 < s.rival
}

// ratio maximises from a start. A search that stalls has still found a lower
// bound, by the same rule for the sample and for every draw.
func (s *ratioSearch) ratio(objective optimize.Objective, region optimize.Region, start []float64) float64 {
	result, _ := optimize.Newton(objective, region, start)
	if !(result.Value < s.null) {
		return 0
	}
	return 2 * (s.null - result.Value)
}

// logProduct sums logarithms by multiplying, at one logarithm in hundreds.
type logProduct struct{ sum, product float64 }

func newLogProduct() logProduct { return logProduct{product: 1} }

func (l *logProduct) add(x float64) {
	if l.product *= x; l.product < 1e-100 || l.product > 1e100 {
		l.sum, l.product = l.sum+math.Log(l.product), 1
	}
}

func (l *logProduct) total() float64 { return l.sum + math.Log(l.product) }
