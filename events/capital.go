package events

import "github.com/tailwatch/tailwatch/market"

// Capital gives the charge that follows from the primary model. Under every regime
//
//	Charge = SpecificRisk + the sum over Terms of max(Amount, Multiplier * AverageAmount)
type Capital struct {
	Header
	Model string `json:"model"`
	// Side is that of the exposure's sign.
	Side    market.Side `json:"side"`
	Regime  string      `json:"regime"`
	Horizon int         `json:"horizon"`
	Scaling string      `json:"scaling"`

	// HorizonVaRAmount is the 99% VaR's, also where the regime does not charge for it.
	HorizonVaRAmount *float64 `json:"horizon_var_amount"`
	// AverageHorizonVaRAmount is the mean of the last AveragedDays amounts, at
	// most 60 and today's included, each at its own day's exposure.
	AverageHorizonVaRAmount *float64 `json:"average_horizon_var_amount"`
	AveragedDays            int      `json:"averaged_days"`
	// Terms is empty for a series with no exposure.
	Terms []Term `json:"terms"`

	Multiplier   float64 `json:"multiplier"`
	Exceptions   int     `json:"exceptions"`
	Observations int     `json:"observations"`
	Zone         string  `json:"zone"`
	SpecificRisk float64 `json:"specific_risk"`

	Charge *float64 `json:"charge"`
	// ChargeRate is the charge per unit of exposure. A series with no exposure
	// has it too, as that of a constant position with no specific risk.
	ChargeRate *float64 `json:"charge_rate"`
	Exposure   *float64 `json:"exposure"`
	Currency   *string  `json:"currency"`
	// Provisional is set until there are 60 amounts, 250 judged days, and a whole
	// period of stress where the regime needs one.
	Provisional bool `json:"provisional"`
	// Omits names what the regime's full rules charge for and this charge does not.
	Omits []string `json:"omits,omitempty"`
	// Desk is set for a series of P&L.
	Desk   *Desk  `json:"desk,omitempty"`
	Reason string `json:"reason,omitempty"`
}

func (c *Capital) about() (Kind, string) { return KindCapital, c.Model }

// Term is one risk measure's part of a charge, over the horizon and in money.
type Term struct {
	// Measure is "var", "stressed_var", "stressed_es" or "reported_es".
	Measure       string   `json:"measure"`
	Amount        *float64 `json:"amount"`
	AverageAmount *float64 `json:"average_amount"`
	Charge        *float64 `json:"charge"`
	Reason        string   `json:"reason,omitempty"`
}

// Desk says whether a desk may go on using its primary model.
type Desk struct {
	// Eligible is unset above 12 violations at 99%, or above 30 at 97.5%.
	Eligible bool `json:"eligible"`
	// The greater of these counts at 99% is Capital.Exceptions.
	ExceptionsHypothetical int `json:"exceptions_hypothetical"`
	ExceptionsActual       int `json:"exceptions_actual"`
	// Exceptions975 is the greater count at 97.5%, if the model has that level.
	Exceptions975 *int `json:"exceptions_975,omitempty"`
	// Attribution is set once the desk has sent risk-theoretical P&L.
	Attribution *Attribution `json:"attribution,omitempty"`
}

// Attribution compares hypothetical with risk-theoretical P&L.
type Attribution struct {
	// Zone and the figures are nil until there are 250 days with both.
	Zone         *string  `json:"zone"`
	Spearman     *float64 `json:"spearman"`
	KS           *float64 `json:"ks"`
	Observations int      `json:"observations"`
	Reason       string   `json:"reason,omitempty"`
}

// Limit says that the primary model's one-day 99% VaR in money has crossed the
// series' limit, in either direction.
type Limit struct {
	Header
	Model     string  `json:"model"`
	VaRAmount float64 `json:"var_amount"`
	Limit     float64 `json:"limit"`
	Exceeded  bool    `json:"exceeded"`
	Currency  *string `json:"currency"`
}

func (l *Limit) about() (Kind, string) { return KindLimit, l.Model }
