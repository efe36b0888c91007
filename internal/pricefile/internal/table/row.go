package table

import (
	"math"
	"strings"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/source"
	"github.com/tailwatch/tailwatch/market"
)

// Row is a row of values. Its methods take None for a column, and leave the first failure in Err.
type Row struct {
	*source.Row
	Err error

	table *Table
	names map[string]string
}

// Fail makes the row a bad one, unless err is nil or it is one already.
func (r *Row) Fail(err error) {
	if r.Err == nil {
		r.Err = err
	}
}

// LacksUsual reports whether a cell is missing in a column that has values.
func (r *Row) LacksUsual(column int) bool {
	return column != None && r.table.Columns[column].Kind != cell.Blank && cell.IsMissing(r.Cell(column))
}

// Name reads a cell as the name of a series or a model.
func (r *Row) Name(column int) string {
	text := r.Cell(column)
	name, seen := r.names[text]
	if !seen {
		name = cleanName(text)
		r.names[text] = name
	}
	return name
}

// Date reads a cell as a date.
func (r *Row) Date(column int) market.Date {
	if column == None {
		return 0
	}
	day, ok := r.table.dates.read(r.Cell(column))
	if !ok && r.Err == nil {
		r.Err = r.table.dates.explain(r.Cell(column))
	}
	return day
}

// Level reads a price or a yield, for which 4.5% is 4.5. It is NaN for a missing value.
func (r *Row) Level(column int) float64 { return r.number(column, cell.Number) }

// Number reads any other figure, for which 4.5% is 0.045. It is NaN for a missing value.
func (r *Row) Number(column int) float64 { return r.number(column, cell.Fraction) }

func (r *Row) number(column int, parse func(string, cell.Mark) (float64, bool)) float64 {
	text, numbers := r.Cell(column), &r.table.numbers
	if cell.IsMissing(text) {
		return math.NaN()
	}
	value, ok := parse(text, numbers.mark)
	switch {
	case r.Err != nil:
	case !ok:
		r.Err = numbers.explain(r.table.about(column), text)
	case numbers.isStray(text, value):
		r.Err = fatal{ambiguous(text)}
	case strings.Contains(text, "%"):
		numbers.percents = true
	}
	return value
}

func (t *Table) about(column int) string {
	if t.Columns[column].Name == "" {
		return t.List(column)
	}
	return "column " + t.List(column)
}
