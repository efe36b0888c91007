package engine

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tailwatch/tailwatch/events"
)

// refuseLate says what an amendment beyond the correction window would change.
func (s *Series) refuseLate(a amendment) (Result, error) {
	var held *float64
	if a.day != nil {
		held = a.day.Quote.Exposure
	}
	if a.counted && held == nil && a.quote.Exposure != nil {
		var err error
		if held, err = s.exposureAt(a.place); err != nil {
			return Result{}, err
		}
	}
	cure := "raise correction_window and send it again"
	if a.keepsPrice() {
		if sameValue(a.quote.Exposure, held) {
			return Result{Outcome: Repeated}, nil
		}
		cure = "the price is the same; to change a position, send the exposure only from the date on which it holds, as with `monitor feed --from`"
	}
	return unusable(a.quote.Date, &events.Quality{Kind: "too_late", Detail: fmt.Sprintf(
		"this would %s, %d observations back, and the limit is %d: %s", a.effect(held), a.later, s.settings.CorrectionWindow, cure)}), nil
}

// exposureAt returns the exposure in force on a day that counts.
func (s *Series) exposureAt(at place) (*float64, error) {
	before, err := s.tallyBefore(at.page)
	if err != nil {
		return nil, err
	}
	days, err := s.daysOf(at.page)
	if err != nil {
		return nil, err
	}
	return s.account(before, days).on(at.day.Quote.Date).exposure, nil
}

// effect words an amendment, given the exposure that its date has now.
func (a amendment) effect(held *float64) string {
	switch {
	case a.remove:
		return "delete a price"
	case a.day == nil:
		return "add a price"
	}
	var changes []string
	note := func(name string, from, to *float64) {
		if !sameValue(from, to) {
			changes = append(changes, fmt.Sprintf("the %s from %s to %s", name, spell(from), spell(to)))
		}
	}
	old, q := a.day.Quote, a.quote
	note("close", old.Close, q.Close)
	if q.Return != nil && !sameValue(q.Return, old.Return) {
		changes = append(changes, fmt.Sprintf("the return from %s to %s", spell(a.day.Return), spell(q.Return)))
	}
	note("split", old.Split, q.Split)
	note("dividend", old.Dividend, q.Dividend)
	note("exposure", held, q.Exposure)
	if q.Desk != nil {
		return "change the desk's figures"
	}
	return "change " + strings.Join(changes, " and ")
}

func spell(value *float64) string {
	if value == nil {
		return "none"
	}
	if plain := strconv.FormatFloat(*value, 'f', -1, 64); len(plain) <= 24 {
		return plain
	}
	return fmt.Sprint(*value)
}
