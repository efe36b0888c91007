package pricefile

import (
	"errors"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/heading"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/table"
	"github.com/tailwatch/tailwatch/market"
)

// priceReader turns the rows of a table into prices.
type priceReader struct {
	*layout
	into       *contents
	emptyCells int
	// pending has a place for each block, since a row is kept whole or not at all.
	pending []pendingPrice
}

type pendingPrice struct {
	market.Price
	figures [5]float64
	empty   bool
}

func (c *contents) readPrices(l *layout) error {
	r := priceReader{layout: l, into: c, pending: make([]pendingPrice, len(l.blocks))}
	c.rows = make([]row, 0, l.Capacity(len(l.blocks)))
	if c.figures = slices.Grow(c.figures, cap(c.rows)); l.blocks[0].adjusted {
		c.figures = slices.Grow(c.figures, 2*cap(c.rows))
	}
	if err := l.Scan(l.dates(), l.numbers(), r.add); err != nil {
		return err
	}
	r.settleLabel()
	c.undated, c.unnamed, c.file.intraday = l.Date == none, l.unnamed && l.series == none, l.IsIntraday()
	if len(c.rows) > 0 && c.rows[0].date > c.rows[len(c.rows)-1].date {
		c.reverseLines()
	}
	c.rows, c.remarks = sortedByDate(c.rows), l.Remarks()
	r.settleReturns()
	r.settleActions()
	c.format = l.String()
	r.remarkOnValues()
	return nil
}

func (r *priceReader) add(cells *table.Row) error {
	for i := range r.blocks {
		if err := r.pending[i].read(cells, &r.blocks[i], r.series); err != nil {
			return err
		}
	}
	for i := range r.pending {
		p := &r.pending[i]
		if p.empty {
			r.emptyCells++
			continue
		}
		// An adjusted close stays an anchor until it is given its return, for which NaN keeps a place.
		if p.Anchor = r.blocks[i].adjusted && p.Close != nil; p.Anchor {
			p.Return = &p.figures[1]
		}
		r.into.rows = append(r.into.rows, r.into.pack(&p.Price, cells.Line))
	}
	return nil
}

func (p *pendingPrice) read(cells *table.Row, b *block, series int) error {
	f := &p.figures
	*f = [...]float64{math.NaN(), cells.Number(b.ret), cells.Number(b.split), cells.Number(b.dividend), cells.Number(b.exposure)}
	if b.areReturns {
		f[1] = cells.Number(b.value)
	} else {
		f[0] = cells.Level(b.value)
	}
	p.Price = market.Price{Series: b.name, Close: present(&f[0]), Return: present(&f[1]), Exposure: present(&f[4])}
	if f[2] != 0 && f[2] != 1 { // both stand for no split
		p.Split = present(&f[2])
	}
	if f[3] != 0 {
		p.Dividend = present(&f[3])
	}
	if series != none {
		p.Series = cells.Name(series)
	}
	// Of tables side by side, the shorter ones end in empty cells.
	if p.empty = p.Close == nil && p.Return == nil; !p.empty || !cell.IsMissing(cells.Cell(b.date)) {
		p.Date = cells.Date(b.date)
	}
	switch {
	case cells.Err != nil:
		return cells.Err
	case p.empty && (p.Split != nil || p.Dividend != nil):
		return errors.New("it has a split or a dividend but no close: move them to the next row that has one")
	case p.empty:
		return nil
	}
	return p.Check()
}

func present(figure *float64) *float64 {
	if math.IsNaN(*figure) {
		return nil
	}
	return figure
}

// settleLabel names the series as a table with no such column would, if its label never varied.
func (r *priceReader) settleLabel() {
	rows := r.into.rows
	if !r.isLabel || r.series == none || slices.ContainsFunc(rows, func(other row) bool { return other.series != rows[0].series }) {
		return
	}
	id := r.into.id(r.blocks[0].name)
	for i := range rows {
		rows[i].series = id
	}
	r.series = none
}

// reverseLines turns a file that is newest first, so that rows of one date come
// in order of time too. The series of one line keep their order.
func (c *contents) reverseLines() {
	slices.Reverse(c.rows)
	for start, end := 0, 0; start < len(c.rows); start = end {
		for end < len(c.rows) && c.rows[end].line == c.rows[start].line {
			end++
		}
		slices.Reverse(c.rows[start:end])
	}
}

func (r *priceReader) remarkOnValues() {
	c, first := r.into, r.blocks[0]
	// This needs the header's word too, since a list of losses is all positive as well.
	if first.areReturns && r.Columns[first.value].Is(heading.Close, heading.Adjusted) &&
		!slices.ContainsFunc(c.rows, func(r row) bool { return *c.figure(r, hasReturn) <= 0 }) {
		c.remarks = append(c.remarks, "every value in "+r.List(r.values()...)+" is positive: if these are prices, leave out --input returns")
	}
	if r.HasPercents() && first.areReturns {
		c.remarks = append(c.remarks, "1% is read as 0.01")
	} else if r.HasPercents() && first.ret == none {
		c.remarks = append(c.remarks, "1% is read as 1")
	}
	c.remark(r.emptyCells, "empty cell", "skipped")
	if len(r.blocks) == 1 {
		return
	}
	found := slices.Sorted(slices.Values(c.seriesNames()))
	var empty []string
	for _, b := range r.blocks {
		if _, ok := slices.BinarySearch(found, b.name); !ok {
			empty = append(empty, b.name)
		}
	}
	if len(empty) > 0 {
		c.remarks = append(c.remarks, "no values at all of "+list(empty))
	}
}
