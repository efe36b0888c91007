package pareto

import (
	"errors"
	"fmt"
	"math"

	"github.com/tailwatch/tailwatch/internal/optimize"
)

// region holds xi, and the logarithm of beta over the mean excess. Below -0.5
// the likelihood is irregular, and at 1 ES is infinite.
var region = optimize.Region{Lower: []float64{-0.5, -20}, Upper: []float64{0.9, 20}}

var errTied = errors.New("too many of the largest losses are equal to fit a tail to them")

// likelihood is the negative log-likelihood of the peaks, less a constant.
type likelihood struct {
	peaks           []float64
	threshold, mean float64

	gradient [2]float64
	hessian  [4]float64
}

func (t *Tail) likelihood() *likelihood {
	l := &likelihood{peaks: t.losses[len(t.losses)-t.peaks:], threshold: t.Threshold}
	for _, peak := range l.peaks {
		l.mean += (peak - l.threshold) / float64(t.peaks)
	}
	return l
}

func (l *likelihood) maximise() (xi, beta float64, err error) {
	if l.mean == 0 {
		return 0, 0, errTied
	}
	x := []float64{0.1, -0.1} // beta = (1-xi) times the mean
	if _, err := optimize.Newton(l, region, x); err != nil {
		return 0, 0, fmt.Errorf("fitting the tail: %w", err)
	}
	if x[1] < region.Lower[1]+1 {
		return 0, 0, errTied
	}
	return x[0], l.mean * math.Exp(x[1]), nil
}

// Value sums ln(beta) + (1+xi)H over the excesses, H being the cumulative hazard.
func (l *likelihood) Value(at []float64) float64 {
	xi, perBeta := at[0], math.Exp(-at[1])/l.mean
	var h, hXi, hXiXi, u, uu float64
	for _, peak := range l.peaks {
		x := (peak - l.threshold) * perBeta
		if xi*x <= -1 {
			return math.Inf(1)
		}
		value, first, second := cumulativeHazard(xi, x)
		ratio := x / (1 + xi*x)
		h, hXi, hXiXi, u, uu = h+value, hXi+first, hXiXi+second, u+ratio, uu+ratio*ratio
	}
	k, cross := float64(len(l.peaks)), (1+xi)*uu-u
	l.gradient = [2]float64{u + hXi, k - (1+xi)*u}
	l.hessian = [4]float64{hXiXi - uu, cross, cross, (1 + xi) * (u - xi*uu)}
	return k*at[1] + (1+xi)*h
}

func (l *likelihood) Derivatives(gradient, hessian []float64) {
	copy(gradient, l.gradient[:])
	copy(hessian, l.hessian[:])
}

// cumulativeHazard returns ln(1 + xi x)/xi and its two derivatives in xi, by a
// series where the closed forms would cancel.
func cumulativeHazard(xi, x float64) (value, first, second float64) {
	w := xi * x
	if math.Abs(w) < 1e-3 {
		return x * (1 - w*(1./2-w*(1./3-w*(1./4-w/5)))),
			-x * x * (1./2 - w*(2./3-w*(3./4-w*4/5))),
			x * x * x * (2./3 - w*(3./2-w*12/5))
	}
	sum := 1 + w
	perSum, perXi := 1/sum, 1/xi
	ratio := x * perSum
	value = (math.Log(sum) - (sum-1-w)*perSum) * perXi // as exact as Log1p, and faster
	first = (ratio - value) * perXi
	return value, first, -(ratio*ratio + 2*first) * perXi
}

// StdErrors returns the errors of Xi and Beta from the Hessian, given the
// threshold. They are NaN where it is not positive definite.
func (t *Tail) StdErrors() (xi, beta float64) {
	l := t.likelihood()
	l.Value([]float64{t.Xi, math.Log(t.Beta / l.mean)})
	determinant := l.hessian[0]*l.hessian[3] - l.hessian[1]*l.hessian[2]
	if !(determinant > 0) {
		return math.NaN(), math.NaN()
	}
	return math.Sqrt(l.hessian[3] / determinant), t.Beta * math.Sqrt(l.hessian[0]/determinant)
}
