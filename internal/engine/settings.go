package engine

import (
	"github.com/tailwatch/tailwatch/backtest"
	"github.com/tailwatch/tailwatch/internal/calendar"
	"github.com/tailwatch/tailwatch/market"
)

// Input says what a series' values are, and so how returns and money follow.
type Input string

// The kinds of input.
const (
	Prices      Input = "prices"
	Returns     Input = "returns"
	Differences Input = "differences"
	Yields      Input = "yields"
	// PnL is also that of any series whose first message is a desk's.
	PnL Input = "pnl"
)

// BothSides is the value of Settings.Side that watches long and short.
const BothSides = "both"

// CapitalLevel is the level at which zones and capital are judged. It is always
// among Settings.Levels.
const CapitalLevel = 0.99

// Settings is the configuration of one series, already validated. A change to
// any field that enters fingerprint rebuilds the series from its history.
type Settings struct {
	// Models holds canonical names. The first is primary: it drives capital. A desk's
	// own forecasts come before them all, unless Reported has a place in the list.
	Models []string  `yaml:"models"`
	Levels []float64 `yaml:"levels"`
	// Side is "long", "short" or "both". An exposure adds the side of its sign.
	Side  string `yaml:"side"`
	Input Input  `yaml:"input"`
	// Maturity is in years. Input "yields" requires it.
	Maturity   float64 `yaml:"maturity,omitempty"`
	Window     int     `yaml:"window"`
	MinHistory int     `yaml:"min_history"`
	RefitEvery int     `yaml:"refit_every"`
	// Exposure holds until a message gives another.
	Exposure *float64        `yaml:"exposure"`
	Currency string          `yaml:"currency,omitempty"`
	Capital  CapitalSettings `yaml:"capital"`
	// Limit is on the primary model's one-day 99% VaR, in money.
	Limit *float64 `yaml:"limit,omitempty"`
	// HealthThreshold is the evidence at which a sequential detector fires.
	HealthThreshold float64 `yaml:"health_threshold"`
	// CorrectionWindow is how many observations back a price may still change.
	CorrectionWindow int `yaml:"correction_window"`
	// Calendar is one of calendar.Names, or "" when holidays are unknown.
	Calendar calendar.Name `yaml:"calendar,omitempty"`
	Holidays []market.Date `yaml:"holidays,omitempty"`
}

// CapitalSettings says how the charge is computed.
type CapitalSettings struct {
	Regime  string `yaml:"regime"`
	Horizon int    `yaml:"horizon"`
	Scaling string `yaml:"scaling"`
	// SpecificRisk is money, added to the charge.
	SpecificRisk float64 `yaml:"specific_risk"`
	// Multipliers, if set, is a capital.Multipliers in place of the regime's.
	Multipliers []float64 `yaml:"multipliers,omitempty"`
	// StressPeriod, if set, has the first and the last date.
	StressPeriod []market.Date `yaml:"stress_period,omitempty"`
}

// DefaultSettings returns the settings of a series that nothing configures.
func DefaultSettings() Settings {
	return Settings{
		Models:           []string{"gjr-evt", "garch-t", "caviar-as", "hs"},
		Levels:           []float64{CapitalLevel, 0.975},
		Side:             string(market.Long),
		Input:            Prices,
		Window:           1000,
		MinHistory:       250,
		RefitEvery:       20,
		Capital:          CapitalSettings{Regime: Basel2, Horizon: 10, Scaling: SquareRoot},
		HealthThreshold:  backtest.DefaultThreshold,
		CorrectionWindow: 250,
	}
}
