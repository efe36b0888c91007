package engine

import (
	"fmt"
	"slices"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/market"
)

// restated is the effect of running part of the history again.
type restated struct {
	// from is the first date that was run again.
	from             market.Date
	withdrawn, added []events.ViolationID
}

// rewrite goes back to the start of a page, edits the quotes from there on, and
// runs them again under the plan in the head, on an extra side if one is given.
func (s *Series) rewrite(page int, extra sideSet, edit func([]quote) []quote) (restated, error) {
	before, err := s.tallyBefore(page)
	if err != nil {
		return restated{}, err
	}
	days, err := s.daysFrom(page)
	if err != nil {
		return restated{}, err
	}
	quotes := make([]quote, len(days))
	for i, d := range days {
		quotes[i] = d.Quote
	}
	quotes = edit(quotes)
	sides := s.head.Plan.sides(extra | before.Held | s.sidesHeld(quotes))
	if sides != s.head.Sides && page > 0 {
		return s.rewrite(0, extra, edit) // a side needs forecasts from the very start
	}

	old, err := s.violationIDs(days)
	if err != nil {
		return restated{}, err
	}
	if err := s.rewind(page, sides, before); err != nil {
		return restated{}, err
	}
	days = days[:0]
	for _, q := range quotes {
		days = append(days, s.advance(q))
	}
	now, err := s.violationIDs(days)
	change := restated{withdrawn: without(old, now), added: without(now, old)}
	if len(quotes) > 0 {
		change.from = quotes[0].Date
	}
	return change, err
}

func unedited(quotes []quote) []quote { return quotes }

func (s *Series) sidesHeld(quotes []quote) (held sideSet) {
	for _, q := range quotes {
		if s.head.Plan.flaw(q) == nil {
			held |= sideHeld(q.Exposure)
		}
	}
	return held
}

// rewind drops a page and all after it, and resumes from the tally before it.
func (s *Series) rewind(page int, sides sideSet, before tally) error {
	if err := s.start(sides); err != nil {
		return err
	}
	returns, err := s.history.returnsBefore(page)
	if err != nil {
		return err
	}
	s.history.truncate(page, returns)
	s.head.Open = nil
	s.head.Rewrites++
	if page == 0 {
		return nil
	}
	return s.resume(before, returns)
}

// reconfigure rebuilds the series under its settings' plan.
func (s *Series) reconfigure() ([]Finding, error) {
	s.head.Plan = s.settings.plan()
	change, err := s.rewrite(0, 0, unedited)
	if err != nil || s.head.Tally.Days == 0 {
		return nil, err
	}
	findings := []Finding{s.restatement("configuration", change.from, change)}
	if s.head.Live {
		findings = append(findings, s.standing(nil)...)
	}
	return findings, nil
}

// watchSideOf gives the series a past on the side of a quote's exposure, if it
// is the first on that side.
func (s *Series) watchSideOf(q quote) ([]Finding, error) {
	if sideHeld(q.Exposure)&^s.head.Sides == 0 {
		return nil, nil
	}
	change, err := s.rewrite(0, sideHeld(q.Exposure), unedited)
	if err != nil || len(change.added) == 0 {
		return nil, err
	}
	return []Finding{s.restatement("side_change", change.from, change)}, nil
}

func (s *Series) violationIDs(days []day) ([]events.ViolationID, error) {
	var ids []events.ViolationID
	for _, d := range days {
		for _, i := range d.Violated {
			if i < 0 || i >= len(s.slots) {
				return nil, fmt.Errorf("%w: %s has a violation of an unknown forecast", ErrDamaged, d.Quote.Date)
			}
			ids = append(ids, events.ViolationID{Date: d.Quote.Date, Model: s.slots[i].model, Side: s.slots[i].side, Level: s.slots[i].level})
		}
	}
	return ids, nil
}

// without returns the ids that are not among others; never nil, so that JSON has a list.
func without(ids, others []events.ViolationID) []events.ViolationID {
	excluded := make(map[events.ViolationID]bool, len(others))
	for _, id := range others {
		excluded[id] = true
	}
	return slices.DeleteFunc(append([]events.ViolationID{}, ids...), func(id events.ViolationID) bool { return excluded[id] })
}

func (s *Series) restatement(reason string, from market.Date, change restated) Finding {
	event := &events.Restatement{Reason: reason, From: from, Withdrawn: newest(change.withdrawn), Added: newest(change.added)}
	event.Omitted = len(change.withdrawn) + len(change.added) - len(event.Withdrawn) - len(event.Added)
	return Finding{max(s.head.Tally.LastDate, from), event}
}

// newest cuts a list to 256 KiB of JSON, so that two fit well within a NATS message.
func newest(ids []events.ViolationID) []events.ViolationID {
	const perEntry = len(`{"date":"2006-01-02","model":"","side":"short","level":0.999999},`)
	room := 256 << 10
	for i, id := range slices.Backward(ids) {
		if room -= perEntry + len(id.Model); room < 0 {
			return ids[i+1:]
		}
	}
	return ids
}
