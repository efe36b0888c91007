package estimators

import (
	"errors"
	"fmt"
	"math"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/market"
)

const (
	// absurdMultiple of the window's largest absolute return bounds a forecast.
	absurdMultiple = 20
	// fewestViolations must be expected in the window of a model that is fitted
	// to one level.
	fewestViolations = 5
)

var (
	bothSides = []market.Side{market.Long, market.Short}

	errNoVariation = errors.New("every return in the window is zero")
	errAbsurd      = fmt.Errorf("the forecast is not finite, or is above %d times the largest return in the window", absurdMultiple)
)

// unit is one estimator under the rules that hold for every model.
type unit struct {
	model     int // index in Config.Models
	family    *model.Family
	estimator model.Estimator
	rolling   model.Rolling // the estimator again, if it is one
	estimates bool          // whether it has parameters
	window    *window
	targets   []model.Target
	slots     []int // each target's index in the forecasts, or -1 on a side that is not configured
	fitted    bool
	fits      int // that succeeded since the unit was made
}

// targetGroups splits the targets among a family's estimators. A fit that
// serves both sides is judged on both, whichever are configured, so that adding
// a side changes nothing on the other.
func targetGroups(scope model.Scope, sides []market.Side, levels []float64) [][]model.Target {
	size := 1
	switch scope {
	case model.PerSeries:
		sides = bothSides
		size = len(sides) * len(levels)
	case model.PerSide:
		size = len(levels)
	case model.PerLevel:
	}
	targets := make([]model.Target, 0, len(sides)*len(levels))
	for _, side := range sides {
		for _, level := range levels {
			targets = append(targets, model.Target{Side: side, Level: level})
		}
	}
	var groups [][]model.Target
	for ; len(targets) > 0; targets = targets[size:] {
		groups = append(groups, targets[:size:size])
	}
	return groups
}

func (u *unit) update(r float64) {
	if !u.fitted {
		return
	}
	if u.rolling != nil {
		if old, ok := u.window.left(); ok {
			u.rolling.Drop(old)
		}
	}
	u.estimator.Update(r)
}

// refit fits the estimator, or else leaves it with its last good parameters.
func (u *unit) refit(sample *model.Sample) error {
	before := model.Saver(make([]byte, 0, 256))
	u.estimator.State(&before)
	err := u.fit(sample)
	if err == nil {
		u.fitted, u.fits = true, u.fits+1
		return nil
	}
	undo := model.Restorer(before.Bytes())
	u.estimator.State(&undo)
	if u.fitted {
		u.estimator.Filter(sample.Returns)
	}
	return err
}

func (u *unit) fit(sample *model.Sample) error {
	if !u.estimates {
		return u.estimator.Fit(sample)
	}
	if u.window.largest == 0 {
		return errNoVariation
	}
	n, level := len(sample.Returns), u.targets[0].Level
	if expected := model.Expected(n, 1-level); u.family.Scope == model.PerLevel && expected < fewestViolations {
		return model.TooFewf("%d returns are expected to hold %.3g violations at level %g, and a fit needs %d",
			n, expected, level, fewestViolations)
	}
	if err := u.estimator.Fit(sample); err != nil {
		return err
	}
	for _, parameter := range u.estimator.Parameters() {
		if !finite(parameter.Value) {
			return fmt.Errorf("the estimate of %s is not finite", parameter.Name)
		}
	}
	for target := range u.targets {
		if u.absurd(u.estimator.Forecast(target)) {
			return errAbsurd
		}
	}
	return nil
}

// limit is the largest forecast that is not absurd.
func (u *unit) limit() float64 { return min(absurdMultiple*u.window.largest, math.MaxFloat64) }

func (u *unit) absurd(f model.Forecast) bool {
	limit := u.limit()
	if u.family.Figures&model.VaRAndES != 0 && !(math.Abs(f.VaR) <= limit && math.Abs(f.ES) <= limit) {
		return true
	}
	return u.family.Figures&model.Expectile != 0 && !(math.Abs(f.Expectile) <= limit)
}

// forecast gives the estimator's figures, and whether they can be used.
func (u *unit) forecast(target int) (model.Forecast, bool) {
	if !u.fitted {
		return model.Forecast{}, false
	}
	f := u.estimator.Forecast(target)
	return f, !u.absurd(f)
}

// publish keeps the figures that the family has, with ES at least VaR.
func (u *unit) publish(f model.Forecast, fallback bool) Forecast {
	out := Forecast{VaR: math.NaN(), ES: math.NaN(), Expectile: math.NaN(), Fallback: fallback}
	if u.family.Figures&model.VaRAndES != 0 {
		out.VaR, out.ES = unsigned(f.VaR), unsigned(max(f.VaR, f.ES))
	}
	if u.family.Figures&model.Expectile != 0 {
		out.Expectile = unsigned(f.Expectile)
	}
	return out
}

// unsigned turns -0 into 0, which sorts and prints in one way only.
func unsigned(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x
}

// scope gives the side and level that the fit depends on, or their zeros.
func (u *unit) scope() (side market.Side, level float64) {
	if u.family.Scope != model.PerSeries {
		side = u.targets[0].Side
	}
	if u.family.Scope == model.PerLevel {
		level = u.targets[0].Level
	}
	return side, level
}

func (u *unit) report(err error) Refit {
	refit := Refit{Model: u.model, Converged: err == nil, Observations: len(u.window.returns())}
	refit.Side, refit.Level = u.scope()
	if err != nil {
		refit.Reason = err.Error()
		refit.TooEarly = errors.As(err, new(model.TooFew)) && len(u.window.returns()) != u.window.size
	}
	if u.fitted {
		for _, parameter := range u.estimator.Parameters() {
			refit.Parameters = append(refit.Parameters, Parameter(parameter))
		}
	}
	return refit
}
