package unconditional

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/estimators/internal/pareto"
)

const maxSpells = 20

// durationPOT is Araújo Santos and Fraga Alves's model: an excess has the scale
// alpha/d^c, d being the days that it and the v before it took to come.
type durationPOT struct {
	peaksOver
	power float64

	xi, alpha, threshold float64
	// rate is the share of the window's days that had an excess.
	rate float64
	// ages holds the days from each of the v latest excesses to tomorrow, latest first.
	ages []int
	// standard holds each target's figures for a threshold of 0 and a scale of 1,
	// or where empirical says so, as they are.
	standard  []model.Forecast
	empirical []bool
}

func newDurationPOT(options model.Options, targets []model.Target) model.Estimator {
	return &durationPOT{
		peaksOver: newPeaksOver(options, targets), power: options.Float("c"), ages: make([]int, options.Int("v")),
		standard: make([]model.Forecast, len(targets)), empirical: make([]bool, len(targets)),
	}
}

// excessFit is a window's excesses, each multiplied by its d^c so that all have the scale alpha.
type excessFit struct {
	*pareto.Tail
	threshold float64
	count     int
	// logJacobian is what that multiplication takes from the log-likelihood.
	logJacobian float64
}

func (d *durationPOT) fitExcesses(returns []float64) (fit excessFit, err error) {
	if d.fixed != nil {
		fit.threshold = *d.fixed
	} else if fit.threshold, err = pareto.Threshold(d.losses(returns), d.share); err != nil {
		return fit, err
	}
	var days []int
	var scaled []float64
	for t, loss := range d.losses(returns) {
		if loss <= fit.threshold {
			continue
		}
		if v := len(d.ages); len(days) >= v {
			weight := math.Pow(float64(t-days[len(days)-v]), d.power)
			scaled, fit.logJacobian = append(scaled, (loss-fit.threshold)*weight), fit.logJacobian+math.Log(weight)
		}
		days = append(days, t)
	}
	fit.count = len(days)
	fit.Tail, err = pareto.FitAbove(scaled, 0)
	return fit, err
}

func (d *durationPOT) Fit(sample *model.Sample) error {
	fit, err := d.fitExcesses(sample.Returns)
	if err != nil {
		return err
	}
	n := len(sample.Returns)
	d.xi, d.alpha, d.threshold, d.rate = fit.Xi, fit.Beta, fit.threshold, float64(fit.count)/float64(n)
	for i, target := range d.targets {
		expected := model.Expected(n, 1-target.Level)
		if d.empirical[i] = expected > float64(fit.count); d.empirical[i] {
			d.standard[i] = model.Empirical(slices.Clone(sample.Returns), d.targets)[i]
			continue
		}
		rise := pareto.Rise(d.xi, float64(fit.count)/expected)
		d.standard[i] = model.Forecast{VaR: rise, ES: (rise + 1) / (1 - d.xi)}
	}
	for _, r := range sample.Returns {
		d.Update(r)
	}
	return nil
}

// Filter has nothing to do: the ages are current, and may reach back before the window.
func (*durationPOT) Filter([]float64) {}

func (d *durationPOT) Update(r float64) { age(d.ages, d.targets[0].Side.Loss(r) > d.threshold) }

func age(ages []int, excess bool) {
	if excess {
		copy(ages[1:], ages)
		ages[0] = 0
	}
	for i := range ages {
		ages[i]++
	}
}

func (d *durationPOT) scale(ages []int) float64 {
	return d.alpha / math.Pow(float64(ages[len(ages)-1]), d.power)
}

func (d *durationPOT) Forecast(target int) model.Forecast {
	location, scale, _ := d.Placement(target)
	return d.standard[target].Placed(location, scale)
}

func (d *durationPOT) Placement(target int) (location, scale float64, isSigma bool) {
	if d.empirical[target] {
		return 0, 1, false
	}
	return d.threshold, d.scale(d.ages), false
}

// Law puts the body in units of the day's scale too, which no test of a tail reads.
func (d *durationPOT) Law(target int, window []float64) model.Law {
	if t := d.targets[target]; d.empirical[target] {
		return model.Resample(window, model.Ranked{Sorted: slices.Sorted(slices.Values(window)), Side: t.Side}, t.Level)
	}
	losses := d.losses(window)
	for t := range losses {
		losses[t] = (losses[t] - d.threshold) / d.scale(d.ages)
	}
	return pareto.Given(losses, 0, d.xi, 1).Law()
}

// Project gives each day an excess at the window's rate, or else a loss drawn
// from those below the threshold.
func (d *durationPOT) Project(window []float64, days int, random *rand.Rand) []model.Forecast {
	body := slices.DeleteFunc(d.losses(window), func(loss float64) bool { return loss > d.threshold })
	sums, ages := make([]float64, model.Paths), slices.Clone(d.ages)
	for path := range sums {
		copy(ages, d.ages)
		for range days {
			excess := len(body) == 0 || random.Float64() < d.rate
			if excess {
				sums[path] += d.threshold + d.scale(ages)*pareto.Rise(d.xi, 1/(1-random.Float64()))
			} else {
				sums[path] += body[random.IntN(len(body))]
			}
			age(ages, excess)
		}
	}
	return model.Empirical(d.losses(sums), d.targets) // the losses of losses are returns
}

func (d *durationPOT) State(codec *model.Codec) {
	codec.Float(&d.xi, &d.alpha, &d.threshold, &d.rate)
	for i := range d.ages {
		codec.Count(&d.ages[i], math.MaxInt32)
	}
	for i := range d.standard {
		codec.Float(&d.standard[i].VaR, &d.standard[i].ES)
		codec.Bool(&d.empirical[i])
	}
}

func (d *durationPOT) Parameters() []model.Parameter {
	return []model.Parameter{{Name: "xi", Value: d.xi}, {Name: "alpha", Value: d.alpha}, {Name: "threshold", Value: d.threshold}}
}

func (d *durationPOT) Infer(returns []float64) model.Inference {
	fit, _ := d.fitExcesses(returns) // it has just succeeded
	inference := inferTail(fit.Tail)
	inference.LogLikelihood += fit.logJacobian
	return inference
}
