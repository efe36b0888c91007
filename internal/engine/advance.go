package engine

import (
	"cmp"
	"slices"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/market"
)

// tally is all that the days so far leave for the next one, but for the returns
// themselves. Each page ends with one, so that a correction can resume there.
type tally struct {
	// Days and LastDate count unusable quotes too; the rest does not.
	Days     int         `cbor:"1,keyasint"`
	LastDate market.Date `cbor:"2,keyasint"`

	Date        market.Date `cbor:"3,keyasint"`
	Close       *float64    `cbor:"4,keyasint,omitempty"`
	Return      *float64    `cbor:"5,keyasint,omitempty"`
	EqualCloses int         `cbor:"6,keyasint"`
	Exposure    *float64    `cbor:"7,keyasint,omitempty"`
	// Held is the sides on which a message has put an exposure.
	Held sideSet `cbor:"8,keyasint"`

	// Judged counts the days that had a forecast to be judged against.
	Judged int `cbor:"9,keyasint"`
	// Exceptions holds, by slot, which of the last 250 judged days were violations.
	Exceptions [][]int `cbor:"10,keyasint"`
	// Amounts holds the primary model's last 60 horizon VaRs in money, or per
	// unit while there is no exposure.
	Amounts []float64 `cbor:"11,keyasint"`
	// Models is the panel's state. It is filled in only to be stored.
	Models []byte `cbor:"12,keyasint"`
	// Implied stands in for Close after a price that gave only a return.
	Implied *float64 `cbor:"13,keyasint,omitempty"`
}

// begun reports whether any day has counted yet.
func (t *tally) begun() bool { return t.EqualCloses > 0 }

// start puts the series before its first day.
func (s *Series) start(sides sideSet) error {
	config, err := s.head.Plan.panelConfig(sides)
	if err != nil {
		return err
	}
	if s.panel, err = estimators.NewPanel(config); err != nil {
		return err
	}
	s.history.lookback = config.Lookback()
	s.head.Sides, s.slots = sides, s.head.Plan.slots(sides)
	s.head.Tally = tally{Exposure: s.head.Plan.Exposure, Exceptions: make([][]int, len(s.slots))}
	return nil
}

// advance adds one day to the state and the history. Live prices, corrections
// and rebuilds all go through it, so they cannot disagree.
func (s *Series) advance(q quote) day {
	today := day{Quote: q}
	if s.head.Plan.flaw(q) == nil {
		s.observe(&today)
	}
	s.head.Tally.Days++
	s.head.Tally.LastDate = q.Date
	if s.head.Open = append(s.head.Open, today); len(s.head.Open) >= daysPerPage {
		s.seal()
	}
	return today
}

func (s *Series) observe(today *day) {
	t := &s.head.Tally
	if today.Return = s.head.Plan.returnOf(today.Quote, cmp.Or(t.Close, t.Implied)); today.Return != nil {
		// The day is judged before any model has seen it.
		today.Violated = s.judge(*today.Return)
		today.Fits = fitsOf(s.panel.Update(*today.Return))
	}
	today.Forecasts, today.Projected = s.figures(), s.project(today.Quote.Date)
	s.book(t, *today)
}

// book moves a tally past a day that counts, in all that needs no model.
func (s *Series) book(t *tally, d day) {
	t.note(d, s.head.Plan.Input)
	if len(d.Forecasts) > 0 {
		amount := s.horizonAmount(d, s.slotCharged(t.Exposure), valueOr(t.Exposure, 1))
		t.Amounts = append(t.Amounts[max(0, len(t.Amounts)-capital.AveragingDays+1):], amount)
	}
}

// note takes a day's close and position.
func (t *tally) note(d day, input Input) {
	q, previous := d.Quote, cmp.Or(t.Close, t.Implied)
	if q.Close == nil || !sameValue(q.Close, t.Close) {
		t.EqualCloses = 0
	}
	t.EqualCloses++
	if t.Exposure == nil && q.Exposure != nil {
		t.Amounts = nil // they were per unit
	}
	if t.Implied = nil; q.Close == nil && input == Prices {
		t.Implied = CloseAfter(previous, nil, d.Return)
	}
	t.Date, t.Close, t.Return, t.Exposure = q.Date, q.Close, d.Return, cmp.Or(q.Exposure, t.Exposure)
	t.Held |= sideHeld(q.Exposure)
}

// judge counts a return against the standing forecasts, and lists those it violates.
func (s *Series) judge(ret float64) (violated []int) {
	forecasts, t := s.panel.Forecasts(), &s.head.Tally
	if forecasts == nil {
		return nil
	}
	t.Judged++
	for i, forecast := range forecasts {
		if days := t.Exceptions[i]; len(days) > 0 && days[0] <= t.Judged-capital.BacktestDays {
			t.Exceptions[i] = days[1:]
		}
		if s.slots[i].side.Loss(ret) > forecast.VaR {
			t.Exceptions[i] = append(t.Exceptions[i], t.Judged)
			violated = append(violated, i)
		}
	}
	return violated
}

func (s *Series) chargedSlot() int { return s.slotCharged(s.head.Tally.Exposure) }

// slotCharged returns the primary model's 99% forecast on the side of an
// exposure, or with no position on the first side watched.
func (s *Series) slotCharged(exposure *float64) int {
	side := cmp.Or(sideHeld(exposure), s.head.Sides).list()[0]
	return slices.Index(s.slots, slot{model: s.head.Plan.Models[0], primary: true, side: side, level: CapitalLevel})
}
