package pricefile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tailwatch/tailwatch/market"
)

// table turns the records of a file into rows.
type table struct {
	*layout
	file       *file
	rows       []row
	emptyCells int
}

func (f *file) readTable(options Options) (*contents, error) {
	records := f.records()
	cells, headerLine, err := records.next()
	if err != nil {
		return nil, err
	}
	h, err := newHeader(cells)
	if err != nil {
		return nil, f.failAt(max(headerLine, 1), err)
	}
	if desk, err := newDeskLayout(h, options); err != nil {
		return nil, f.failAt(headerLine, err)
	} else if desk != nil {
		return f.readDesk(desk, records, options)
	}
	t := table{file: f}
	for {
		cells, line, err := records.next()
		if err != nil {
			return nil, err
		}
		if t.layout == nil {
			if t.layout, err = newLayout(h, cells, f.stem, options); err != nil {
				return nil, f.failAt(headerLine, err)
			}
		}
		if cells == nil {
			return t.contents(), nil
		}
		if err := t.add(cells, line); err != nil {
			return nil, f.failAt(line, err)
		}
	}
}

func (t *table) contents() *contents {
	c := &contents{file: t.file, rows: t.rows, undated: t.date == noColumn, unnamed: t.unnamed, adjusted: t.adjusted}
	if len(c.rows) > 0 && c.rows[0].Date > c.rows[len(c.rows)-1].Date {
		c.reverseLines()
	}
	if t.ret != noColumn && c.dropReturnsUnlessLogarithmic() {
		c.remarks = append(c.remarks, t.list(t.ret)+" holds simple or percentage returns, so log returns are computed from the closes")
		t.ret = noColumn
	}
	if t.takesPricesForReturns() {
		c.remarks = append(c.remarks, "every value in "+t.list(t.values...)+" is positive: if these are prices, leave out --input returns")
	}
	c.format = t.String()
	c.remark(t.emptyCells, "empty cell", "skipped")
	if len(t.values) > 1 {
		c.remarkOnEmpty(t.seriesNames)
	}
	return c
}

// takesPricesForReturns needs the header's word too, since a list of losses is
// all positive as well.
func (t *table) takesPricesForReturns() bool {
	return t.areReturns && t.means(t.values[0], slices.Concat(closeHeaders, adjustedHeaders)) &&
		!slices.ContainsFunc(t.rows, func(r row) bool { return r.Return != nil && *r.Return <= 0 })
}

func (c *contents) remarkOnEmpty(columns []string) {
	found := slices.Sorted(slices.Values(c.names()))
	empty := slices.DeleteFunc(slices.Clone(columns), func(name string) bool {
		_, ok := slices.BinarySearch(found, name)
		return ok
	})
	if len(empty) > 0 {
		c.remarks = append(c.remarks, "no values at all of "+list(empty))
	}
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

// dropReturnsUnlessLogarithmic looks at the returns beside closes, which the
// engine would take for log returns. It drops them if, on most days, they are
// far nearer to a simple return or to a percentage.
func (c *contents) dropReturnsUnlessLogarithmic() (dropped bool) {
	const farNearer = 10
	sortByDate(c.rows)
	votes, previous := 0, map[string]*float64{}
	for _, r := range c.rows {
		before := previous[r.Series]
		previous[r.Series] = r.Close
		if before == nil || r.Close == nil || r.Return == nil || *r.Close == *before {
			continue
		}
		ratio := growth(r.Price, *before)
		off := func(ret float64) float64 { return math.Abs(*r.Return - ret) }
		if farNearer*min(off(ratio-1), off(100*(ratio-1)), off(100*math.Log(ratio))) < off(math.Log(ratio)) {
			votes++
		} else {
			votes--
		}
	}
	if votes <= 0 {
		return false
	}
	c.rows = slices.DeleteFunc(c.rows, func(r row) bool { return r.Close == nil })
	for i := range c.rows {
		c.rows[i].Return = nil
	}
	return true
}

func (t *table) add(cells []string, line int) error {
	if err := t.checkWidth(cells); err != nil {
		return err
	}
	price, err := t.shared(cells)
	if err != nil {
		return err
	}
	for i, column := range t.values {
		value, err := t.number(cells, column)
		if err != nil {
			return err
		}
		if t.series == noColumn {
			price.Series = t.seriesNames[i]
		}
		if t.areReturns {
			price.Return = value
		} else {
			price.Close = value
		}
		if err := t.keep(price, line); err != nil {
			return err
		}
	}
	return nil
}

func (t *table) keep(price market.Price, line int) error {
	if price.Close == nil && price.Return == nil {
		if price.Split != nil || price.Dividend != nil {
			return errors.New("it has a split or a dividend but no close: move them to the next row that has one")
		}
		t.emptyCells++
		return nil
	}
	if err := price.Check(); err != nil {
		return err
	}
	t.rows = append(t.rows, row{price, t.file, line})
	return nil
}

// checkWidth catches a comma inside a number, which shifts the cells after it.
// The first column alone may go without a header, as a table's row numbers do.
func (t *table) checkWidth(cells []string) error {
	if len(cells) != len(t.names) {
		return fmt.Errorf("it has %d fields, not %d as the header has: mend or remove the line", len(cells), len(t.names))
	}
	for column := 1; column < len(cells); column++ {
		if t.names[column] == "" && cells[column] != "" && column != t.date {
			return fmt.Errorf("field %d holds %.40q, but its column has no header: give it one, or remove it", column+1, cells[column])
		}
	}
	return nil
}

// shared reads all of a row but its values.
func (t *table) shared(cells []string) (price market.Price, err error) {
	if t.date != noColumn {
		if price.Date, err = market.ParseDate(cells[t.date]); err != nil {
			return price, err
		}
	}
	if t.series != noColumn {
		price.Series = cells[t.series]
	}
	var errs [4]error
	price.Return, errs[0] = t.number(cells, t.ret)
	price.Split, errs[1] = t.number(cells, t.split)
	price.Dividend, errs[2] = t.number(cells, t.dividend)
	price.Exposure, errs[3] = t.number(cells, t.exposure)
	if price.Split != nil && *price.Split == 1 {
		price.Split = nil
	}
	if price.Dividend != nil && *price.Dividend == 0 {
		price.Dividend = nil
	}
	return price, errors.Join(errs[:]...)
}

// missingMarks are how programs write an empty cell.
var missingMarks = []string{"", "-", ".", "na", "n/a", "#n/a", "nan", "null"}

// number returns nil for an empty cell or an absent column.
func (t *table) number(cells []string, column int) (*float64, error) {
	if column == noColumn || slices.Contains(missingMarks, strings.ToLower(cells[column])) {
		return nil, nil //nolint:nilnil // an empty cell is no error
	}
	value, err := parseNumber(cells[column])
	if err != nil {
		return nil, fmt.Errorf("column %s holds %.40q, not a number: write it as in 1234.5, with a decimal point and no other marks",
			t.list(column), cells[column])
	}
	return &value, nil
}

// parseNumber reads decimal notation, and none of Go's other spellings.
func parseNumber(cell string) (float64, error) {
	if strings.Trim(cell, "0123456789.+-eE") != "" {
		return 0, strconv.ErrSyntax
	}
	return strconv.ParseFloat(cell, 64)
}
