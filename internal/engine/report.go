package engine

import (
	"math"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/events"
)

// Why a figure is null.
const (
	noExposure = "the series has no exposure"
	outOfRange = "the amount is too large to represent"
)

// violations describes the forecasts that today's loss exceeded.
func (s *Series) violations(before tally, forecasts []figures, today day) []Finding {
	var findings []Finding
	for _, i := range today.Violated {
		slot, forecast := s.slots[i], forecasts[i]
		loss := slot.side.Loss(*today.Return)
		violation := &events.Violation{
			Model: slot.model, Primary: slot.primary, Side: slot.side, Level: slot.level,
			Loss: &loss, VaR: &forecast.VaR, ES: finite(forecast.ES), ExceedsES: loss > forecast.ES,
			Exceptions: len(s.head.Tally.Exceptions[i]), Currency: s.settings.Currency, ForecastDate: before.Date,
		}
		if before.Exposure == nil {
			violation.Reason = noExposure
		} else {
			violation.LossAmount = finite(s.head.Plan.amount(loss, slot.side, *before.Exposure))
			violation.VaRAmount = finite(s.head.Plan.amount(forecast.VaR, slot.side, *before.Exposure))
			if violation.LossAmount == nil || violation.VaRAmount == nil {
				violation.Reason = outOfRange
			}
		}
		findings = append(findings, Finding{today.Quote.Date, violation})
	}
	return findings
}

// standing says where the series stands now: changed zones, the given fits,
// the forecast and the charge.
func (s *Series) standing(fits []fit) []Finding {
	date := s.head.Tally.Date
	findings := s.zoneChanges()
	for _, fit := range fits {
		findings = append(findings, Finding{date, &events.Refit{
			Model: s.head.Plan.Models[fit.Model], Side: fit.Side, Level: fit.Level, Converged: fit.Converged,
			Parameters: fit.Parameters, Observations: fit.Observations, Reason: fit.Reason,
		}})
	}
	if s.panel.Forecasts() == nil {
		return findings
	}
	return append(findings, Finding{date, s.forecast()}, Finding{date, s.capital()})
}

// light is a zone with its multiplier.
type light struct {
	Zone       capital.Zone `cbor:"1,keyasint"`
	Multiplier float64      `cbor:"2,keyasint"`
}

func lightFor(exceptions int) light {
	return light{capital.TrafficLight(exceptions), capital.Basel2().For(exceptions)}
}

// zoneChanges reports each light that differs from the last one published, and
// records it as published.
func (s *Series) zoneChanges() []Finding {
	var findings []Finding
	t := &s.head.Tally
	for i, slot := range s.slots {
		if slot.level != CapitalLevel {
			continue
		}
		key, now := slot.model+" "+string(slot.side), lightFor(len(t.Exceptions[i]))
		published, ok := s.head.Lights[key]
		if !ok {
			published = lightFor(0)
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
			Exceptions: len(t.Exceptions[i]), Observations: t.observations(), Provisional: t.Judged < capital.BacktestDays,
		}})
	}
	return findings
}

func (t *tally) observations() int { return min(t.Judged, capital.BacktestDays) }

func (s *Series) forecast() *events.Forecast {
	t := &s.head.Tally
	event := &events.Forecast{Close: t.Close, Return: t.Return, Forecasts: make([]events.ModelForecast, len(s.slots))}
	if t.Close == nil {
		event.Reason = "the message gave a return and no close"
	} else if t.Return == nil {
		event.Reason = "the day before has no close to compute a return from"
	}
	for i, f := range s.panel.Forecasts() {
		entry := &event.Forecasts[i]
		*entry = events.ModelForecast{
			Model: s.slots[i].model, Side: s.slots[i].side, Level: s.slots[i].level,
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

func (s *Series) capital() *events.Capital {
	t, p, charged := &s.head.Tally, s.head.Plan, s.chargedSlot()
	exceptions := len(t.Exceptions[charged])
	light := lightFor(exceptions)
	term := capital.TermOf(t.Amounts, light.Multiplier)
	event := &events.Capital{
		Model: p.Models[0], Side: s.slots[charged].side, Regime: p.Regime, Horizon: p.Horizon, Scaling: p.scaling(),
		AveragedDays: term.Days, Multiplier: light.Multiplier, Exceptions: exceptions, Observations: t.observations(),
		Zone: string(light.Zone), SpecificRisk: s.settings.Capital.SpecificRisk, Exposure: t.Exposure,
		Provisional: term.Days < capital.AveragingDays || t.Judged < capital.BacktestDays,
	}
	if s.settings.Currency != "" {
		event.Currency = new(s.settings.Currency)
	}
	if t.Exposure == nil {
		event.ChargeRate, event.Reason = finite(term.Charge), noExposure
		return event
	}
	charge := term.Charge + event.SpecificRisk
	event.HorizonVaRAmount, event.AverageHorizonVaRAmount = finite(term.Today), finite(term.Average)
	event.Charge, event.ChargeRate = finite(charge), finite(charge/math.Abs(*t.Exposure))
	if *t.Exposure == 0 {
		event.Reason = "a charge has no rate on an exposure of zero"
	} else if event.ChargeRate == nil {
		event.Reason = outOfRange
	}
	return event
}
