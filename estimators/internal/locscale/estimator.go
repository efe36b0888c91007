package locscale

import (
	"errors"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

const (
	maxParameters       = 16
	returnsPerParameter = 5 // the fewest to fit on
)

var errCollapsed = errors.New("the fitted variance collapses towards zero, as when most returns are equal")

// estimator is a location-scale model of one series.
type estimator struct {
	*spec          // specs[choice]
	specs   []spec // one for each mean that a fit may choose
	tail    tail
	targets []model.Target

	choice    int
	scale     float64          // divides the returns; 0 before the first fit
	theta     []float64        // with room for the widest spec
	ofTail    []float64        // the tail's own estimates
	standard  []model.Forecast // of z, for each target
	past      past
	mu, sigma float64 // tomorrow's
	variance  float64
}

func newEstimator(m mean, v volatility, t tail, targets []model.Target) *estimator {
	e := &estimator{tail: t, targets: targets}
	for _, choice := range choices(m) {
		e.specs = append(e.specs, newSpec(choice, v, t.density()))
	}
	e.theta = make([]float64, e.widest().size)
	e.use(0)
	e.ofTail = make([]float64, len(t.names()))
	e.standard = make([]model.Forecast, len(targets))
	return e
}

func (e *estimator) widest() *spec { return &e.specs[len(e.specs)-1] }

func (e *estimator) use(choice int) {
	e.choice, e.spec = choice, &e.specs[choice]
	e.theta = e.theta[:e.size]
}

func (e *estimator) Fit(sample *model.Sample) error {
	if n, least := len(sample.Returns), returnsPerParameter*e.widest().size; n < least {
		return model.TooFewf("the window holds %d returns, and a fit needs %d", n, least)
	}
	scale := model.Shared(sample, "scale", func() float64 { return model.Scale(sample.Returns) })
	if scale == 0 {
		scale = 1
	}
	if err := e.estimate(sample, scale); err != nil {
		return err
	}
	p := newPass(e.spec, sample.Returns, scale)
	defer p.release()
	e.scale = scale
	e.run(p)
	if e.size+len(e.ofTail) > 0 { // a model that estimates nothing, as riskmetrics, never fails
		if err := checkSpread(p); err != nil {
			return err
		}
	}
	fitted, err := e.tail.fit(e.theta[e.densityAt:], p.standardised, e.targets[0].Side)
	if err != nil {
		return err
	}
	copy(e.ofTail, fitted.estimates())
	for i, target := range e.targets {
		e.standard[i] = fitted.forecast(target)
	}
	return nil
}

// estimate sets the spec and theta. The two sides of an evt model, and models
// that differ only in a tail fitted afterwards, share the search.
func (e *estimator) estimate(sample *model.Sample, scale float64) error {
	if e.size == 0 {
		return nil
	}
	type inputs struct {
		narrowest, widest spec
		warm              bool
		last              [maxParameters]float64
	}
	type outputs struct {
		choice int
		maximum
	}
	key := inputs{narrowest: e.specs[0], widest: *e.widest(), warm: e.scale > 0 && len(e.specs) == 1}
	var last []float64
	if key.warm {
		last = slices.Clone(e.theta)
		e.rescale(last, e.scale/scale)
		copy(key.last[:], last)
	}
	found := model.Shared(sample, key, func() (out outputs) {
		out.choice, out.maximum = choose(e.specs, sample.Returns, scale, last)
		return out
	})
	e.use(found.choice)
	copy(e.theta, found.theta)
	return found.err
}

func (e *estimator) Filter(returns []float64) {
	p := newPass(e.spec, returns, e.scale)
	defer p.release()
	e.run(p)
}

// run filters a window and takes the recursions' state from its end.
func (e *estimator) run(p *pass) {
	e.filter(e.theta, p)
	e.past = past{}
	for t := max(len(p.returns)-len(e.past.returns), 0); t < len(p.returns); t++ {
		e.past.push(p.returns[t], p.residuals[t], p.variances[t])
	}
	e.predict()
}

func (e *estimator) Update(r float64) {
	r /= e.scale
	e.past.push(r, r-e.mu, e.variance)
	e.predict()
}

func (e *estimator) predict() {
	e.mu, e.variance = e.next(&e.past)
	if f, ok := e.volatility.(fragile); ok && f.broken(e.theta[e.volatilityAt:e.densityAt], &e.past) {
		e.variance = math.NaN()
	}
	e.sigma = math.Sqrt(e.variance)
}

func (e *estimator) next(before *past) (mu, variance float64) {
	m, v, _ := e.split(e.theta)
	return e.mean.next(m, before), e.volatility.next(v, before)
}

// residuals returns a window's z under the present parameters.
func (e *estimator) residuals(window []float64) []float64 {
	p := newPass(e.spec, window, e.scale)
	defer p.release()
	e.filter(e.theta, p)
	return slices.Clone(p.standardised())
}

func (e *estimator) Law(target int, window []float64) model.Law {
	z := func() []float64 { return e.residuals(window) }
	fitted, _ := e.tail.fit(e.theta[e.densityAt:], z, e.targets[0].Side) // it has succeeded on this window
	return fitted.of(e.targets[target])
}

func (e *estimator) Placement(target int) (location, scale float64, isSigma bool) {
	return e.scale * e.targets[target].Side.Loss(e.mu), e.scale * e.sigma, true
}

func (e *estimator) Forecast(target int) model.Forecast {
	location, sigma, _ := e.Placement(target)
	return e.standard[target].Placed(location, sigma)
}

func (e *estimator) State(codec *model.Codec) {
	if len(e.specs) > 1 {
		codec.Count(&e.choice, len(e.specs)-1)
		e.use(e.choice)
	}
	codec.Float(&e.scale)
	for _, values := range [...][]float64{e.theta, e.ofTail, e.past.returns[:], e.past.residuals[:], e.past.variances[:]} {
		codec.Floats(values)
	}
	for i := range e.standard {
		codec.Float(&e.standard[i].VaR, &e.standard[i].ES, &e.standard[i].Expectile)
	}
	e.predict() // follows from the rest
}

func (e *estimator) Parameters() []model.Parameter {
	parameters := make([]model.Parameter, 0, e.widest().size+len(e.ofTail))
	values := e.widen(e.reported(e.theta, e.scale), 0)
	for i, parameter := range e.widest().parameters() {
		parameters = append(parameters, model.Parameter{Name: parameter.name, Value: values[i]})
	}
	for i, name := range e.tail.names() {
		parameters = append(parameters, model.Parameter{Name: name, Value: e.ofTail[i]})
	}
	return parameters
}
