package events

import "github.com/tailwatch/tailwatch/market"

// Violation says that a day's loss was strictly above the VaR forecast for it.
type Violation struct {
	Header
	Model     string      `json:"model"`
	Primary   bool        `json:"primary"`
	Side      market.Side `json:"side"`
	Level     float64     `json:"level"`
	Loss      *float64    `json:"loss"`
	VaR       *float64    `json:"var"`
	ES        *float64    `json:"es"`
	ExceedsES bool        `json:"exceeds_es"`
	// Exceptions counts this model's violations on this side and at this level
	// in the last 250 judged days, this one included.
	Exceptions int `json:"exceptions"`
	// The amounts are at the exposure held when the forecast was made.
	LossAmount   *float64    `json:"loss_amount"`
	VaRAmount    *float64    `json:"var_amount"`
	Currency     string      `json:"currency,omitempty"`
	ForecastDate market.Date `json:"forecast_date"`
	Reason       string      `json:"reason,omitempty"`
}

func (v *Violation) about() (Kind, string) { return KindViolation, v.Model }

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

// Capital gives the charge that follows from the primary model:
//
//	Charge = max(HorizonVaRAmount, Multiplier * AverageHorizonVaRAmount) + SpecificRisk
type Capital struct {
	Header
	Model string `json:"model"`
	// Side is that of the exposure's sign.
	Side    market.Side `json:"side"`
	Regime  string      `json:"regime"`
	Horizon int         `json:"horizon"`
	Scaling string      `json:"scaling"`

	HorizonVaRAmount *float64 `json:"horizon_var_amount"`
	// AverageHorizonVaRAmount is the mean of the last AveragedDays amounts, at
	// most 60 and today's included, each at its own day's exposure.
	AverageHorizonVaRAmount *float64 `json:"average_horizon_var_amount"`
	AveragedDays            int      `json:"averaged_days"`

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
	// Provisional is set until there are 60 amounts and 250 judged days.
	Provisional bool   `json:"provisional"`
	Reason      string `json:"reason,omitempty"`
}

func (c *Capital) about() (Kind, string) { return KindCapital, c.Model }
