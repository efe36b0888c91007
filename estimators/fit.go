package estimators

import (
	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/market"
)

// Fitted is a fit with what is known of its quality. A figure is NaN where the
// model has none.
type Fitted struct {
	Refit
	LogLikelihood float64
	Objective     float64 // the sum that a quantile or expectile model minimises
	// StdErrors and RobustStdErrors, the sandwich form, follow Parameters. A
	// slice is nil where the model has no such errors.
	StdErrors, RobustStdErrors []float64
	// AIC is twice the number of parameters in the likelihood, less twice LogLikelihood.
	AIC float64
	// Persistence is the share of a shock to the variance, or to the quantile,
	// that is left after a day.
	Persistence float64
	// Residuals are standardised, and Volatility is in the unit of the returns.
	// Each has an entry for each return fitted, or is nil.
	Residuals, Volatility []float64
	// Laws holds, for the sides that the fit serves, the fitted distribution of
	// the Residuals' losses, or with none of the losses themselves. It is empty
	// for a model whose distribution is not one of these.
	Laws map[market.Side]*Law
	// Intervals has an entry for each level, if the model has any.
	Intervals []Interval
}

// Interval is a 95% profile-likelihood interval for VaR. Its ends are NaN at a
// level that is not in the fitted tail.
type Interval struct{ Level, Low, High float64 }

func fitted(refit Refit, from model.Inference) Fitted {
	fit := Fitted{
		Refit: refit, LogLikelihood: from.LogLikelihood, Objective: from.Objective,
		StdErrors: from.StdErrors, RobustStdErrors: from.RobustStdErrors,
		AIC: 2*float64(from.Estimated) - 2*from.LogLikelihood, Persistence: from.Persistence,
		Residuals: from.Residuals, Volatility: from.Volatility,
	}
	for _, interval := range from.Intervals {
		fit.Intervals = append(fit.Intervals, Interval(interval))
	}
	return fit
}

// Fit fits each model once, on all the returns unless it has a window of its
// own, and forecasts the day after them in the order of [Panel.Forecasts]. It
// ignores the Config's Window, MinHistory and RefitEvery. Models with no
// parameters are reported too.
func Fit(config Config, returns []float64) ([]Fitted, []Forecast, error) {
	config.Window, config.MinHistory, config.RefitEvery = 0, len(returns), 1
	p, err := NewPanel(config)
	if err != nil {
		return nil, nil, err
	}
	p.seen = len(returns)
	if err := p.loadReturns(returns); err != nil {
		return nil, nil, err
	}
	var fits []Fitted
	p.refit(func(u *unit, err error) {
		if err != nil {
			fits = append(fits, fitted(u.report(err), model.NoInference()))
			return
		}
		inference := u.estimator.Infer(u.window.returns())
		fit := fitted(u.report(nil), inference)
		fit.Laws = u.laws()
		fits = append(fits, fit)
	})
	p.forecast()
	return fits, p.forecasts, nil
}

func (u *unit) laws() map[market.Side]*Law {
	laws := map[market.Side]*Law{}
	distributional, ok := u.estimator.(model.Distributional)
	for i, target := range u.targets {
		if !ok || u.slots[i] < 0 || laws[target.Side] != nil {
			continue
		}
		if location, scale, isSigma := distributional.Placement(i); isSigma || location == 0 && scale == 1 {
			laws[target.Side] = &Law{0, 1, distributional.Law(i, u.window.returns())}
		}
	}
	return laws
}
