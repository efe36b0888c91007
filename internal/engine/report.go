package engine

import (
	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/events"
)

// report gives a new day's findings, from its violations on.
func (s *Series) report(before tally, standing []figures, today day) ([]Finding, error) {
	findings := append(s.violations(before, standing, today), s.zoneChanges()...)
	for _, a := range today.Alarms {
		findings = append(findings, a.finding(s.slots(), today.Quote.Date, s.plan.HealthThreshold))
	}
	reviews, err := s.reviews(today, standing)
	findings = append(append(findings, s.deskChanges()...), reviews...)
	for _, fit := range today.Fits {
		findings = append(findings, Finding{today.Quote.Date, fit.event(s.plan.ownModels())})
	}
	return append(findings, s.outlook()...), err
}

func (f fit) event(models []string) *events.Refit {
	return &events.Refit{
		Model: models[f.Model], Side: f.Side, Level: f.Level, Converged: f.Converged,
		Parameters: f.Parameters, Observations: f.Observations, Reason: f.Reason,
	}
}

// outlook gives what stands now, and any crossing of the limit.
func (s *Series) outlook() []Finding { return append(s.standing(), s.limitCrossing()...) }

// standing gives the forecast and the charge.
func (s *Series) standing() (findings []Finding) {
	date := s.head.Tally.Date
	if len(s.panel.Forecasts()) > 0 {
		findings = append(findings, Finding{date, s.forecast()})
	}
	if !s.charged() {
		return findings
	}
	return append(findings, Finding{date, s.capital()})
}

// light is a zone with its multiplier.
type light struct {
	Zone       capital.Zone `cbor:"1,keyasint"`
	Multiplier float64      `cbor:"2,keyasint"`
}

func (s *Series) lightFor(exceptions int) light {
	return light{capital.TrafficLight(exceptions), s.settings.Capital.multipliers().For(exceptions)}
}

// zoneChanges reports each light that differs from the last one published, and
// records it as published.
func (s *Series) zoneChanges() (findings []Finding) {
	t := &s.head.Tally
	for i, slot := range s.slots() {
		if slot.level != CapitalLevel {
			continue
		}
		score := &t.Scores[i]
		key, now := slot.model+" "+string(slot.side), s.lightFor(score.exceptions())
		published, ok := s.head.Lights[key]
		if !ok {
			published = s.lightFor(0)
		}
		if now == published {
			continue
		}
		if s.head.Lights == nil {
			s.head.Lights = map[string]light{}
		}
		s.head.Lights[key] = now
		findings = append(findings, Finding{t.Date, &events.Zone{
			Model: slot.model, Primary: slot.primary, Side: slot.side,
			Zone: string(now.Zone), PreviousZone: string(published.Zone), Multiplier: now.Multiplier,
			Exceptions: score.exceptions(), Observations: score.observations(), Provisional: score.Judged < capital.BacktestDays,
		}})
	}
	return findings
}

func (s *Series) forecast() *events.Forecast {
	t := &s.head.Tally
	event := &events.Forecast{Input: string(s.plan.Input), Close: t.Close, Return: t.Return, Forecasts: make([]events.ModelForecast, len(s.panelSlots))}
	switch {
	case s.plan.Input == PnL && t.Return == nil:
		event.Reason = "a desk has no close, and the day has no hypothetical P&L"
	case s.plan.Input == PnL:
		event.Reason = "a desk has no close"
	case t.Close == nil:
		event.Reason = "the message gave a return and no close"
	case t.Return == nil:
		event.Reason = "the day before has no close to compute a return from"
	}
	for i, f := range s.panel.Forecasts() {
		slot, entry := s.panelSlots[i], &event.Forecasts[i]
		*entry = events.ModelForecast{
			Model: slot.model, Side: slot.side, Level: slot.level,
			VaR: finite(f.VaR), ES: finite(f.ES), Expectile: finite(f.Expectile), Fallback: f.Fallback,
		}
		if entry.VaR == nil || entry.ES == nil {
			entry.Reason = "the model gives no VaR or ES"
		} else if entry.Expectile == nil {
			entry.Reason = "the model gives no expectile"
		}
	}
	return event
}
