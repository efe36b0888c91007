package engine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/market"
)

// Inspect opens a series to be read, as it was built: it is never rebuilt.
// Settings supplies only what the series does not store, such as its calendar.
func Inspect(data []byte, settings Settings, archive Archive) (*Series, error) {
	var stored head
	if err := codec.Decode(data, &stored); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	if err := stored.checkPlan(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	settings.Capital.Multipliers, settings.Capital.SpecificRisk, settings.Currency = stored.Pricing.Multipliers, stored.Pricing.SpecificRisk, stored.Pricing.Currency
	s := &Series{settings: stored.Plan.applyTo(settings), head: stored, history: history{archive: archive}}
	if err := s.restore(); err != nil {
		return nil, err
	}
	return s, nil
}

// maxSlots is well above what any configuration allows.
const maxSlots = 1 << 12

// checkPlan does for a stored plan what validation does for Settings. Open needs
// none of it, since it runs only a plan that equals its settings.
func (h *head) checkPlan() error {
	p := h.Plan.suited(h.Desk)
	switch {
	case len(p.Models) == 0 || len(p.Models)*len(p.Levels) > maxSlots:
		return fmt.Errorf("it names %d models at %d levels", len(p.Models), len(p.Levels))
	case !slices.Contains(p.Levels, CapitalLevel):
		return errors.New("it lacks the level at which capital is judged")
	}
	config, err := p.panelConfig(h.Sides)
	if err == nil {
		_, err = estimators.NewPanel(config)
	}
	return err
}

// applyTo is the reverse of Settings.plan.
func (p plan) applyTo(s Settings) Settings {
	s.Models, s.Levels, s.Side, s.Input, s.Maturity = p.Models, p.Levels, p.Side, p.Input, p.Maturity
	s.Window, s.MinHistory, s.RefitEvery, s.Exposure = p.Window, p.MinHistory, p.RefitEvery, p.Exposure
	s.Capital.Regime, s.Capital.Horizon, s.Capital.Scaling = p.Regime, p.Horizon, p.Scaling
	s.Capital.StressPeriod, s.HealthThreshold = p.StressPeriod, p.HealthThreshold
	return s
}

// Settings returns those under which the series runs.
func (s *Series) Settings() Settings { return s.plan.applyTo(s.settings) }

// Latest returns the forecast and the charge that stand now, each nil if there
// is none yet.
func (s *Series) Latest() (forecast *events.Forecast, charge *events.Capital) {
	if len(s.panel.Forecasts()) > 0 {
		forecast = s.forecast()
	}
	if s.charged() {
		charge = s.capital()
	}
	return forecast, charge
}

// Prices returns messages that would give a new series the same history.
func (s *Series) Prices(name string) ([]market.Price, error) {
	days, err := s.daysFrom(0)
	for _, w := range s.head.Waiting {
		days = append(days, day{Quote: w.Quote})
	}
	prices := make([]market.Price, len(days))
	for i, d := range days {
		q := d.Quote
		prices[i] = market.Price{Series: name, Date: q.Date, Close: q.Close, Return: q.Return, Split: q.Split, Dividend: q.Dividend, Exposure: q.Exposure}
		q.Desk.fill(&prices[i])
	}
	return prices, err
}
