package estimators

import (
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/market"
)

// Config says what a [Panel] forecasts and when it fits.
type Config struct {
	Models []Model
	Sides  []market.Side
	Levels []float64 // confidence levels above 0.5 and below 1, in any order

	Window     int // returns that a fit uses; 0 uses all so far
	MinHistory int // returns before the first fit and forecast
	RefitEvery int // returns between fits
	Keep       int // returns that [Panel.Returns] holds even if no model needs them
}

// Lookback returns how many trailing returns [Panel.Restore] needs, or 0 for
// all of them. It is above Window when a model has a longer window of its own.
func (c Config) Lookback() int {
	if c.Window == 0 {
		return 0
	}
	lookback := max(c.Window, c.Keep)
	for _, m := range c.Models {
		if _, options, err := resolve(m.name); err == nil {
			lookback = max(lookback, c.windowOf(options))
		}
	}
	return lookback
}

func (c Config) windowOf(options model.Options) int {
	if own := options.Int(model.Window().Name); own > 0 {
		return own
	}
	return c.Window
}

func (c Config) check() error {
	switch {
	case len(c.Sides) == 0 || len(c.Levels) == 0:
		return errors.New("at least one side and one level are needed")
	case c.Window < 0:
		return fmt.Errorf("the window is %d: give a number of returns, or 0 to use them all", c.Window)
	case c.MinHistory < 1:
		return fmt.Errorf("the minimum history is %d: it must be at least 1 return", c.MinHistory)
	case c.RefitEvery < 1:
		return fmt.Errorf("the refit interval is %d: it must be at least 1 return", c.RefitEvery)
	}
	for i, side := range c.Sides {
		if side != market.Long && side != market.Short || slices.Contains(c.Sides[:i], side) {
			return fmt.Errorf("the sides are %q: give long, short or one of each", c.Sides)
		}
	}
	for i, level := range c.Levels {
		if !(level > 0.5 && level < 1) {
			return fmt.Errorf("level %g is not above 0.5 and below 1: write 99%% as 0.99", level)
		}
		if slices.Contains(c.Levels[:i], level) {
			return fmt.Errorf("level %g is given twice: keep one", level)
		}
	}
	return nil
}

// fingerprint tells whether a saved state was made under this configuration.
func (c Config) fingerprint() uint32 {
	return crc32.ChecksumIEEE(fmt.Append(nil, c.Models, c.Sides, c.Levels, c.Window, c.MinHistory, c.RefitEvery))
}
