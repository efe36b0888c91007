package engine

import (
	"cmp"
	"slices"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/market"
)

// amendment is a message for a date that is not after the last.
type amendment struct {
	place
	// quote is what the date would hold afterwards, unless remove is set.
	quote            quote
	remove, backfill bool
	// flaw is that of the new quote; counted is set if the old one has none.
	flaw    *events.Quality
	counted bool
}

func (s *Series) amend(price market.Price) (Result, error) {
	at, err := s.locate(price.Date)
	if err != nil {
		return Result{}, err
	}
	p, t := s.plan, &s.head.Tally
	a := amendment{place: at, quote: p.revised(at.day, price), remove: price.Delete, backfill: price.Backfill}
	a.counted = at.day != nil && p.flaw(at.day.Quote) == nil
	if !a.remove {
		a.flaw = p.flaw(a.quote)
	}
	late := at.later > s.settings.CorrectionWindow
	switch {
	case at.day == nil && a.remove, a.keepsPrice() && sameValue(a.quote.Exposure, at.day.Quote.Exposure):
		return Result{Outcome: Repeated}, nil
	case a.flaw != nil && (a.counted || late): // a good price outlasts a bad correction
		return unusable(price.Date, a.flaw), nil
	case late:
		return s.refuseLate(a)
	case a.supplements() && (!a.backfill || !s.head.Live): // a backfill would hide a live day's new violations
		return s.supplement(a)
	case a.flaw == nil && !a.remove && (!t.begun() || price.Date > t.Date):
		return s.extendAmongUnusable(a)
	}
	return s.correct(a)
}

// keepsPrice reports whether at most the exposure changes.
func (a amendment) keepsPrice() bool {
	return a.day != nil && !a.remove && a.quote.equalButForExposure(a.day.Quote)
}

// onlyAdds reports whether a desk's amendment changes no figure that it had sent.
func (a amendment) onlyAdds() bool {
	if a.quote.Desk == nil {
		return false
	}
	return a.day.Quote.Desk.sent().over(a.quote.Desk).equal(a.quote.Desk)
}

// correct makes an amendment, and reports what it altered.
func (s *Series) correct(a amendment) (Result, error) {
	sides := s.head.Sides
	from, change, err := s.rewriteFrom(a.quote.Date, nil, a.edit)
	switch {
	case err != nil:
		return Result{}, err
	case a.flaw != nil:
		return unusable(a.quote.Date, a.flaw), nil
	case !change.altered():
		return Result{Outcome: Corrected}, nil
	}
	if s.head.Sides != sides { // that side's whole past comes or goes
		from = min(from, change.first)
	}
	findings := append(change.newDoubts(a.quote.Date), s.restate(a.reason(), from, change, !a.backfill, change.newAlarms())...)
	return Result{Outcome: Corrected, Findings: findings}, nil
}

func (a amendment) reason() string {
	switch {
	case a.remove:
		return "deletion"
	case a.counted && !a.onlyAdds():
		return "correction"
	}
	return "late_price"
}

// extendAmongUnusable takes a price after which no day counts, such as one that
// replaces today's zero. It alters no past result, so it is simply a new day.
func (s *Series) extendAmongUnusable(a amendment) (Result, error) {
	var later []quote
	_, err := s.rewrite(a.page, 0, func(quotes []quote) []quote {
		quotes = a.edit(quotes)
		i, _ := a.among(quotes)
		later = quotes[i+1:]
		return quotes[:i]
	})
	if err != nil {
		return Result{}, err
	}
	a.quote.Desk = a.quote.Desk.over(s.head.Tally.Owed)
	result, err := s.extend(a.quote, a.backfill)
	if err != nil {
		return Result{}, err
	}
	for _, q := range later {
		s.advance(q)
	}
	return result, nil
}

// edit puts the quote in its place, or takes its date out.
func (a amendment) edit(quotes []quote) []quote {
	i, found := a.among(quotes)
	if found {
		quotes = slices.Delete(quotes, i, i+1)
	}
	if a.remove {
		return quotes
	}
	return slices.Insert(quotes, i, a.quote)
}

func (a amendment) among(quotes []quote) (int, bool) {
	return slices.BinarySearchFunc(quotes, a.quote.Date, func(q quote, date market.Date) int { return cmp.Compare(q.Date, date) })
}
