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
	p := h.Plan.suited(h.Desk)
	switch {
	case len(p.Models) == 0:
		return damaged("it names no model")
	case h.Sides != p.sides(h.Tally.Held):
		return damaged("the sides watched are not those held")
	case len(h.Tally.Scores) != len(p.ownModels())*len(h.Sides.list())*len(p.Levels)+len(h.Tally.Reported):
		return damaged("the counts of violations do not match the models")
	case len(p.StressPeriod) != 0 && len(p.StressPeriod) != 2:
		return damaged("the period of stress is not two dates")
	}
	last, begun := h.Tally.LastDate, h.Tally.Days > 0
	for _, w := range h.Waiting {
		if w.Quote.Desk.sent() == nil || !w.Quote.sound() || !possible(w.Quote.Date) {
			return damaged("a date that waits to be judged is not a desk's")
		}
		if p.Input == PnL && begun && w.Quote.Date <= last {
			return damaged("the dates that wait to be judged are not in order")
		}
		last, begun = w.Quote.Date, true
	}
	return nil
}

// sound reports whether a desk's quote could have come from messages.
func (q quote) sound() bool { return q.Desk == nil || q.Exposure == nil && q.Desk.sound() }

func (d *deskFields) sound() bool {
	if d == nil {
		return true
	}
	for _, figures := range [...]map[float64]float64{d.VaR, d.ES} {
		for level, figure := range figures {
			if !(level > 0.5 && level < 1) || figure < 0 || len(figures) > maxReportedLevels {
				return false
			}
		}
	}
	return true
}

func (s *Series) checkTally(t tally) error {
	switch {
	case len(t.Scores) != len(s.slotsOf(&t)) || (t.Held|sideHeld(t.Exposure))&^s.head.Sides != 0:
		return damaged("the counts of violations do not match the models")
	case len(t.Ledger.VaR) > 0 && s.primarySlot(&t, CapitalLevel) < 0, len(t.Reported) > 0 && s.plan.Input != PnL:
		return damaged("it is charged for a model that it lacks")
	case !possible(t.Date) || !possible(t.LastDate):
		return damaged("the last date is out of range")
	case !t.Owed.sound(), len(t.Pairs.Hypothetical) != len(t.Pairs.Theoretical), s.plan.Input == PnL && t.Exposure != nil,
		s.plan.Input != PnL && (t.Owed != nil || t.Spared != nil), t.Spared != nil && !possible(*t.Spared):
		return damaged("what it keeps as a desk could not have come from its messages")
	case t.Stress.Days < 0 || t.Stress.Days > MaxStressPeriod:
		return damaged("the period of stress has %d days", t.Stress.Days)
	}
	return nil
}

func (s *Series) checkDays(days []day) error {
	unknown := func(slot int) bool { return slot < 0 || slot >= len(s.head.Tally.Scores) }
	for _, d := range days {
		switch {
		case !possible(d.Quote.Date):
			return damaged("a date is out of range")
		case !d.Quote.sound():
			return damaged("the figures of %s are not a desk's", d.Quote.Date)
		case len(d.Forecasts) != 0 && len(d.Forecasts) != len(s.panelSlots), slices.ContainsFunc(d.Violated, unknown),
			slices.ContainsFunc(d.Alarms, func(a alarm) bool { return unknown(a.Slot) }):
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
