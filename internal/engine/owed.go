package engine

import (
	"maps"
	"slices"

	"github.com/tailwatch/tailwatch/market"
)

// A day owes the fields that were sent for earlier dates, whatever the order of
// their arrival. But when a field first comes for a past date, the days after it
// are spared until a later one has or owes it too: its history may be on its way.

// sent returns the figures that have come.
func (d *deskFields) sent() *deskFields {
	var price market.Price
	d.fill(&price)
	return deskFieldsOf(price)
}

// among returns those of d's fields that other has too.
func (d *deskFields) among(other *deskFields) *deskFields {
	if d == nil || other == nil {
		return nil
	}
	field := func(ours, theirs *float64) *float64 {
		if theirs == nil {
			return nil
		}
		return ours
	}
	levels := func(ours, theirs map[float64]float64) map[float64]float64 {
		both := maps.Clone(ours)
		maps.DeleteFunc(both, func(level, _ float64) bool { _, ok := theirs[level]; return !ok })
		return both
	}
	return &deskFields{
		field(d.PnL, other.PnL), field(d.Actual, other.Actual), field(d.Theoretical, other.Theoretical),
		levels(d.VaR, other.VaR), levels(d.ES, other.ES),
	}
}

// settle marks afresh what each quote lacks, given what the first one owes and
// the day that follows the last, if any.
func settle(quotes []quote, owed, next *deskFields) []quote {
	wanted := make([]*deskFields, len(quotes))
	for i, q := range slices.Backward(quotes) {
		next = q.Desk.over(next)
		wanted[i] = next
	}
	for i, q := range quotes {
		if sent := q.Desk.sent(); sent != nil {
			quotes[i].Desk, owed = sent.over(owed.among(wanted[i])), sent.owed().over(owed)
		}
	}
	return quotes
}

// rewriteFrom is rewrite for an edit at a date, which for a desk may also change
// what other days owe. It returns the first date that may differ.
func (s *Series) rewriteFrom(from market.Date, next *deskFields, edit func([]quote) []quote) (market.Date, restated, error) {
	if spared := s.head.Tally.Spared; spared != nil {
		from = min(from, *spared)
	}
	at, err := s.locate(from)
	if err != nil {
		return from, restated{}, err
	}
	if s.plan.Input != PnL {
		change, err := s.rewrite(at.page, 0, edit)
		return from, change, err
	}
	before, err := s.tallyBefore(at.page)
	if err != nil {
		return from, restated{}, err
	}
	change, err := s.rewrite(at.page, 0, func(quotes []quote) []quote { return settle(edit(quotes), before.Owed, next) })
	return from, change, err
}

// callIn makes the days that were spared owe what a new day has or owes.
func (s *Series) callIn(q quote) ([]Finding, error) {
	if s.head.Tally.Spared == nil {
		return nil, nil
	}
	from, change, err := s.rewriteFrom(q.Date, q.Desk, unedited)
	if err != nil || !change.altered() {
		return nil, err
	}
	return []Finding{s.restatement("late_price", from, change)}, nil
}
