package pricefile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/market"
)

// deskLayout says what the columns of a desk's table mean. Absent ones are noColumn.
type deskLayout struct {
	header
	date, series, level      int
	pnl, actual, theoretical int
	sets                     []*forecastSet
}

// newDeskLayout returns nil for a table that is not a desk's: one with no P&L, and
// with prices or no VaR.
func newDeskLayout(h header, options Options) (*deskLayout, error) {
	l := &deskLayout{
		header: h, date: h.find(dateHeaders), series: h.find(seriesHeaders, deskHeaders), level: h.find([]string{"level"}),
		pnl: h.find(pnlHeaders), actual: h.find(actualHeaders), theoretical: h.find(theoreticalHeaders),
	}
	sets, err := forecastSets(h)
	l.sets = slices.DeleteFunc(sets, func(set *forecastSet) bool { return set.model != "" })
	// "ES" alone is also a ticker.
	hasVaR := slices.ContainsFunc(l.sets, func(set *forecastSet) bool { return set.valueAtRisk != noColumn })
	onlyVaR := hasVaR && h.find(adjustedHeaders, closeHeaders, returnHeaders) == noColumn && len(h.others(l.read()...)) == 0
	if options.Input != engine.PnL && (options.Input != "" || options.Column != "" || max(l.pnl, l.actual, l.theoretical) == noColumn && !onlyVaR) {
		return nil, nil //nolint:nilnil // another kind of table is no error
	}
	if options.Column != "" {
		l.pnl, err = h.named(options.Column)
	} else if others := h.others(l.read()...); max(l.pnl, l.actual, l.theoretical) == noColumn && !hasVaR && len(others) == 1 {
		l.pnl = others[0]
	}
	switch {
	case err != nil:
		return nil, err
	case l.date == noColumn:
		return nil, errors.New(`the header has no "date", which a desk's figures need`)
	case max(l.pnl, l.actual, l.theoretical) == noColumn && !hasVaR:
		return nil, errors.New(`the header has no "pnl" or "var": name the column of P&L with --column`)
	}
	return l, h.checkUnique(l.read())
}

func (l *deskLayout) read() []int {
	columns := []int{l.date, l.series, l.level, l.pnl, l.actual, l.theoretical}
	for _, set := range l.sets {
		columns = append(columns, set.valueAtRisk, set.shortfall)
	}
	return slices.DeleteFunc(columns, func(column int) bool { return column == noColumn })
}

func (f *file) readDesk(l *deskLayout, records records, options Options) (*contents, error) {
	c := &contents{file: f, unnamed: l.series == noColumn && len(options.Series) == 0 && f.stem == ""}
	name, empty := cmp.Or(append(slices.Clone(options.Series), "")[0], f.stem, "stdin"), 0
	for {
		cells, line, err := records.next()
		if err != nil {
			return nil, err
		} else if cells == nil {
			break
		}
		price, err := l.price(cells, name)
		if err != nil {
			return nil, f.failAt(line, err)
		}
		if !price.OfDesk() {
			empty++
			continue
		}
		c.rows = append(c.rows, row{price, f, line})
	}
	c.format = "CSV with a desk's figures in " + l.list(l.read()...)
	if ignored := l.others(l.read()...); len(ignored) > 0 {
		c.format += ", ignoring " + l.list(ignored...)
	}
	c.remark(empty, "empty row", "skipped")
	return c, c.settleDeskSigns()
}

func (l *deskLayout) price(cells []string, series string) (price market.Price, err error) {
	if len(cells) != len(l.names) {
		return price, fmt.Errorf("it has %d fields, not %d as the header has: mend or remove the line", len(cells), len(l.names))
	}
	if price.Series = series; l.series != noColumn {
		price.Series = cells[l.series]
	}
	price.Date, err = market.ParseDate(cells[l.date])
	number := func(column int) *float64 {
		value, failed := (&table{layout: &layout{header: l.header}}).number(cells, column)
		err = cmp.Or(err, failed)
		return value
	}
	price.PnL, price.PnLActual, price.PnLTheoretical = number(l.pnl), number(l.actual), number(l.theoretical)
	for _, set := range l.sets {
		level := cmp.Or(set.level, *cmp.Or(number(l.level), new(0.99)))
		for figures, column := range map[*market.ByLevel]int{&price.VaR: set.valueAtRisk, &price.ES: set.shortfall} {
			if figure := number(column); figure != nil && *figures == nil {
				*figures = market.ByLevel{level: *figure}
			} else if figure != nil {
				(*figures)[level] = *figure
			}
		}
	}
	return price, err
}

// settleDeskSigns makes every forecast positive, and then checks the messages.
func (c *contents) settleDeskSigns() error {
	var signs signs
	for _, r := range c.rows {
		for _, figures := range []market.ByLevel{r.VaR, r.ES} {
			for level, figure := range figures {
				signs.note(figure, r.line)
				figures[level] = max(figure, 0-figure)
			}
		}
		if err := r.Check(); err != nil {
			return r.fail(err)
		}
	}
	negative, err := signs.allNegative(c.file)
	if negative {
		c.remarks = append(c.remarks, asNegative)
	}
	return err
}

// mergeDesk lays a later row's desk fields over an earlier one's, and reports
// whether they agree wherever both have a figure.
func mergeDesk(earlier, later row) (merged row, agree bool) {
	merged, agree = later, true
	figure := func(old, given *float64) *float64 {
		agree = agree && (old == nil || given == nil || *old == *given)
		return cmp.Or(given, old)
	}
	byLevel := func(old, given market.ByLevel) market.ByLevel {
		if len(old) == 0 {
			return given
		}
		all := maps.Clone(old)
		for level, value := range given {
			if before, had := old[level]; had && before != value {
				agree = false
			}
			all[level] = value
		}
		return all
	}
	merged.PnL, merged.PnLActual = figure(earlier.PnL, later.PnL), figure(earlier.PnLActual, later.PnLActual)
	merged.PnLTheoretical = figure(earlier.PnLTheoretical, later.PnLTheoretical)
	merged.VaR, merged.ES = byLevel(earlier.VaR, later.VaR), byLevel(earlier.ES, later.ES)
	return merged, agree
}
