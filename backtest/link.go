package backtest

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// link maps a hazard to the scale eta, on which VaR is subtracted.
type link interface {
	// from gives eta for the hazard e^x, with its derivative in x.
	from(x float64) (eta, slope float64)
	// day gives the probability of a day's outcome, and two derivatives in eta of
	// minus its logarithm.
	day(eta float64, hit bool) (probability, first, second float64)
}

type logLink struct{}

func (logLink) from(x float64) (eta, slope float64) { return x, 1 }

func (logLink) day(eta float64, hit bool) (probability, first, second float64) {
	rate := math.Exp(eta)
	if hit {
		return rate, -1, 0
	}
	odds := rate / (1 - rate)
	return 1 - rate, odds, odds * (1 + odds)
}

type logitLink struct{}

func (logitLink) from(x float64) (eta, slope float64) {
	rest := -math.Expm1(x)
	return x - math.Log(rest), 1 / rest
}

func (logitLink) day(eta float64, hit bool) (probability, first, second float64) {
	if hit {
		rate, slope, _ := logisticAt(eta)
		return rate, rate - 1, slope
	}
	rest, slope, _ := logisticAt(-eta)
	return rest, 1 - rest, slope
}

type probitLink struct{}

func normalDensity(x float64) float64 { return math.Exp(-x*x/2) / (math.Sqrt2 * math.SqrtPi) }

func (probitLink) from(x float64) (eta, slope float64) {
	rate := math.Exp(x)
	eta = mathext.NormalQuantile(rate)
	return eta, rate / normalDensity(eta)
}

func (probitLink) day(eta float64, hit bool) (probability, first, second float64) {
	sign := -1.0
	if hit {
		sign = 1
	}
	probability = math.Erfc(-sign*eta/math.Sqrt2) / 2
	mills := normalDensity(eta) / probability
	return probability, -sign * mills, mills * (mills + sign*eta)
}
