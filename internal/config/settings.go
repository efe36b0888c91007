package config

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/calendar"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/market"
)

const (
	maxModels   = 32
	maxLevels   = 8
	maxDays     = 100_000 // of any window, history or schedule
	maxHorizon  = 250
	maxMaturity = 100
	maxCurrency = 16
)

// settings checks the settings under a key such as "defaults.", and puts them
// in the one form that the engine and the fingerprint see.
func (c *checker) settings(s *engine.Settings, key string) {
	s.Models = c.models(key+"models", s.Models)
	s.Levels = c.levels(key+"levels", s.Levels)
	oneOf(c, key+"side", &s.Side, string(market.Long), string(market.Short), engine.BothSides)
	c.input(s, key)
	c.schedule(s, key)
	c.that(len(s.Currency) <= maxCurrency && !strings.ContainsFunc(s.Currency, unicode.IsControl), key+"currency", s.Currency, "give a short code, such as EUR")
	c.capital(&s.Capital, key+"capital.")
	c.that(s.HealthThreshold > 1, key+"health_threshold", s.HealthThreshold, "give a number above 1, such as 200")
	if s.Limit != nil {
		c.that(*s.Limit > 0, key+"limit", *s.Limit, "give an amount of money above 0")
	}
	if s.Calendar != "" {
		oneOf(c, key+"calendar", &s.Calendar, calendar.Names()...)
	}
	s.Holidays = slices.Compact(slices.Sorted(slices.Values(s.Holidays)))
}

func (c *checker) models(key string, names []string) []string {
	if len(names) == 0 || len(names) > maxModels {
		c.fail(key, listOf(len(names)), fmt.Sprintf("name 1 to %d models; `monitor models` lists them", maxModels))
		return nil
	}
	var canonical []string
	own := 0
	for _, name := range names {
		if strings.EqualFold(strings.TrimSpace(name), engine.Reported) {
			c.that(!slices.Contains(canonical, engine.Reported), key, name, "it is already in the list; name it once")
			canonical = append(canonical, engine.Reported)
			continue
		}
		own++
		model, err := estimators.Parse(name)
		if err != nil {
			c.fail(key, name, err.Error())
			return nil
		}
		c.that(own > 1 || model.HasVaR(), key, name, "the first model drives capital, and this one gives no VaR; put another first")
		c.that(!slices.Contains(canonical, model.String()), key, name, model.String()+" is already in the list; name it once")
		canonical = append(canonical, model.String())
	}
	return canonical
}

func (c *checker) levels(key string, levels []float64) []float64 {
	if !slices.Contains(levels, engine.CapitalLevel) {
		levels = append([]float64{engine.CapitalLevel}, levels...)
	}
	if len(levels) > maxLevels {
		c.fail(key, listOf(len(levels)), fmt.Sprintf("give at most %d levels, counting 0.99, which is always computed", maxLevels))
		return nil
	}
	for i, level := range levels {
		switch {
		case 50 < level && level < 100:
			c.fail(key, level, fmt.Sprintf("a level is a fraction, not a percentage; write %.10g", level/100))
		case 0 < level && level < 0.5:
			c.fail(key, level, fmt.Sprintf("a level is the confidence, not the tail's probability; write %.10g", 1-level))
		case level <= 0.5 || level >= 1:
			c.fail(key, level, "give a confidence above 0.5 and below 1, as in 0.99")
		case slices.Contains(levels[:i], level):
			c.fail(key, level, "it is already in the list; give it once")
		}
	}
	return levels
}

func (c *checker) input(s *engine.Settings, key string) {
	oneOf(c, key+"input", &s.Input, engine.Prices, engine.Returns, engine.Differences, engine.Yields, engine.PnL)
	c.that(0 <= s.Maturity && s.Maturity <= maxMaturity, key+"maturity", s.Maturity, fmt.Sprintf("give years, above 0 and up to %d", maxMaturity))
	c.that(s.Input != engine.Yields || s.Maturity > 0, key+"input", string(s.Input), "add the maturity in years beside it, as in maturity: 10")
}

func (c *checker) schedule(s *engine.Settings, key string) {
	c.between(key+"window", s.Window, 0, maxDays)
	c.between(key+"min_history", s.MinHistory, 1, maxDays)
	c.between(key+"refit_every", s.RefitEvery, 1, maxDays)
	c.between(key+"correction_window", s.CorrectionWindow, 0, maxDays)
	switch {
	case s.Window == 0 || s.Window >= s.MinHistory:
	case c.origins[key+"window"] != "":
		c.fail(key+"window", s.Window, fmt.Sprintf("give at least min_history (%d), or lower that too; 0 gives an expanding window", s.MinHistory))
	default:
		c.fail(key+"min_history", s.MinHistory, fmt.Sprintf("give at most window (%d), or raise that too", s.Window))
	}
}

func (c *checker) capital(s *engine.CapitalSettings, key string) {
	oneOf(c, key+"regime", &s.Regime, engine.Basel2, engine.Basel25, engine.FRTB)
	oneOf(c, key+"scaling", &s.Scaling, engine.SquareRoot, engine.ModelLaw)
	c.between(key+"horizon", s.Horizon, 1, maxHorizon)
	c.that(s.SpecificRisk >= 0, key+"specific_risk", s.SpecificRisk, "give an amount of money, 0 or more")
	c.that(len(s.Multipliers) == 0 || len(s.Multipliers) == len(capital.Multipliers{}) && s.Multipliers[0] > 0 && slices.IsSorted(s.Multipliers),
		key+"multipliers", fmt.Sprint(s.Multipliers), "give 7 numbers above 0 that never fall: for the green zone, for 5 to 9 violations, and for the red zone")
	if period := s.StressPeriod; len(period) > 0 {
		c.that(len(period) == 2 && period[0] < period[1] && period[1]-period[0] < engine.MaxStressPeriod,
			key+"stress_period", fmt.Sprint(period), "give its first and last date, at most 5 years apart, as in [2008-01-01, 2008-12-31]")
	} else {
		s.StressPeriod = nil
	}
}

// listOf shows a list by its length.
type listOf int

func (n listOf) String() string { return fmt.Sprintf("a list of %d", int(n)) }
