package quantile

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailwatch/tailwatch/market"
)

const (
	recoveryLevel = 0.95
	recoveryDays  = 8000
)

// A process draws returns that follow a model, from normal shocks.
type process func(seed uint64) []float64

func drawn(next func() func(shock float64) float64) process {
	return func(seed uint64) []float64 {
		random, day, returns := rand.New(rand.NewPCG(seed, 1)), next(), make([]float64, recoveryDays)
		for t := range returns {
			returns[t] = day(random.NormFloat64())
		}
		return returns
	}
}

func linearGARCH(a betas) process {
	return func(seed uint64) []float64 { return simulate(seed, recoveryDays, a) }
}

// arGARCH has omega 0.1, alpha 0.15 and beta 0.75.
func arGARCH(phi float64) process {
	return drawn(func() func(float64) float64 {
		r, variance := 0.0, 1.0
		return func(shock float64) float64 {
			e := math.Sqrt(variance) * shock
			r, variance = phi*r+e, 0.1+0.15*e*e+0.75*variance
			return r
		}
	})
}

// arARCH has mu 0.1, phi 0.2, and a deviation of 0.5 + 0.3 |e| + 0.2 |e'|.
var arARCH = drawn(func() func(float64) float64 {
	var r, e, before float64
	return func(shock float64) float64 {
		e, before = (0.5+0.3*math.Abs(e)+0.2*math.Abs(before))*shock, e
		r = 0.1 + 0.2*r + e
		return r
	}
})

// stepping has losses whose quantile adapts with a b1 of 0.2.
func stepping(z float64, indicator func(excess float64) float64) process {
	return drawn(func() func(float64) float64 {
		v := 50.0
		return func(shock float64) float64 {
			loss := v + shock - z
			v += 0.2 * (indicator(loss-v) - (1 - recoveryLevel))
			return -loss
		}
	})
}

func TestRecoversSimulatedParameters(t *testing.T) {
	if testing.Short() {
		t.Skip("fits over 300 long samples")
	}
	const p = 1 - recoveryLevel
	z := distuv.UnitNormal.Quantile(recoveryLevel)
	const e = 1.1402 // the normal expectile at 0.95
	excess := distuv.UnitNormal.Prob(z) - p*z
	tau, esRatio := excess/(2*excess+z), 1+excess/p/z
	symmetric := linearGARCH(betas{0.05, 0.85, 0.13, 0.13})
	plain := func(x float64) float64 { return (1 + math.Copysign(1, x)) / 2 }
	smooth := func(x float64) float64 { return 1 / (1 + math.Exp(-10*x)) }
	for name, c := range map[string]recovery{
		"caviar-adaptive":      {stepping(z, plain), []float64{0.2}, 0, 1},
		"caviar-adaptive:g=10": {stepping(z, smooth), []float64{0.2}, 0, 1},
		"caviar-sav":           {symmetric, []float64{z * 0.05, 0.85, z * 0.13}, esRatio, 0.85},
		"caviar-as":            {linearGARCH(leverage), []float64{z * 0.05, 0.85, z * 0.05, z * 0.2}, esRatio, 0.85},
		"caviar-ig":            {arGARCH(0), []float64{z * z * 0.1, 0.75, z * z * 0.15}, esRatio, 0.75},
		"caviar-ar-ig":         {arGARCH(0.2), []float64{z * z * 0.1, 0.75, z * z * 0.15, 0.2}, 0, 0.75},
		"rq-arch:arch=2":       {arARCH, []float64{0.1, 0.2, z * 0.5, z * 0.3, z * 0.2}, 0, 0.5 * math.Sqrt(2/math.Pi)},
		// sigma is the deviation over a1/(1 - a2).
		"rq-garch":  {linearGARCH(betas{0.2, 0.5, 0.4, 0.4}), []float64{z * 0.2, z * 0.5 * 0.4, z * 0.4}, esRatio, 0.5},
		"care-sav":  {symmetric, []float64{e * 0.05, 0.85, e * 0.13}, 0, 0.85},
		"care-as":   {linearGARCH(leverage), []float64{e * 0.05, 0.85, e * 0.05, e * 0.2}, 0, 0.85},
		"care-ig":   {arGARCH(0), []float64{e * e * 0.1, 0.75, e * e * 0.15}, 0, 0.75},
		"cares-sav": {symmetric, []float64{z * 0.05, 0.85, z * 0.13, tau}, esRatio, 0.85},
		"cares-as":  {linearGARCH(leverage), []float64{z * 0.05, 0.85, z * 0.05, z * 0.2, tau}, esRatio, 0.85},
		"cares-ig":  {arGARCH(0), []float64{z * z * 0.1, 0.75, z * z * 0.15, tau}, esRatio, 0.75},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.check(t, name)
		})
	}
}

type recovery struct {
	draw        process
	truth       []float64
	esRatio     float64 // 0 where ES is no fixed multiple of VaR
	persistence float64
}

func (c recovery) check(t *testing.T, name string) {
	samples, factor := 30.0, 1.5
	switch name {
	case "caviar-adaptive:g=10": // slow to fit
		samples = 12
	case "rq-garch": // slow too, and its errors ignore those of its first step
		samples, factor = 12, 2
	}
	estimates, reported := make([][]float64, len(c.truth)), make([][]float64, len(c.truth))
	var ratio, persistence float64
	for seed := range uint64(samples) {
		returns := c.draw(seed)
		e := fittedModel(t, name, market.Long, recoveryLevel, returns)
		inference := e.Infer(returns)
		for j, parameter := range e.Parameters() {
			estimates[j] = append(estimates[j], parameter.Value)
			if inference.StdErrors != nil && parameter.Name != "tau" {
				reported[j] = append(reported[j], inference.StdErrors[j])
			}
		}
		ratio += e.Forecast(0).ES / e.Forecast(0).VaR / samples
		persistence += inference.Persistence / samples
	}
	for j, want := range c.truth {
		mean, spread := stat.MeanStdDev(estimates[j], nil)
		if !(math.Abs(mean-want) < 3*spread/math.Sqrt(samples) && spread < max(0.04, want/3)) {
			t.Errorf("parameter %d averages %.4f with deviation %.4f, want %.4f", j+1, mean, spread, want)
		}
		if claimed := stat.Mean(reported[j], nil); reported[j] != nil && !(claimed > spread/factor && claimed < spread*factor) {
			t.Errorf("parameter %d has standard error %.4f, but deviates by %.4f", j+1, claimed, spread)
		}
	}
	if c.esRatio > 0 && !(math.Abs(ratio-c.esRatio) < 0.01) {
		t.Errorf("ES over VaR averages %.4f, want %.4f", ratio, c.esRatio)
	}
	if !(math.Abs(persistence-c.persistence) < 0.03) {
		t.Errorf("persistence averages %.4f, want %.4f", persistence, c.persistence)
	}
}
