package events

import "github.com/tailwatch/tailwatch/market"

// Health says that a model has been understating risk, or that a desk's standing
// has changed.
type Health struct {
	Header
	Model   string      `json:"model"`
	Primary bool        `json:"primary"`
	Side    market.Side `json:"side"`
	Level   float64     `json:"level"`
	// Kind is "var_underestimated", "es_underestimated", "eligibility" or
	// "attribution". Later releases may add others.
	Kind string `json:"kind"`
	// Evidence is the detector's figure, the count of violations at Level, or
	// Spearman's correlation (0 if undefined), according to Kind.
	Evidence float64 `json:"evidence"`
	Detail   string  `json:"detail"`
	// Eligible is set for the kind "eligibility", and the rest for "attribution".
	Eligible     *bool        `json:"eligible,omitempty"`
	Attribution  *Attribution `json:"attribution,omitempty"`
	PreviousZone string       `json:"previous_zone,omitempty"`
}

func (h *Health) about() (Kind, string) { return KindHealth, h.Model }

// Backtest holds tests of one model on its last 250 judged days.
type Backtest struct {
	Header
	Model   string           `json:"model"`
	Primary bool             `json:"primary"`
	Results []BacktestResult `json:"results"`
}

func (b *Backtest) about() (Kind, string) { return KindBacktest, b.Model }

// BacktestResult is for one side and level. It leaves out a desk's days with no
// hypothetical P&L or no VaR.
type BacktestResult struct {
	Side         market.Side `json:"side"`
	Level        float64     `json:"level"`
	Observations int         `json:"observations"`
	Violations   int         `json:"violations"`
	Zone         string      `json:"zone"`
	// Tests has "binomial", "kupiec", "independence", "conditional_coverage" and "z2".
	Tests map[string]Test `json:"tests"`
}

// Test is the outcome of a statistical test.
type Test struct {
	Statistic *float64 `json:"statistic"`
	PValue    *float64 `json:"p_value"`
	Method    string   `json:"method,omitempty"`
	Reason    string   `json:"reason,omitempty"`
}
