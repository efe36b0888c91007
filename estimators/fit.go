package estimators

import (
	"math"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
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
		inference := model.Inference{LogLikelihood: math.NaN(), Objective: math.NaN()}
		if err == nil {
			inference = u.estimator.Infer(u.window.returns())
		}
		fits = append(fits, Fitted{u.report(err), inference.LogLikelihood, inference.Objective, inference.StdErrors, inference.RobustStdErrors})
	})
	p.forecast()
	return fits, p.forecasts, nil
}
