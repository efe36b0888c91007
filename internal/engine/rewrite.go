package engine

import (
	"slices"

	"github.com/tailwatch/tailwatch/internal/codec"
)

// rewrite goes back to the start of a page, edits the quotes from there on, and
// runs them again under the settings' plan, on an extra side if one is given.
// That plan may differ from the head's only if the page is the first.
func (s *Series) rewrite(page int, extra sideSet, edit func([]quote) []quote) (restated, error) {
	before, days, err := s.stretchFrom(page)
	if err != nil {
		return restated{}, err
	}
	change, configured := restated{old: s.account(before, days)}, s.settings.plan()
	plan := configured.suited(s.head.Desk)
	quotes := make([]quote, len(days))
	for i, d := range days {
		quotes[i] = d.Quote
	}
	if quotes = edit(quotes); len(days) > 0 {
		change.first = days[0].Quote.Date
	}
	sides := plan.sides(extra | before.Held | plan.sidesHeld(quotes))
	sameModels := sides == s.head.Sides && configured.fingerprint() == s.head.Plan.fingerprint()
	if !sameModels && page > 0 {
		return s.rewrite(0, extra, edit) // a side needs forecasts from the very start
	}
	if s.head.Plan = configured; page == 0 {
		before.Exposure = plan.Exposure
	}

	if sameModels && plan.Input != PnL && slices.EqualFunc(days, quotes, func(d day, q quote) bool { return d.Quote.equalButForExposure(q) }) {
		for i := range days {
			days[i].Quote = quotes[i]
		}
		err = s.revalue(page, before, days)
	} else {
		days, err = s.rerun(page, sides, before, quotes)
	}
	change.now = s.account(before, days)
	return change, err
}

func unedited(quotes []quote) []quote { return quotes }

func (p plan) sidesHeld(quotes []quote) (held sideSet) {
	for _, q := range quotes {
		if p.flaw(q) == nil {
			held |= sideHeld(q.Exposure)
		}
	}
	return held
}

// rerun replaces a page and all after it with the days that the quotes give.
func (s *Series) rerun(page int, sides sideSet, before tally, quotes []quote) ([]day, error) {
	if err := s.start(sides); err != nil {
		return nil, err
	}
	returns, err := s.history.returnsBefore(page)
	if err != nil {
		return nil, err
	}
	s.history.truncate(page, returns)
	s.head.Open = nil
	s.head.Rewrites++
	if page > 0 {
		if err := s.resume(before, returns); err != nil {
			return nil, err
		}
	}
	days := make([]day, len(quotes))
	for i, q := range quotes {
		days[i] = s.advance(q)
	}
	return days, nil
}

// revalue is rerun for days in which only exposures have changed. No model sees
// those, so the stored fits and forecasts stand.
func (s *Series) revalue(first int, t tally, days []day) error {
	h := &s.history
	returns, err := h.returnsBefore(len(h.index))
	if err != nil {
		return err
	}
	var pages []page
	for _, entry := range h.index[first:] {
		p, err := h.read(entry.ID)
		if err != nil {
			return err
		}
		pages = append(pages, *p)
	}
	h.truncate(first, returns)
	s.head.Rewrites++
	for _, p := range pages {
		p.Previous, p.Rewrites = h.lastID(), s.head.Rewrites
		p.Days, days = days[:len(p.Days)], days[len(p.Days):]
		s.rebook(&t, p.Days, &p.Tally)
		h.add(codec.Encode(p), entryOf(&p, 0), returns)
	}
	s.rebook(&t, days, &s.head.Tally)
	s.head.Open = encodeEach(days)
	return nil
}

// rebook moves t past some days, and copies what depends on exposures to the
// tally at their end.
func (s *Series) rebook(t *tally, days []day, end *tally) {
	for _, d := range days {
		if s.plan.flaw(d.Quote) == nil {
			s.book(t, d)
		}
	}
	end.Exposure, end.Held, end.Ledger = t.Exposure, t.Held, t.Ledger
}

// reconfigure rebuilds the series under its settings' plan.
func (s *Series) reconfigure() ([]Finding, error) {
	change, err := s.rewrite(0, 0, unedited)
	if t := &s.head.Tally; s.plan.Input == PnL && t.Days > 0 { // under another input, prices may have taken their dates
		s.head.Waiting = slices.DeleteFunc(s.head.Waiting, func(w waiting) bool { return w.Quote.Date <= t.LastDate })
	}
	if err != nil || !change.altered() {
		return nil, err
	}
	return append(change.disused(), s.restate("configuration", change.first, change, s.head.Live, nil)...), nil
}

// watchSideOf gives the series a past on the side of a quote's exposure, if it
// is the first on that side.
func (s *Series) watchSideOf(q quote) ([]Finding, error) {
	if sideHeld(q.Exposure)&^s.head.Sides == 0 {
		return nil, nil
	}
	change, err := s.rewrite(0, sideHeld(q.Exposure), unedited)
	if err != nil || len(change.now.violations) == len(change.old.violations) {
		return nil, err
	}
	return []Finding{s.restatement("side_change", change.first, change)}, nil
}
