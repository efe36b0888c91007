package backtest

import "math"

// DefaultThreshold gives a correct 99% VaR a false alarm in about 1.7% of years.
const DefaultThreshold = 200

// Detector watches a forecast day by day for risk that is understated. It bets on
// e-values, which have a mean of 1 while the forecast is right, at three stakes
// that suit violations 2, 4 and 8 times as frequent as they should be. Each entry
// is the wealth of one bet, and the zero Detector is at its start.
type Detector [3]float64

// ObserveVaR takes a day, and returns the evidence so far. When that reaches the
// threshold the detector fires, and starts again.
func (d *Detector) ObserveVaR(loss, valueAtRisk, level, threshold float64) (evidence float64, fired bool) {
	p, e := tailProbability(level), 0.0
	if loss > valueAtRisk {
		e = 1 / p
	}
	return d.bet(e, p, threshold)
}

// ObserveES is ObserveVaR for ES. It skips a day whose ES is not above its VaR.
func (d *Detector) ObserveES(loss, valueAtRisk, shortfall, level, threshold float64) (evidence float64, fired bool) {
	if !(shortfall > valueAtRisk) {
		return d.evidence(), false
	}
	p := tailProbability(level)
	return d.bet(max(loss-valueAtRisk, 0)/(shortfall-valueAtRisk)/p, p, threshold)
}

func (d *Detector) bet(e, p, threshold float64) (evidence float64, fired bool) {
	for i, factor := range [...]float64{2, 4, 8} {
		stake := min(0.5, (factor-1)*p/(1-p))
		d[i] = min(max(d[i], 1)*(1-stake+stake*e), math.MaxFloat64/4)
	}
	if evidence = d.evidence(); evidence >= threshold {
		*d = Detector{}
	}
	return evidence, evidence >= threshold
}

func (d *Detector) evidence() float64 { return (d[0] + d[1] + d[2]) / 3 }
