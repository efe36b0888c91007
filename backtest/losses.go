package backtest

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// costOfCapital is what Sarma's firm pays on a day for each unit of VaR that it did not need.
const costOfCapital = 0.01

// outcome is one day, as the loss functions read it.
type outcome struct {
	p, loss, valueAtRisk, shortfall, expectile float64
	// hit is 1 for a violation, and excess is then the loss less VaR. Both are otherwise 0.
	hit, excess float64
}

// over divides by a figure that must be positive, unless there is nothing to divide.
func over(x, figure float64) float64 {
	switch {
	case x == 0:
		return 0
	case figure <= 0:
		return math.NaN()
	}
	return x / figure
}

func square(x float64) float64 { return x * x }

var lossFunctions = []struct {
	name   string
	needs  figure
	summed bool // or else averaged
	of     func(outcome) float64
}{
	{"quantile", ofVaR, false, func(o outcome) float64 { return (o.hit - o.p) * (o.loss - o.valueAtRisk) }},
	{"fz0", ofES, false, func(o outcome) float64 { return (o.excess/o.p+o.valueAtRisk)/o.shortfall + math.Log(o.shortfall) - 1 }},
	{"lopez1", ofVaR, true, func(o outcome) float64 { return o.hit }},
	{"lopez2", ofVaR, true, func(o outcome) float64 { return o.hit + square(o.excess) }},
	{"caporin1", ofVaR, true, func(o outcome) float64 { return over(o.excess, o.valueAtRisk) }},
	{"caporin2", ofVaR, true, func(o outcome) float64 { return over(square(o.excess), o.valueAtRisk) }},
	{"caporin3", ofVaR, true, func(o outcome) float64 { return o.excess }},
	{"blanco_ihle", ofES, false, func(o outcome) float64 { return 2 * square(over(o.excess-(o.shortfall-o.valueAtRisk), o.valueAtRisk)) }},
	{"dowd", ofES, false, func(o outcome) float64 { return 2 * square(o.hit*o.loss-o.shortfall) }},
	{"sarma_regulator", ofVaR, false, func(o outcome) float64 { return square(o.excess) }},
	{"sarma_firm", ofVaR, false, func(o outcome) float64 { return square(o.excess) + (1-o.hit)*costOfCapital*o.valueAtRisk }},
	{"expectile", ofExpectile, false, func(o outcome) float64 {
		if o.loss > o.expectile {
			return (1 - o.p) * square(o.loss-o.expectile)
		}
		return o.p * square(o.loss-o.expectile)
	}},
}

// Losses lists the names that Score takes. Rank forecasts by "quantile", "fz0" or
// "expectile": the others can be won by overstating risk.
func Losses() []string {
	names := make([]string, len(lossFunctions))
	for i, function := range lossFunctions {
		names[i] = function.name
	}
	return names
}

// Score returns a loss function's value for a sample, and its terms day by day.
// The error says why it is undefined.
func Score(sample Sample, name string) (value float64, daily []float64, err error) {
	if err := sample.check(); err != nil {
		return 0, nil, err
	}
	for _, function := range lossFunctions {
		if function.name != name {
			continue
		}
		if lacks := sample.lacks(function.needs); lacks != "" {
			return 0, nil, fmt.Errorf("the forecasts have no %s", lacks)
		}
		for day := range sample.Loss {
			daily = append(daily, function.of(sample.outcome(day)))
			value += daily[day]
		}
		if !finite(value) {
			return 0, nil, errors.New("a forecast is not above 0, or a loss is too large")
		}
		if !function.summed {
			value /= float64(len(daily))
		}
		return value, daily, nil
	}
	return 0, nil, fmt.Errorf("there is no loss function %q: choose from %q", name, Losses())
}

func (s Sample) outcome(day int) outcome {
	at := func(column []float64) float64 {
		if column == nil {
			return 0
		}
		return column[day]
	}
	o := outcome{p: tailProbability(s.Level), loss: s.Loss[day], valueAtRisk: at(s.VaR), shortfall: at(s.ES), expectile: at(s.Expectile)}
	if o.loss > o.valueAtRisk {
		o.hit, o.excess = 1, o.loss-o.valueAtRisk
	}
	return o
}

// DieboldMariano tests, two-sided, whether two forecasts' daily terms from Score
// have the same mean. The statistic is positive when the first is worse. The
// variance is Newey and West's, with 4(n/100)^(2/9) lags.
func DieboldMariano(first, second []float64) Result {
	n := len(first)
	if n != len(second) || n < 10 {
		return because("it needs the same 10 or more days for both forecasts")
	}
	gaps := floats.SubTo(make([]float64, n), first, second)
	if largest := floats.Norm(gaps, math.Inf(1)); largest > 0 {
		floats.Scale(1/largest, gaps)
	}
	mean := stat.Mean(gaps, nil)
	floats.AddConst(-mean, gaps)
	lags, variance := int(4*math.Pow(float64(n)/100, 2.0/9)), floats.Dot(gaps, gaps)
	for lag := 1; lag <= lags; lag++ {
		variance += 2 * (1 - float64(lag)/float64(lags+1)) * floats.Dot(gaps[lag:], gaps[:n-lag])
	}
	if !(variance > 1e-20) {
		return because("the two forecasts' losses differ by the same on every day")
	}
	z := mean * float64(n) / math.Sqrt(variance)
	return finished(Result{Statistic: &z, PValue: new(2 * distuv.UnitNormal.CDF(-math.Abs(z))), Method: "asymptotic"})
}
