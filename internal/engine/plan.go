package engine

import (
	"slices"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/market"
)

// plan is the part of Settings on which past results depend. New fields must
// be omitted when at their default, or every stored series would be rebuilt.
type plan struct {
	Models          []string      `cbor:"1,keyasint"`
	Levels          []float64     `cbor:"2,keyasint"`
	Side            string        `cbor:"3,keyasint"`
	Input           Input         `cbor:"4,keyasint"`
	Maturity        float64       `cbor:"5,keyasint,omitempty"`
	Window          int           `cbor:"6,keyasint"`
	MinHistory      int           `cbor:"7,keyasint"`
	RefitEvery      int           `cbor:"8,keyasint"`
	Exposure        *float64      `cbor:"9,keyasint,omitempty"`
	Regime          string        `cbor:"10,keyasint"`
	Horizon         int           `cbor:"11,keyasint"`
	Scaling         string        `cbor:"12,keyasint"`
	StressPeriod    []market.Date `cbor:"13,keyasint,omitempty"`
	HealthThreshold float64       `cbor:"14,keyasint"`
}

func (s Settings) plan() plan {
	if s.Input != Yields {
		s.Maturity = 0 // it has no effect
	}
	if s.Capital.Regime == Basel2 {
		s.Capital.StressPeriod = nil
	}
	return plan{
		StressPeriod: s.Capital.StressPeriod, HealthThreshold: s.HealthThreshold,
		Models: s.Models, Levels: s.Levels, Side: s.Side, Input: s.Input, Maturity: s.Maturity,
		Window: s.Window, MinHistory: s.MinHistory, RefitEvery: s.RefitEvery, Exposure: s.Exposure,
		Regime: s.Capital.Regime, Horizon: s.Capital.Horizon, Scaling: s.Capital.Scaling,
	}
}

// suited returns the plan as it applies to a series. A desk is in money, on the
// long side, and has a count of violations at 97.5% too.
func (p plan) suited(desk bool) plan {
	if desk || p.Input == PnL {
		p.Input, p.Side, p.Exposure = PnL, string(market.Long), nil
	}
	if (p.Input == PnL || p.Regime == FRTB) && !slices.Contains(p.Levels, esLevel) {
		p.Levels = append(slices.Clone(p.Levels), esLevel)
	}
	return p
}

// Fingerprint differs between two Settings when going from one to the other
// rebuilds a series.
func (s Settings) Fingerprint() uint64 { return s.plan().fingerprint() }

func (p plan) fingerprint() uint64 { return codec.Hash(codec.Encode(p)) }

// sideSet is a set of sides, as bits.
type sideSet uint8

const (
	longSide sideSet = 1 << iota
	shortSide
)

// sideHeld returns the side of an exposure's sign; none for no position.
func sideHeld(exposure *float64) sideSet {
	switch {
	case exposure == nil || *exposure == 0:
		return 0
	case *exposure < 0:
		return shortSide
	}
	return longSide
}

func (set sideSet) list() []market.Side {
	var sides []market.Side
	if set&longSide != 0 {
		sides = append(sides, market.Long)
	}
	if set&shortSide != 0 {
		sides = append(sides, market.Short)
	}
	return sides
}

// sides returns the sides to watch: those configured, and any that was held.
func (p plan) sides(held sideSet) sideSet {
	held |= sideHeld(p.Exposure)
	if p.Side != string(market.Short) {
		held |= longSide
	}
	if p.Side != string(market.Long) {
		held |= shortSide
	}
	return held
}

func (p plan) panelConfig(sides sideSet) (estimators.Config, error) {
	config := estimators.Config{
		Sides: sides.list(), Levels: slices.Clone(p.Levels),
		Window: p.Window, MinHistory: p.MinHistory, RefitEvery: p.RefitEvery,
	}
	if p.Regime != Basel2 {
		config.Keep = capital.BacktestDays
	}
	for _, name := range p.ownModels() {
		model, err := estimators.Parse(name)
		if err != nil {
			return config, err
		}
		config.Models = append(config.Models, model)
	}
	return config, nil
}
