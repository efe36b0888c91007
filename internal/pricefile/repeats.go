package pricefile

import (
	"cmp"
	"fmt"
	"maps"

	"github.com/tailwatch/tailwatch/market"
)

func (c *contents) dropRepeats() error {
	kept, err := c.withoutRepeats(c.rows)
	if err != nil {
		return err
	}
	if len(kept) > 0 && kept[0].has&deskFields != 0 {
		c.remark(len(c.rows)-len(kept), "row", "merged with another of its date")
	} else {
		c.remark(len(c.rows)-len(kept), "identical repeat", "dropped")
	}
	c.rows = kept
	return nil
}

// withoutRepeats takes rows sorted by date, and keeps one of each series and
// date. Messages are let through: there, a repeat is a correction.
func (s *store) withoutRepeats(rows []row) ([]row, error) {
	kept := rows[:0]
	after := make([]int, len(s.names)) // each series' latest row, plus 1
	for _, r := range rows {
		at := after[r.series] - 1
		if at < 0 || kept[at].date != r.date || s.files[r.file].hasMessages || s.files[kept[at].file].hasMessages {
			kept = append(kept, r)
			after[r.series] = len(kept)
			continue
		}
		merged, agree := s.merge(kept[at], r)
		if !agree {
			return nil, s.conflict(kept[at], r)
		}
		kept[at] = merged
	}
	return kept, nil
}

func (s *store) merge(earlier, later row) (merged row, agree bool) {
	a, b := s.price(earlier), s.price(later)
	if a.OfDesk() && b.OfDesk() {
		price, agree := mergeDesk(a, b)
		merged = s.pack(&price, int(later.line))
		merged.file = later.file
		return merged, agree
	}
	if merged = earlier; a.Return == nil && (b.Return != nil || !b.Anchor) {
		merged = later
	}
	return merged, sameValues(a, b)
}

// sameValues forgives a return that one of the prices lacks, as the first row of
// a file of adjusted closes does.
func sameValues(a, b market.Price) bool {
	same := func(x, y *float64) bool { return x == y || x != nil && y != nil && *x == *y }
	return same(a.Close, b.Close) && same(a.Split, b.Split) && same(a.Dividend, b.Dividend) && same(a.Exposure, b.Exposure) &&
		(same(a.Return, b.Return) || a.Close != nil && (a.Return == nil || b.Return == nil))
}

func (s *store) conflict(a, b row) error {
	from, name := s.files[b.file], s.names[b.series]
	if a.file != b.file {
		return from.failAt(int(b.line), fmt.Errorf("%q has other values for %s in %s, line %d: keep one, or feed the files in turn to make the later a correction",
			name, b.date, s.files[a.file].name, a.line))
	}
	cure := `keep one row a day, or head the column that tells series apart "symbol"`
	if from.intraday {
		cure = "the rows are intraday, not daily, so download daily prices, or keep each day's last row"
	}
	return from.fail(fmt.Errorf("lines %d and %d give %q different values for %s: %s", min(a.line, b.line), max(a.line, b.line), name, a.date, cure))
}

// mergeDesk joins the desk fields of two prices, and reports whether they agree wherever both have a figure.
func mergeDesk(a, b market.Price) (merged market.Price, agree bool) {
	merged, agree = b, true
	figure := func(x, y *float64) *float64 {
		agree = agree && (x == nil || y == nil || *x == *y)
		return cmp.Or(x, y)
	}
	byLevel := func(x, y market.ByLevel) market.ByLevel {
		all := maps.Clone(x)
		for level, value := range y {
			before, had := x[level]
			agree, all = agree && (!had || before == value), withLevel(all, level, value)
		}
		return all
	}
	merged.PnL, merged.PnLActual, merged.PnLTheoretical = figure(a.PnL, b.PnL), figure(a.PnLActual, b.PnLActual), figure(a.PnLTheoretical, b.PnLTheoretical)
	merged.VaR, merged.ES = byLevel(a.VaR, b.VaR), byLevel(a.ES, b.ES)
	return merged, agree && merged.Check() == nil
}
