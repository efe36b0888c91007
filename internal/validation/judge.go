package validation

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/backtest"
	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/seed"
	"github.com/tailwatch/tailwatch/market"
)

// Result is what is said of one track. A nil figure is explained by Reason.
type Result struct {
	Track *Track `json:"-"`

	Series  string      `json:"series"`
	Model   string      `json:"model"`
	Level   float64     `json:"level"`
	Side    market.Side `json:"side"`
	Horizon int         `json:"horizon"`
	Scaling string      `json:"scaling,omitempty"`

	Observations int     `json:"observations"`
	Violations   *int    `json:"violations"`
	Expected     float64 `json:"expected_violations"`
	ESViolations *int    `json:"es_violations"`
	// Tested is set if losses overlap. The zone, tests and losses are then of these days.
	Tested       *Count        `json:"tested,omitempty"`
	Zone         *capital.Zone `json:"zone"`
	MeanVaR      *float64      `json:"mean_var"`
	MeanES       *float64      `json:"mean_es"`
	FallbackDays int           `json:"fallback_days"`
	// AverageCharge is the mean Basel II charge over the days, at 99% and a horizon of 1:
	// in money for a desk or an exposure, and otherwise only as a rate per unit.
	AverageCharge     *float64 `json:"average_charge,omitempty"`
	AverageChargeRate *float64 `json:"average_charge_rate,omitempty"`
	Desk              *Desk    `json:"desk,omitempty"`

	Tests  map[string]backtest.Result `json:"tests"`
	Losses map[string]*float64        `json:"losses"`
	// Rank is among the models of one series, side and level, by the loss RankedBy, and is
	// shared by equal losses. VersusBest is nil for the first.
	Rank       *int             `json:"rank"`
	RankedBy   string           `json:"ranked_by,omitempty"`
	VersusBest *backtest.Result `json:"diebold_mariano,omitempty"`
	Verdict    string           `json:"verdict"`
	Reason     string           `json:"reason,omitempty"`
}

// Count is a number of days, and of the violations among them.
type Count struct {
	Observations int `json:"observations"`
	Violations   int `json:"violations"`
}

// Judging says how tracks are tested and ranked.
type Judging struct {
	// Lags is for the multilevel test, and RankBy names a loss function.
	Lags   int
	RankBy string
	// Exposure is the size of the position that is charged for, or 0.
	Exposure float64
	// Brief leaves out the tests that no verdict reads, which take most of the time.
	Brief bool
}

func (t *Track) options() backtest.Options {
	return backtest.Options{Seed: seed.Of(t.Series, t.Model, t.lastDate())}
}

// judge tests a track, given the others of its model and side.
func (j Judging) judge(t *Track, levels []*Track) (r *Result, err error) {
	r = &Result{
		Track: t, Series: t.Series, Model: t.Model, Level: t.Level, Side: t.Side, Horizon: t.Horizon, Scaling: t.Scaling,
		Observations: len(t.Loss), Expected: expected(len(t.Loss), t.Level), FallbackDays: t.Fallbacks,
		MeanVaR: mean(t.VaR), MeanES: mean(t.ES), Violations: above(t.Loss, t.VaR), ESViolations: above(t.Loss, t.ES),
	}
	sample := t.tested()
	if r.Tests, err = j.test(t, levels); err != nil {
		return nil, err
	}
	tested := Count{len(sample.Loss), len(sample.Violations())}
	if t.Horizon > 1 {
		r.Tested = &tested
	}
	if t.Desk != nil {
		r.Desk = t.desk()
		r.Zone = new(backtest.Zone(max(r.Desk.Hypothetical, r.Desk.Actual), r.Desk.Observations, t.Level))
	} else if t.VaR != nil {
		r.Zone = new(backtest.Zone(tested.Violations, tested.Observations, t.Level))
	} else if zone := r.Tests["gain_loss"].Zone; zone != "" {
		r.Zone = &zone
	} else {
		r.explain("an expectile has a zone only from 1,000 days with a gain-loss ratio")
	}
	r.score(sample)
	r.charge(j.Exposure)
	r.Verdict = verdict(r.Tests, sample)
	// The tests see neither actual P&L nor the days with a figure missing.
	if d := r.Desk; d != nil && r.Verdict == NoFault && *r.Zone != capital.Green && max(d.Hypothetical, d.Actual) > tested.Violations {
		r.Verdict = "too many violations by the rules for desks"
	}
	return r, nil
}

func (j Judging) test(t *Track, levels []*Track) (map[string]backtest.Result, error) {
	switch {
	case j.Brief && t.VaR == nil:
		return backtest.Run(t.tested(), t.options(), mainTests...)
	case j.Brief:
		return backtest.Run(t.tested(), t.options(), mainTests[:len(mainTests)-1]...)
	}
	results, err := backtest.Run(t.tested(), t.options())
	if err != nil {
		return nil, err
	}
	var samples []backtest.Sample
	for _, other := range levels {
		if other.sameDays(t) {
			samples = append(samples, other.tested())
		}
	}
	results["multilevel"], err = backtest.Multilevel(samples, j.Lags, t.options())
	return results, err
}

func (t *Track) sameDays(other *Track) bool {
	return slices.Equal(t.Dates, other.Dates) && slices.Equal(t.Loss, other.Loss)
}

func (r *Result) score(sample backtest.Sample) {
	r.Losses = map[string]*float64{}
	undefined := map[string][]string{}
	for _, name := range backtest.Losses() {
		value, _, err := backtest.Score(sample, name)
		if r.Losses[name] = &value; err != nil {
			r.Losses[name], undefined[err.Error()] = nil, append(undefined[err.Error()], name)
		}
	}
	for _, why := range slices.Sorted(maps.Keys(undefined)) {
		r.explain(why + " (" + strings.Join(undefined[why], ", ") + ")")
	}
}

func (r *Result) charge(exposure float64) {
	if r.Level != engine.CapitalLevel || r.Horizon != 1 || r.Track.VaR == nil {
		return
	}
	switch average := r.Track.averageCharge(); {
	case !(math.Abs(average*max(exposure, 1)) <= math.MaxFloat64):
		r.explain("the charge is too large to represent")
	case r.Track.Input == engine.PnL:
		r.AverageCharge = &average
	case exposure > 0:
		r.AverageCharge, r.AverageChargeRate = new(exposure*average), &average
	default:
		r.AverageChargeRate = &average
	}
}

func (r *Result) explain(why string) { r.Reason = strings.TrimPrefix(r.Reason+"; "+why, "; ") }

// expected is n(1 - level), without the error in 1 - level.
func expected(n int, level float64) float64 { return float64(n) * (1e9 - 1e9*level) / 1e9 }

func mean(figures []float64) *float64 {
	if figures == nil {
		return nil
	}
	sum := 0.0
	for _, figure := range figures {
		sum += figure / float64(len(figures))
	}
	return &sum
}

func above(losses, limits []float64) *int {
	if limits == nil {
		return nil
	}
	return new(len(backtest.Sample{Loss: losses, VaR: limits}.Violations()))
}
