package events

import "github.com/tailwatch/tailwatch/market"

// Violation says that a day's loss was strictly above the VaR forecast for it.
type Violation struct {
	Header
	Model   string      `json:"model"`
	Primary bool        `json:"primary"`
	Side    market.Side `json:"side"`
	Level   float64     `json:"level"`
	// Input is the kind of series, which gives the unit of Loss, VaR and ES.
	Input     string   `json:"input"`
	Loss      *float64 `json:"loss"`
	VaR       *float64 `json:"var"`
	ES        *float64 `json:"es"`
	ExceedsES bool     `json:"exceeds_es"`
	// Exceptions counts this model's violations on this side and at this level
	// in the last 250 judged days, this one included.
	Exceptions int `json:"exceptions"`
	// The amounts are at the exposure held when the forecast was made.
	LossAmount   *float64    `json:"loss_amount"`
	VaRAmount    *float64    `json:"var_amount"`
	Currency     *string     `json:"currency"`
	ForecastDate market.Date `json:"forecast_date"`
	// Missing names the fields for lack of which a desk's day counts as a violation.
	Missing []string       `json:"missing,omitempty"`
	Desk    *DeskViolation `json:"desk,omitempty"`
	Reason  string         `json:"reason,omitempty"`
}

func (v *Violation) about() (Kind, string) { return KindViolation, v.Model }

// DeskViolation says by which P&L a desk's day is a violation. Violation.Loss is
// the hypothetical loss if that is one, and Violation.Exceptions the greater count.
type DeskViolation struct {
	Hypothetical           bool     `json:"hypothetical"`
	Actual                 bool     `json:"actual"`
	LossHypothetical       *float64 `json:"loss_hypothetical,omitempty"`
	LossActual             *float64 `json:"loss_actual,omitempty"`
	ExceptionsHypothetical int      `json:"exceptions_hypothetical"`
	ExceptionsActual       int      `json:"exceptions_actual"`
}

// Zone gives a model's place in the Basel traffic light: "green", "yellow" or
// "red". It is published when the zone or the multiplier changes.
type Zone struct {
	Header
	Model        string      `json:"model"`
	Primary      bool        `json:"primary"`
	Side         market.Side `json:"side"`
	Zone         string      `json:"zone"`
	PreviousZone string      `json:"previous_zone"`
	// Exceptions counts violations of the 99% VaR in the last Observations
	// judged days. Provisional is set while those are fewer than 250.
	Exceptions   int     `json:"exceptions"`
	Observations int     `json:"observations"`
	Multiplier   float64 `json:"multiplier"`
	Provisional  bool    `json:"provisional"`
}

func (z *Zone) about() (Kind, string) { return KindZone, z.Model }

// Refit says that a model was fitted, or failed to be.
type Refit struct {
	Header
	Model string `json:"model"`
	// Side and Level are set where the fit depends on them.
	Side         market.Side        `json:"side,omitempty"`
	Level        float64            `json:"level,omitempty"`
	Converged    bool               `json:"converged"`
	Parameters   map[string]float64 `json:"parameters"`
	Observations int                `json:"observations"`
	Reason       string             `json:"reason,omitempty"`
}

func (r *Refit) about() (Kind, string) { return KindRefit, r.Model }

// Forecast holds every model's figures for the trading day after Date.
type Forecast struct {
	Header
	// Input is the kind of series, which gives the unit of the figures.
	Input     string          `json:"input"`
	Close     *float64        `json:"close"`
	Return    *float64        `json:"return"`
	Forecasts []ModelForecast `json:"forecasts"`
	Reason    string          `json:"reason,omitempty"`
}

func (*Forecast) about() (Kind, string) { return KindForecast, "" }

// ModelForecast is one model's forecast for one side and level.
type ModelForecast struct {
	Model     string      `json:"model"`
	Side      market.Side `json:"side"`
	Level     float64     `json:"level"`
	VaR       *float64    `json:"var"`
	ES        *float64    `json:"es"`
	Expectile *float64    `json:"expectile"`
	// Fallback is set when riskmetrics stands in for the model.
	Fallback bool   `json:"fallback"`
	Reason   string `json:"reason,omitempty"`
}
