package engine

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/market"
)

// amend takes in a message for a date that is not after the last.
func (s *Series) amend(price market.Price) (Result, error) {
	at, err := s.locate(price.Date)
	if err != nil {
		return Result{}, err
	}
	p, q := s.head.Plan, quoteOf(price)
	var flaw *events.Quality
	if !price.Delete {
		flaw = p.flaw(q)
	}
	counted := at.day != nil && p.flaw(at.day.Quote) == nil
	switch {
	case at.day == nil && price.Delete, at.day != nil && !price.Delete && p.repeats(q, *at.day):
		return Result{Outcome: Repeated}, nil
	case at.later > s.settings.CorrectionWindow:
		return Result{Outcome: Unusable, Findings: []Finding{{q.Date, tooLate(at.later, s.settings.CorrectionWindow)}}}, nil
	case flaw != nil && counted: // a good price outlasts a bad correction
		return Result{Outcome: Unusable, Findings: []Finding{{q.Date, flaw}}}, nil
	}

	change, err := s.rewrite(at.page, 0, func(quotes []quote) []quote { return edited(quotes, q, price.Delete) })
	switch {
	case err != nil:
		return Result{}, err
	case flaw != nil:
		return Result{Outcome: Unusable, Findings: []Finding{{q.Date, flaw}}}, nil
	case price.Delete && !counted:
		return Result{Outcome: Corrected}, nil
	}
	return s.corrected(price, counted, change)
}

// corrected reports a correction that has been made.
func (s *Series) corrected(price market.Price, counted bool, change restated) (Result, error) {
	result, reason := Result{Outcome: Corrected}, "correction"
	if price.Delete {
		reason = "deletion"
	} else if !counted {
		reason = "late_price"
	}
	at, err := s.locate(price.Date)
	if err != nil {
		return Result{}, err
	}
	if at.day != nil {
		result.Findings = s.suspectJump(*at.day)
	}
	result.Findings = append(result.Findings, s.restatement(reason, price.Date, change))
	if !price.Backfill {
		s.head.Live = true
		result.Findings = append(result.Findings, s.standing(nil)...)
	}
	return result, nil
}

func tooLate(later, window int) *events.Quality {
	return &events.Quality{Kind: "too_late", Detail: fmt.Sprintf(
		"this changes a price %d observations back, and the limit is %d: raise correction_window and send it again", later, window)}
}

// edited puts a quote in its place, or takes its date out. A correction that
// says nothing of the exposure leaves it as it was.
func edited(quotes []quote, q quote, remove bool) []quote {
	i, found := slices.BinarySearchFunc(quotes, q.Date, func(q quote, date market.Date) int { return cmp.Compare(q.Date, date) })
	switch {
	case found && remove:
		return slices.Delete(quotes, i, i+1)
	case found:
		q.Exposure = cmp.Or(q.Exposure, quotes[i].Exposure)
		quotes[i] = q
		return quotes
	}
	return slices.Insert(quotes, i, q)
}
