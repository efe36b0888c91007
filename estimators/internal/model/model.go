// Package model is the contract between the estimators package and the model
// families under it. Each family package exports
//
//	func Families() []model.Family
//
// and is listed in the catalogue of package estimators.
//
// A family supplies only its own mathematics. The panel that runs it owns the
// window and the schedule, keeps the last good parameters when a fit fails,
// detects absurd forecasts, lets riskmetrics stand in, raises ES to VaR and
// sorts levels that cross.
package model

import (
	"fmt"
	"math"

	"github.com/tailwatch/tailwatch/market"
)

// Family describes one model name and builds its estimators.
type Family struct {
	Name    string // without options, such as "caviar-as"
	Alias   string // another spelling of Name, if any
	Summary string // one line for the list of models
	Options []Option
	// Check, if set, refuses options that do not go together.
	Check   func(Options) error
	Scope   Scope
	Figures Figures
	// New returns an unfitted estimator. It is given one target under
	// PerLevel, every level of one side under PerSide, and every level of both
	// sides under PerSeries. It may keep targets, but not change them.
	New func(options Options, targets []Target) Estimator
}

// Scope says what a fit depends on, and so how many estimators a series needs.
type Scope int

// A PerLevel model is not fitted on a window that is expected to hold fewer
// than five violations.
const (
	PerSeries Scope = iota
	PerSide
	PerLevel
)

// Figures is the set of figures that a family forecasts.
type Figures int

// A family that gives VaR gives ES too.
const (
	VaRAndES Figures = 1 << iota
	Expectile
)

// Target is one side and confidence level to forecast.
type Target struct {
	Side  market.Side
	Level float64
}

// Forecast holds losses in the unit of the returns. Figures that the family
// does not declare are ignored.
type Forecast struct {
	VaR, ES, Expectile float64
}

// Placed returns the figures of location + scale*L.
func (f Forecast) Placed(location, scale float64) Forecast {
	return Forecast{location + scale*f.VaR, location + scale*f.ES, location + scale*f.Expectile}
}

// TooFew is the error of a fit that only lacks returns.
type TooFew struct{ error }

// TooFewf formats a TooFew.
func TooFewf(format string, args ...any) error { return TooFew{fmt.Errorf(format, args...)} }

// Parameter is a named estimate, in the unit of the returns.
type Parameter struct {
	Name  string
	Value float64
}

// Estimator is one model's parameters and recursion for one series. Returns
// are finite, as given (not negated for a short side) and oldest first. An
// estimator neither keeps nor changes a slice of them, and takes scratch space
// from a pool rather than holding it.
//
// Only Fit, Parameters and State are called before a Fit has succeeded.
type Estimator interface {
	// Fit estimates the parameters, starting from the last ones if it likes,
	// and runs the recursion over the sample, which has at least one return
	// that is not zero unless the estimator has no parameters. An error is
	// shown to users as the reason; the panel then undoes any change through
	// State.
	Fit(sample *Sample) error
	// Filter runs the recursion again over a window, with the parameters as
	// they are. It follows a failed Fit.
	Filter(returns []float64)
	// Update moves the recursion on by one day, without allocating.
	Update(r float64)
	// Forecast gives the next day's figures for targets[target], without
	// allocating.
	Forecast(target int) Forecast
	// State passes the codec everything that later results depend on, warm
	// starts included, in a fixed order. It both saves and restores.
	State(codec *Codec)
	// Parameters lists the estimates. The names do not depend on having been
	// fitted; a model that estimates nothing has none.
	Parameters() []Parameter
	// Infer judges the parameters on the returns that they were fitted to.
	Infer(returns []float64) Inference
}

// Rolling is an Estimator that forecasts from the window itself. It leaves the
// window out of its State, and Filter is called after a restore to rebuild it.
type Rolling interface {
	Estimator
	// Drop forgets the return that leaves the window, just before an Update.
	Drop(r float64)
}

// Inference says how well a fit did and how sure its parameters are.
type Inference struct {
	// LogLikelihood and Objective (a sum) are in the unit of the returns, and
	// NaN where the model has no such figure.
	LogLikelihood, Objective float64
	// The errors are in the order of Parameters. A slice is nil where the model
	// has no such errors, and an entry is NaN where it is undefined.
	StdErrors, RobustStdErrors []float64
	// Estimated counts the parameters that LogLikelihood was maximised over.
	Estimated int
	// Persistence is the share of a shock that is left after a day, or NaN.
	Persistence float64
	// Residuals are standardised, and Volatility is in the unit of the returns.
	// Each has an entry a day, or is nil.
	Residuals, Volatility []float64
	Intervals             []Interval
}

// Interval is a 95% confidence interval for VaR, or NaN where there is none.
type Interval struct{ Level, Low, High float64 }

// NoInference is what a model's Infer starts from.
func NoInference() Inference {
	return Inference{LogLikelihood: math.NaN(), Objective: math.NaN(), Persistence: math.NaN()}
}
