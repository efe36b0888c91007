package engine

import (
	"fmt"
	"slices"

	"github.com/tailwatch/tailwatch/market"
)

// Checksums catch damage to stored bytes. The checks here are for records that
// decode and still make no sense, so that they stop one series and not the process.

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
}

// check comes before the head's plan is used, since the number of its slots is
// a product that the size of the record does not bound.
func (h *head) check() error {
	switch {
	case len(h.Plan.Models) == 0:
		return damaged("it names no model")
	case h.Sides != h.Plan.sides(h.Tally.Held):
		return damaged("the sides watched are not those held")
	case len(h.Tally.Exceptions) != len(h.Plan.Models)*len(h.Sides.list())*len(h.Plan.Levels):
		return damaged("the counts of violations do not match the models")
	}
	return nil
}

func (s *Series) checkTally(t tally) error {
	switch {
	case len(t.Exceptions) != len(s.slots) || (t.Held|sideHeld(t.Exposure))&^s.head.Sides != 0:
		return damaged("the counts of violations do not match the models")
	case !possible(t.Date) || !possible(t.LastDate):
		return damaged("the last date is out of range")
	}
	return nil
}

func (s *Series) checkDays(days []day) error {
	unknown := func(slot int) bool { return slot < 0 || slot >= len(s.slots) }
	for _, d := range days {
		switch {
		case !possible(d.Quote.Date):
			return damaged("a date is out of range")
		case len(d.Forecasts) != 0 && len(d.Forecasts) != len(s.slots), slices.ContainsFunc(d.Violated, unknown):
			return damaged("the forecasts of %s do not match the models", d.Quote.Date)
		}
	}
	if !ascending(days) {
		return damaged("the days are not in order of date")
	}
	return nil
}

// possible reports whether a date is in the years 1700 to 9999, as in a message.
func possible(date market.Date) bool { return -98615 <= date && date <= 2932896 }

func ascending(days []day) bool {
	for i := 1; i < len(days); i++ {
		if days[i].Quote.Date <= days[i-1].Quote.Date {
			return false
		}
	}
	return true
}
