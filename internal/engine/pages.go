package engine

import (
	"cmp"
	"slices"

	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/market"
)

// Page numbers here run from 0 to len(index), which stands for the open days.

// seal moves the open days into a page.
func (s *Series) seal() {
	s.history.add(codec.Encode(pageOf[codec.Raw]{
		Previous: s.history.lastID(), Birth: s.head.Birth, Rewrites: s.head.Rewrites,
		Days: s.head.Open, Tally: s.storedTally(),
	}), pageEntry{Last: s.head.Tally.LastDate, Days: len(s.head.Open)}, s.panel.Returns())
	s.head.Open = nil
}

func encodeEach(days []day) (encoded []codec.Raw) {
	for _, d := range days {
		encoded = append(encoded, codec.Encode(d))
	}
	return encoded
}

func decodeEach[Day any](encoded []codec.Raw) ([]Day, error) {
	days := make([]Day, len(encoded))
	for i, data := range encoded {
		if err := codec.Decode(data, &days[i]); err != nil {
			return nil, damaged("one of the latest days cannot be read: %v", err)
		}
	}
	return days, nil
}

// place is where a date is, or would be, in the history.
type place struct {
	page int
	// day is nil if the date has no quote.
	day *day
	// later counts the days after the date.
	later int
}

func (s *Series) locate(date market.Date) (place, error) {
	index := s.history.index
	number, _ := slices.BinarySearchFunc(index, date, func(e pageEntry, date market.Date) int { return cmp.Compare(e.Last, date) })
	days, err := s.daysOf(number)
	if err != nil {
		return place{}, err
	}
	i, found := slices.BinarySearchFunc(days, date, func(d day, date market.Date) int { return cmp.Compare(d.Quote.Date, date) })
	at := place{page: number, later: s.head.Tally.Days - i}
	for _, entry := range index[:number] {
		at.later -= entry.Days
	}
	if found {
		at.day, at.later = &days[i], at.later-1
	}
	return at, nil
}

func (s *Series) daysOf(number int) ([]day, error) {
	if number == len(s.history.index) {
		days, err := decodeEach[day](s.head.Open)
		return days, cmp.Or(err, s.checkDays(days))
	}
	p, err := s.history.read(s.history.index[number].ID)
	if err != nil {
		return nil, err
	}
	return p.Days, s.checkDays(p.Days)
}

// daysFrom copies the days of a page and of all after it.
func (s *Series) daysFrom(number int) ([]day, error) {
	var all []day
	for ; number <= len(s.history.index); number++ {
		days, err := s.daysOf(number)
		if err != nil {
			return nil, err
		}
		all = append(all, days...)
	}
	return all, nil
}

// tallyBefore copies the state at the start of a page. That of the first has
// only the configured exposure.
func (s *Series) tallyBefore(number int) (before tally, err error) {
	if number == 0 {
		return tally{Exposure: s.plan.Exposure}, nil
	}
	p, err := s.history.read(s.history.index[number-1].ID)
	if err != nil {
		return before, err
	}
	if err := codec.Decode(codec.Encode(p.Tally), &before); err != nil {
		return before, err
	}
	return before, s.checkTally(before)
}

// stretchFrom returns the state at the start of a page, and all days since.
func (s *Series) stretchFrom(number int) (tally, []day, error) {
	before, err := s.tallyBefore(number)
	if err != nil {
		return before, nil, err
	}
	days, err := s.daysFrom(number)
	if err == nil && !ascending(days) {
		err = damaged("the pages are not in order of date")
	}
	return before, days, err
}
