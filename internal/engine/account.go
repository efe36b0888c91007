package engine

import (
	"cmp"
	"slices"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/market"
)

// account is what a run of days came to. One is taken before a rewrite and one
// after, and their difference is what the rewrite has to report.
type account struct {
	plan  plan
	slots []slot
	// entries holds the days that count.
	entries    []entry
	violations []events.ViolationID
}

// entry is a day, with what it took over from the days before it.
type entry struct {
	day
	exposure    *float64
	equalCloses int
}

// account sums up the days that follow a tally.
func (s *Series) account(t tally, days []day) account {
	a := account{plan: s.plan, slots: s.slots(), entries: make([]entry, 0, len(days))}
	for _, d := range days {
		if a.plan.flaw(d.Quote) != nil {
			continue
		}
		t.note(d, a.plan.Input)
		a.entries = append(a.entries, entry{d, t.Exposure, t.EqualCloses})
		for _, i := range d.Violated {
			a.violations = append(a.violations, events.ViolationID{Date: d.Quote.Date, Model: a.slots[i].model, Side: a.slots[i].side, Level: a.slots[i].level})
		}
	}
	return a
}

// on returns the entry of a date, or nil.
func (a account) on(date market.Date) *entry {
	i, found := slices.BinarySearchFunc(a.entries, date, func(e entry, date market.Date) int { return cmp.Compare(e.Quote.Date, date) })
	if !found {
		return nil
	}
	return &a.entries[i]
}

// agrees reports whether two accounts have the same closes, returns, forecasts
// and amounts, and so the same violations, zones and charges.
func (a account) agrees(b account) bool {
	order, alike := a.slotsIn(b)
	return slices.EqualFunc(a.entries, b.entries, func(x, y entry) bool {
		switch {
		case x.Quote.Date != y.Quote.Date || !sameValue(x.Quote.Close, y.Quote.Close) || !sameValue(x.Return, y.Return) || !x.Quote.Desk.equal(y.Quote.Desk):
			return false
		case len(x.Forecasts) != len(y.Forecasts):
			return false
		case len(x.Forecasts) == 0 && (x.Quote.Desk == nil || len(x.Quote.Desk.VaR) == 0):
			return true
		}
		return alike && sameValue(x.exposure, y.exposure) && slices.Equal(x.Stressed, y.Stressed) && slices.Equal(x.Projected, y.Projected) &&
			slices.EqualFunc(x.Forecasts, order[:len(x.Forecasts)], func(f figures, i int) bool { return f.equal(y.Forecasts[i]) })
	})
}

// slotsIn finds each slot in another account. It fails unless both make the
// same forecasts, in whatever order, and charge for them alike.
func (a account) slotsIn(b account) (order []int, ok bool) {
	p, q := a.plan, b.plan
	if len(a.slots) != len(b.slots) || p.Input != q.Input || p.Regime != q.Regime || p.Horizon != q.Horizon {
		return nil, false
	}
	for _, slot := range a.slots {
		order = append(order, slices.Index(b.slots, slot))
	}
	return order, !slices.Contains(order, -1)
}

// equal takes NaN, a figure that the model lacks, as equal to itself.
func (f figures) equal(g figures) bool {
	return cmp.Compare(f.VaR, g.VaR) == 0 && cmp.Compare(f.ES, g.ES) == 0 && cmp.Compare(f.Expectile, g.Expectile) == 0 && f.Fallback == g.Fallback
}
