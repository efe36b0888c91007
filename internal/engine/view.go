package engine

import (
	"math"
	"slices"
	"time"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/market"
)

// Summary is how a series stands, for those who do not open it.
type Summary struct {
	Days     int         `json:"days"`
	LastDate market.Date `json:"last_date"`
	Input    Input       `json:"input,omitempty"`
	// Fingerprint is that of the Settings under which the series was built.
	Fingerprint uint64 `json:"fingerprint,string"`

	// The rest is the primary model's at 99%, on the side charged, and is empty before it has a charge.
	Model      string       `json:"model,omitempty"`
	Side       market.Side  `json:"side,omitempty"`
	Zone       capital.Zone `json:"zone,omitempty"`
	Exceptions int          `json:"exceptions"`
	// Violated says that the last day judged was a violation.
	Violated bool     `json:"violated,omitempty"`
	VaR      *float64 `json:"var,omitempty"`
	ES       *float64 `json:"es,omitempty"`
	Charge   *float64 `json:"charge,omitempty"`
	Currency string   `json:"currency,omitempty"`
}

// OverdueFrom is noon UTC after the next trading day, by when every market's close
// has had hours to arrive.
func (s Settings) OverdueFrom(last market.Date) time.Time {
	return s.tradingDays().Due(last).Time().Add(36 * time.Hour)
}

func (s *Series) summary() Summary {
	t := &s.head.Tally
	summary := Summary{Days: t.Days, LastDate: t.LastDate, Input: s.plan.Input, Fingerprint: s.head.Plan.fingerprint()}
	if !s.charged() {
		return summary
	}
	charged := s.primarySlot(t, CapitalLevel)
	slot, score := s.slots()[charged], &t.Scores[charged]
	summary.Model, summary.Side, summary.Exceptions, summary.Charge = slot.model, slot.side, score.exceptions(), s.priced().Charge
	summary.Zone, summary.Currency = capital.TrafficLight(summary.Exceptions), s.settings.Currency
	summary.Violated = slices.Contains(score.Exceptions, score.Judged) || slices.Contains(score.Actual, score.Judged)
	if forecasts := s.panel.Forecasts(); slot.model != Reported && charged < len(forecasts) {
		summary.VaR, summary.ES = finite(forecasts[charged].VaR), finite(forecasts[charged].ES)
	} else {
		summary.VaR = finite(t.Ledger.OneDay)
	}
	return summary
}

// priced is capital with only the amounts. It too needs a series that is charged.
func (s *Series) priced() *events.Capital {
	t := &s.head.Tally
	event := &events.Capital{
		Multiplier:   s.lightFor(t.Scores[s.primarySlot(t, CapitalLevel)].exceptions()).Multiplier,
		SpecificRisk: s.settings.Capital.SpecificRisk, Exposure: t.Exposure,
	}
	s.price(event)
	return event
}

// History is a series' past as it stands now, corrections included.
type History struct {
	// Tracks says what each of a day's Trials is of.
	Tracks []Track
	Days   []HistoryDay
}

// Track is one model's record on one side and level.
type Track struct {
	Model   string      `json:"model"`
	Primary bool        `json:"primary"`
	Side    market.Side `json:"side"`
	Level   float64     `json:"level"`
}

// HistoryDay is a day that counts.
type HistoryDay struct {
	Date               market.Date
	Close, Return      *float64
	Charge, ChargeRate *float64
	Trials             []Trial
	Refits             []events.Refit
}

// Trial holds the forecast that was made for a day, beside its loss. A figure is
// NaN where there is none.
type Trial struct {
	Loss, VaR, ES, Expectile float64
	// Actual is a desk's actual loss, and Loss then its hypothetical one. ByLoss and
	// ByActual say which of them makes the day a violation.
	Actual           float64
	ByLoss, ByActual bool
	// Exceptions counts the violations in the 250 judged days up to this one.
	Exceptions                 int
	Judged, Violated, Fallback bool
}

// Missing names the fields for lack of which a desk's day is a violation.
func (t Trial) Missing() (fields []string) {
	if t.ByLoss && math.IsNaN(t.Loss) {
		fields = append(fields, "pnl")
	}
	if t.ByActual && math.IsNaN(t.Actual) {
		fields = append(fields, "pnl_actual")
	}
	if t.Judged && math.IsNaN(t.VaR) {
		fields = append(fields, "var")
	}
	return fields
}

// History reads every page. It counts and charges each day again, with no model.
func (s *Series) History() (History, error) {
	days, err := s.daysFrom(0)
	if err != nil {
		return History{}, err
	}
	var history History
	slots := s.slots()
	for _, slot := range slots {
		history.Tracks = append(history.Tracks, Track{slot.model, slot.primary, slot.side, slot.level})
	}
	again := *s
	again.head.Tally = tally{Exposure: s.plan.Exposure, Scores: make([]score, len(s.panelSlots))}
	var standing []figures
	for _, d := range days {
		if s.plan.flaw(d.Quote) == nil {
			history.Days, standing = append(history.Days, again.recount(d, standing, slots)), d.Forecasts
		}
	}
	return history, nil
}

func (s *Series) recount(d day, standing []figures, slots []slot) HistoryDay {
	t := &s.head.Tally
	d.Violated, d.Alarms = nil, nil
	t.noteDesk(d.Quote.Desk)
	s.judge(&d, standing)
	s.book(t, d)

	record := HistoryDay{Date: d.Quote.Date, Close: d.Quote.Close, Return: d.Return, Trials: make([]Trial, len(slots))}
	if s.charged() {
		priced := s.priced()
		record.Charge, record.ChargeRate = priced.Charge, priced.ChargeRate
	}
	for i, slot := range slots {
		trial, judged := trialOf(i, slot, d, standing)
		entry := &record.Trials[i]
		*entry = Trial{Loss: valueOr(trial.loss, math.NaN()), VaR: math.NaN(), ES: math.NaN(), Expectile: math.NaN()}
		entry.Actual = valueOr(trial.actual, math.NaN())
		if i < len(standing) {
			entry.Expectile, entry.Fallback = standing[i].Expectile, standing[i].Fallback
		}
		if judged && i < len(t.Scores) {
			entry.VaR, entry.ES, entry.Exceptions = trial.valueAtRisk, trial.shortfall, t.Scores[i].exceptions()
			entry.Judged, entry.Violated = true, slices.Contains(d.Violated, i)
			entry.ByLoss, entry.ByActual = trial.violatedBy(trial.loss), trial.violatedBy(trial.actual)
		}
	}
	for _, fit := range d.Fits {
		if own := s.plan.ownModels(); fit.Model >= 0 && fit.Model < len(own) {
			record.Refits = append(record.Refits, *fit.event(own))
		}
	}
	return record
}
