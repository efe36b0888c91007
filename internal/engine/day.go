package engine

import (
	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/market"
)

// day is one date of a series' history: the quote, and what came of it.
type day struct {
	Quote  quote    `cbor:"1,keyasint"`
	Return *float64 `cbor:"2,keyasint,omitempty"`
	// Violated lists the slots whose previous forecast this day's loss exceeded.
	Violated []int `cbor:"3,keyasint,omitempty"`
	Fits     []fit `cbor:"4,keyasint,omitempty"`
	// Forecasts are for the next day, by slot.
	Forecasts []figures `cbor:"5,keyasint,omitempty"`
	// Projected is the primary model's 99% VaR over the horizon, by side, if it
	// follows the model's own law.
	Projected []float64 `cbor:"6,keyasint,omitempty"`
	// Stressed is the regime's one-day stressed figure, long and then short.
	Stressed []float64 `cbor:"7,keyasint,omitempty"`
	Alarms   []alarm   `cbor:"8,keyasint,omitempty"`
}

// figures is an estimators.Forecast as stored.
type figures struct {
	_                  struct{} `cbor:",toarray"`
	VaR, ES, Expectile float64
	Fallback           bool
}

// fit is an estimators.Refit as stored.
type fit struct {
	Model        int                `cbor:"1,keyasint"`
	Side         market.Side        `cbor:"2,keyasint,omitempty"`
	Level        float64            `cbor:"3,keyasint,omitempty"`
	Converged    bool               `cbor:"4,keyasint"`
	Parameters   map[string]float64 `cbor:"5,keyasint"`
	Observations int                `cbor:"6,keyasint"`
	Reason       string             `cbor:"7,keyasint,omitempty"`
	TooEarly     bool               `cbor:"8,keyasint,omitempty"`
}

func fitsOf(refits []estimators.Refit) []fit {
	var fits []fit
	for _, refit := range refits {
		parameters := make(map[string]float64, len(refit.Parameters))
		for _, parameter := range refit.Parameters {
			if finite(parameter.Value) != nil {
				parameters[parameter.Name] = parameter.Value
			}
		}
		fits = append(fits, fit{
			Model: refit.Model, Side: refit.Side, Level: refit.Level, Converged: refit.Converged,
			Parameters: parameters, Observations: refit.Observations, Reason: refit.Reason, TooEarly: refit.TooEarly,
		})
	}
	return fits
}

func (d day) failedFits() (count int) {
	for _, fit := range d.Fits {
		if !fit.Converged && !fit.TooEarly {
			count++
		}
	}
	return count
}

// figures copies the current forecasts; there are none before min_history.
func (s *Series) figures() []figures {
	forecasts := s.panel.Forecasts()
	if len(forecasts) == 0 {
		return nil
	}
	copied := make([]figures, len(forecasts))
	for i, f := range forecasts {
		copied[i] = figures{VaR: f.VaR, ES: f.ES, Expectile: f.Expectile, Fallback: f.Fallback}
	}
	return copied
}
