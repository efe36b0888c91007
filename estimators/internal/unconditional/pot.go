package unconditional

import (
	"errors"
	"math"
	"math/rand/v2"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/estimators/internal/pareto"
)

func oneThreshold(options model.Options) error {
	if options["threshold"] != "" && options["tail"] != model.TailShare().Default {
		return errors.New("tail and threshold both say where the tail begins: keep one")
	}
	return nil
}

// peaksOver is how a model chooses its threshold, on one side.
type peaksOver struct {
	targets []model.Target
	share   float64
	fixed   *float64
}

func newPeaksOver(options model.Options, targets []model.Target) peaksOver {
	p := peaksOver{targets: targets, share: options.Float("tail")}
	if options["threshold"] != "" {
		p.fixed = new(options.Float("threshold"))
	}
	return p
}

func (p peaksOver) losses(returns []float64) []float64 {
	losses := make([]float64, len(returns))
	for t, r := range returns {
		losses[t] = p.targets[0].Side.Loss(r)
	}
	return losses
}

// fit takes returns over some days each, for which a fixed threshold is raised.
func (p peaksOver) fit(returns []float64, days int) (*pareto.Tail, error) {
	if p.fixed != nil {
		return pareto.FitAbove(p.losses(returns), *p.fixed*math.Sqrt(float64(days)))
	}
	return pareto.Fit(p.losses(returns), p.share)
}

// pot forecasts the same figures from one fit to the next.
type pot struct {
	peaksOver
	xi, beta, threshold float64
	forecasts           []model.Forecast
}

func (p *pot) Fit(sample *model.Sample) error {
	tail, err := p.fit(sample.Returns, 1)
	if err != nil {
		return err
	}
	p.xi, p.beta, p.threshold, p.forecasts = tail.Xi, tail.Beta, tail.Threshold, p.figures(tail)
	return nil
}

func (p *pot) figures(tail *pareto.Tail) []model.Forecast {
	forecasts := make([]model.Forecast, len(p.targets))
	for i, target := range p.targets {
		forecasts[i] = tail.Forecast(target.Level)
	}
	return forecasts
}

func (*pot) Filter([]float64) {}

func (*pot) Update(float64) {}

func (p *pot) Forecast(target int) model.Forecast { return p.forecasts[target] }

func (p *pot) Project(window []float64, days int, _ *rand.Rand) []model.Forecast {
	tail, err := p.fit(model.Sums(window, days), days)
	if err != nil {
		return model.Undefined(p.targets)
	}
	return p.figures(tail)
}

func (p *pot) Law(_ int, window []float64) model.Law {
	tail, _ := p.fit(window, 1) // it has just succeeded
	return tail.Law()
}

func (*pot) Placement(int) (location, scale float64, isSigma bool) { return 0, 1, false }

func (p *pot) State(codec *model.Codec) {
	codec.Float(&p.xi, &p.beta, &p.threshold)
	for i := range p.forecasts {
		codec.Float(&p.forecasts[i].VaR, &p.forecasts[i].ES)
	}
}

func (p *pot) Parameters() []model.Parameter {
	return []model.Parameter{{Name: "xi", Value: p.xi}, {Name: "beta", Value: p.beta}, {Name: "threshold", Value: p.threshold}}
}

func (p *pot) Infer(returns []float64) model.Inference {
	tail, _ := p.fit(returns, 1) // it has just succeeded
	inference := inferTail(tail)
	for _, target := range p.targets {
		low, high := tail.Interval(target.Level)
		inference.Intervals = append(inference.Intervals, model.Interval{Level: target.Level, Low: low, High: high})
	}
	return inference
}

// inferTail takes the threshold as given.
func inferTail(tail *pareto.Tail) model.Inference {
	inference := model.NoInference()
	inference.LogLikelihood, inference.Estimated = tail.LogLikelihood(), 2
	xi, scale := tail.StdErrors()
	inference.StdErrors = []float64{xi, scale, math.NaN()}
	return inference
}
