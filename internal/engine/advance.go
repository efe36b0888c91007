package engine

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/market"
)

// tally is all that the days so far leave for the next one, but for the returns
// themselves. Each page ends with one, so that a correction can resume there.
type tally struct {
	// Days and LastDate count unusable quotes too; the rest does not.
	Days     int         `cbor:"1,keyasint"`
	LastDate market.Date `cbor:"2,keyasint"`

	Date   market.Date `cbor:"3,keyasint"`
	Close  *float64    `cbor:"4,keyasint,omitempty"`
	Return *float64    `cbor:"5,keyasint,omitempty"`
	// Implied stands in for Close after a price that gave only a return.
	Implied     *float64 `cbor:"6,keyasint,omitempty"`
	EqualCloses int      `cbor:"7,keyasint"`
	Exposure    *float64 `cbor:"8,keyasint,omitempty"`
	// Held is the sides on which a message has put an exposure.
	Held sideSet `cbor:"9,keyasint"`

	// Scores is by slot.
	Scores []score `cbor:"10,keyasint"`
	Ledger ledger  `cbor:"11,keyasint"`
	Stress stress  `cbor:"12,keyasint,omitzero"`
	// Models is the panel's state. It is filled in only to be stored.
	Models []byte `cbor:"13,keyasint"`

	// Owed has the fields that a desk has sent, and Reported the levels of its VaR.
	Owed     *deskFields `cbor:"14,keyasint,omitempty"`
	Reported []float64   `cbor:"15,keyasint,omitempty"`
	Pairs    pairs       `cbor:"16,keyasint,omitzero"`
	// Spared is the first day that was not asked for a field sent for an earlier one.
	Spared *market.Date `cbor:"17,keyasint,omitempty"`
}

// begun reports whether any day has counted yet.
func (t *tally) begun() bool { return t.EqualCloses > 0 }

// adopt makes the head's plan the one in force.
func (s *Series) adopt() {
	s.plan = s.head.Plan.suited(s.head.Desk)
	s.panelSlots = s.plan.slots(s.head.Sides, nil)
}

// start puts the series before its first day.
func (s *Series) start(sides sideSet) error {
	s.head.Sides = sides
	s.adopt()
	config, err := s.plan.panelConfig(sides)
	if err != nil {
		return err
	}
	if s.panel, err = estimators.NewPanel(config); err != nil {
		return err
	}
	s.history.lookback, s.projects = config.Lookback(), len(s.panelSlots) > 0 && s.plan.scalingOf(s.panelSlots[0].model) == ModelLaw
	s.head.Tally = tally{Exposure: s.plan.Exposure, Scores: make([]score, len(s.panelSlots))}
	return nil
}

// advance adds one day to the state and the history. Live prices, corrections
// and rebuilds all go through it, so they cannot disagree.
func (s *Series) advance(q quote) day {
	today := day{Quote: q}
	if s.plan.flaw(q) == nil {
		s.observe(&today)
	}
	s.head.Tally.Days++
	s.head.Tally.LastDate = q.Date
	if s.head.Open = append(s.head.Open, codec.Encode(today)); len(s.head.Open) >= daysPerPage {
		s.seal()
	}
	return today
}

func (s *Series) observe(today *day) {
	t, q := &s.head.Tally, today.Quote
	today.Return = s.plan.returnOf(q, cmp.Or(t.Close, t.Implied))
	if t.Spared == nil && !q.Desk.over(t.Owed).equal(q.Desk) {
		t.Spared = new(q.Date)
	}
	t.noteDesk(q.Desk)
	t.Pairs.add(q.Desk)
	s.judge(today, s.figures()) // before any model has seen the day
	if today.Return != nil {
		today.Fits = fitsOf(s.panel.Update(*today.Return))
	}
	if s.plan.Regime != Basel2 {
		if today.Return != nil {
			t.Stress.observe(s.plan, q.Date, s.panel.Returns())
		}
		today.Stressed = t.Stress.figures(s.plan)
	}
	today.Forecasts, today.Projected = s.figures(), s.project(q.Date)
	s.book(t, *today)
}

// noteDesk takes in the fields that a desk sends for the first time.
func (t *tally) noteDesk(d *deskFields) {
	if d == nil {
		return
	}
	t.Owed = d.owed().over(t.Owed)
	for _, level := range slices.Backward(slices.Sorted(maps.Keys(d.VaR))) {
		if !slices.Contains(t.Reported, level) {
			t.Reported, t.Scores = append(slices.Clip(t.Reported), level), append(slices.Clip(t.Scores), score{})
		}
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
		t.Ledger = ledger{} // its amounts were per unit
	}
	if t.Implied = nil; q.Close == nil && input == Prices {
		t.Implied = impliedClose(previous, d.Return)
	}
	t.Date, t.Close, t.Return, t.Exposure = q.Date, q.Close, d.Return, cmp.Or(q.Exposure, t.Exposure)
	t.Held |= sideHeld(q.Exposure)
}
