package locscale

import (
	"math"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/optimize"
	"github.com/tailwatch/tailwatch/market"
)

// part is a block of the likelihood's parameters. Its methods are given only
// their own, as theta. Parts hold their options and nothing else, and are
// comparable, so that equal likelihoods can share a fit.
type part interface {
	parameters() []parameter
	// rescale changes theta to suit returns multiplied by factor.
	rescale(theta []float64, factor float64)
}

type parameter struct {
	name         string
	lower, upper float64
	// inverse says that theta, and the bounds, hold 1 over the named value.
	inverse bool
}

// past holds what the recursions remember, the latest day first.
type past struct {
	returns, residuals, variances [maxLags]float64
}

func (p *past) push(r, residual, variance float64) {
	p.returns = [2]float64{r, p.returns[0]}
	p.residuals = [2]float64{residual, p.residuals[0]}
	p.variances = [2]float64{variance, p.variances[0]}
}

// mean turns returns into residuals.
type mean interface {
	part
	// constraints are those on theta besides its bounds.
	constraints() []optimize.Constraint
	start(theta, returns []float64)
	next(theta []float64, before *past) float64
	// filter fills in p.residuals.
	filter(theta []float64, p *pass)
	// differentiate fills in p.dResidual.
	differentiate(theta []float64, p *pass)
	// curve adds to the Hessian the sum over days of p.le + p.onward times the
	// residual's second derivatives.
	curve(theta []float64, p *pass)
}

// linear is embedded by a mean whose residuals are linear in free parameters.
type linear struct{}

func (linear) constraints() []optimize.Constraint { return nil }

func (linear) curve([]float64, *pass) {}

// volatility turns residuals into variances.
type volatility interface {
	part
	// constraints are those on theta besides its bounds.
	constraints() []optimize.Constraint
	// starts proposes values of theta for residuals of a variance, one in each
	// region where the likelihood tends to have a maximum.
	starts(variance float64) [][]float64
	// typical reports whether a maximum shows the plain clustering that seldom
	// has a rival, so that the other starts need not be tried.
	typical(theta []float64) bool
	// persistence is the expected share of a shock that is left after a day.
	persistence(theta []float64, z shaped) float64
	next(theta []float64, before *past) float64
	// filter fills in p.variances.
	filter(theta []float64, p *pass)
	// differentiate fills in p.dVariance and p.onward. It adds to the Hessian the
	// sum over days of p.lv times the variance's second derivatives, as if the
	// residuals were linear, either directly or through p.lee, p.lev and p.lvv.
	differentiate(theta []float64, p *pass)
}

// recast is a volatility that searches over other parameters than users know.
type recast interface {
	// report changes theta to the parameters of those names.
	report(theta []float64, z shaped)
}

// fragile is a volatility that some days leave with no use until the next fit.
type fragile interface {
	broken(theta []float64, before *past) bool
}

// kinked marks a volatility or density that is not smooth at a residual of 0.
type kinked interface{ isKinked() }

// onKink is how near 0 a search can bring a residual.
const onKink = 1e-8

// offKink keeps a residual from 0, near which a kinked part's curvature grows
// without limit and says nothing of where a step will end.
func offKink(e float64) float64 {
	const least = 1e-4
	if math.Abs(e) < least {
		return math.Copysign(least, e)
	}
	return e
}

// density is the distribution of z in the likelihood. It has unit variance.
type density interface {
	part
	start(theta []float64)
	logLikelihood(theta, residuals, variances []float64) float64
	// halfMoments returns E[|z|^order; z > 0] and E[|z|^order; z < 0].
	halfMoments(theta []float64, order float64) [2]float64
	// differentiate fills in each day's partial derivatives, and the gradient
	// and Hessian of its own parameters.
	differentiate(theta []float64, p *pass)
}

// tail gives the distribution of z in the forecast.
type tail interface {
	density() density
	// scope is PerSide if fit depends on the side, and otherwise PerSeries.
	scope() model.Scope
	// names lists the parameters that fit estimates.
	names() []string
	// fit is given the density's parameters.
	fit(shape []float64, z residuals, side market.Side) (law, error)
}

// residuals standardises the window's residuals, which most tails do not need.
// They may be overwritten, and last as long as the law is used.
type residuals func() []float64

// law is a fitted distribution of z.
type law interface {
	forecast(target model.Target) model.Forecast
	// of returns the law of a target's loss, which outlasts the residuals.
	of(target model.Target) model.Law
	// estimates and stdErrors follow the tail's names.
	estimates() []float64
	stdErrors() []float64
}

// parametric is embedded by a tail or law that estimates nothing after the
// likelihood, and whose parameters have no unit.
type parametric struct{}

func (parametric) rescale([]float64, float64) {}

func (parametric) scope() model.Scope { return model.PerSeries }

func (parametric) names() []string { return nil }

func (parametric) estimates() []float64 { return nil }

func (parametric) stdErrors() []float64 { return nil }
