package pricefile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/heading"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/table"
)

const none = table.None

// layout says what each column of a table of prices means.
type layout struct {
	*table.Table
	file *file
	// series is the column that names each row's series. If it is only a label, such
	// as a currency, it names them only where it varies.
	series  int
	isLabel bool
	blocks  []block
	// wide is set where each header is a series, and compound where it is a series and a field.
	wide, compound bool
	unnamed        bool
}

// block is the columns of one series, or of all those of a long table.
type block struct {
	name                                        string
	date, value, ret, split, dividend, exposure int
	// The values are closes, unless areReturns is set.
	areReturns, adjusted bool
}

func newLayout(t *table.Table, f *file) (*layout, error) {
	l := &layout{Table: t, file: f}
	if t.Date == none && f.Input != engine.Returns {
		return nil, fmt.Errorf(`it has no "date" among its columns (%s): head the dates so, or give --input returns for returns without dates`, t.List(t.Others()...))
	}
	l.findSeries()
	l.splitCompounds()
	values, err := l.findValues()
	if err != nil {
		return nil, err
	}
	if l.series != none && len(values) > 1 {
		return nil, l.unclear(values)
	}
	groups := l.groups()
	for _, value := range values {
		b, err := l.newBlock(value, groups[t.Columns[value].Owner])
		if err != nil {
			return nil, err
		}
		l.blocks = append(l.blocks, b)
	}
	l.nameBlocks()
	l.dateBlocks()
	return l, t.CheckUnique(l.read())
}

// groups has the columns of each owner. Where no header names one, all are those of "".
func (l *layout) groups() map[string][]int {
	groups := map[string][]int{}
	for i, c := range l.Columns {
		if c.IsField() {
			groups[c.Owner] = append(groups[c.Owner], i)
		}
	}
	return groups
}

// findValues returns the column of closes or returns of each block.
func (l *layout) findValues() (values []int, err error) {
	if !l.Headed && l.file.Column == "" {
		return l.valuesWithoutHeader()
	}
	for _, group := range l.groups() {
		if value := l.preferred(group); value != none {
			values = append(values, value)
		}
	}
	slices.Sort(values)
	l.wide = len(values) == 0 && l.Find(heading.Adjusted, heading.Close, heading.Return) == none && !l.hasFacts() && len(l.candidates()) > 1
	switch {
	case l.file.Column != "":
		return l.Named(l.file.Column)
	case len(values) == 0:
		return l.unknownValues()
	case l.compound && l.FindAmong(l.groups()[""], heading.Fact, heading.LikelyFact) != none:
		return nil, l.unclear(values) // beside a bare "high", a "typical price" is no series' close
	case len(values) > 1 && l.Columns[values[0]].Owner == "":
		return nil, l.unclear(values)
	}
	first := l.Columns[values[0]]
	if twins := l.Where(func(c table.Column) bool {
		return c.Heading == first.Heading && c.Owner == first.Owner && c.Kind != cell.Dated
	}); len(twins) > 1 && !l.compound {
		return nil, cmp.Or(l.CheckUnique(twins), l.unclear(twins))
	}
	return values, nil
}

var yieldWords = []string{"yield", "ytm", "yieldtomaturity", "rendimiento", "tasa", "taxa", "rendite", "rendement", "rentownosc"}

// preferred picks among the fields of one series.
func (l *layout) preferred(group []int) int {
	if l.file.Input == engine.Returns {
		return l.FindAmong(group, heading.Return)
	}
	if l.file.Input == engine.Yields && l.Columns[group[0]].Owner == "" {
		if yields := l.Where(func(c table.Column) bool { return slices.Contains(yieldWords, cell.Fold(c.Name)) }); len(yields) > 0 {
			return yields[0]
		}
	}
	adjusted, raw := l.FindAmong(group, heading.Adjusted), l.FindAmong(group, heading.Close)
	switch {
	case adjusted != none && (raw == none || l.Columns[adjusted].Kind != cell.Blank || l.Columns[raw].Kind == cell.Blank):
		return adjusted
	case raw != none:
		return raw
	}
	// "LAST" and "NAV" are tickers too, and beside a high, "value" is a turnover.
	mayBeWide := l.Columns[group[0]].Owner == "" && l.series == none && !l.hasFacts() && len(l.candidates()) > 2
	if last := l.FindAmong(group, heading.Last); last != none && !mayBeWide {
		return last
	}
	if value := l.FindAmong(group, heading.Value); value != none && !mayBeWide && l.FindAmong(group, heading.Fact) == none {
		return value
	}
	return l.FindAmong(group, heading.Return)
}

// unknownValues takes the columns whose headers say nothing: one series, or a series each.
func (l *layout) unknownValues() ([]int, error) {
	values := l.candidates()
	if len(values) == 0 {
		values = slices.DeleteFunc(l.Others(l.series), func(i int) bool { return l.Columns[i].Kind != cell.Word })
		if len(values) != 1 {
			return nil, errors.New(`the header has no column of values: add one headed "close"`)
		}
	}
	if l.isLabel && len(values) > 1 && isConstant(l.Sample(l.series)) {
		l.series = none
	}
	ofOneSeries := l.Find(heading.Adjusted, heading.Close, heading.Split, heading.Dividend, heading.Exposure) != none
	if len(values) > 1 && (ofOneSeries || l.looksLikeBars(values)) || l.hasFacts() {
		return nil, l.unclear(values)
	}
	return values, nil
}

func (l *layout) unclear(columns []int) error {
	return fmt.Errorf("it is not clear which of %s holds the values: name it with --column", l.List(columns...))
}

func (l *layout) newBlock(value int, group []int) (block, error) {
	b := block{value: value, ret: none, split: none, dividend: none, exposure: l.FindAmong(group, heading.Exposure)}
	column, input := l.Columns[value], l.file.Input
	if column.Kind == cell.Dated {
		return b, fmt.Errorf("%s holds dates: name the values with --column", l.List(value))
	}
	if column.Is(heading.Return) && cmp.Or(input, engine.Returns) != engine.Returns {
		return b, fmt.Errorf("column %s holds returns, not %s: give --input returns", l.List(value), input)
	}
	if b.areReturns = column.Is(heading.Return) || input == engine.Returns; b.areReturns {
		return b, nil
	}
	if column.Is(heading.Adjusted, heading.Close) {
		b.ret = l.FindAmong(group, heading.Return)
	}
	if !column.Is(heading.Adjusted) && !l.file.Adjusted && !l.wide {
		b.split, b.dividend = l.FindAmong(group, heading.Split, heading.Splits), l.FindAmong(group, heading.Dividend, heading.Dividends)
	}
	b.adjusted = cmp.Or(input, engine.Prices) == engine.Prices && (column.Is(heading.Adjusted) || l.file.Adjusted || l.looksAdjusted(b, group) || l.listsActions(group))
	return b, nil
}

// nameBlocks gives a column the same name whether it is read with the others or picked by --column.
func (l *layout) nameBlocks() {
	owners := map[string]bool{}
	for _, c := range l.Columns {
		if c.Is(heading.Adjusted, heading.Close, heading.Last, heading.Value, heading.Return) {
			owners[c.Owner] = true
		}
	}
	for i := range l.blocks {
		b := &l.blocks[i]
		switch column := l.Columns[b.value]; {
		case len(l.blocks) == 1 && len(l.file.Series) > 0:
			b.name = l.file.Series[0]
		case column.Owner != "" && (!l.compound || len(owners) > 1):
			b.name = column.Owner
		case l.wide && column.Name != "":
			b.name = column.Name
		default:
			b.name, l.unnamed = l.file.onlySeries()
		}
	}
}

// dateBlocks gives each of several tables side by side the dates to its left.
func (l *layout) dateBlocks() {
	dates := l.Where(func(c table.Column) bool { return c.Kind == cell.Dated })
	sideBySide := len(dates) > 1 && slices.ContainsFunc(l.Columns[dates[0]:dates[len(dates)-1]], func(c table.Column) bool { return c.Kind == cell.Numeric })
	firstValue := slices.IndexFunc(l.Columns, func(c table.Column) bool { return c.Kind == cell.Numeric && c.Name != "" })
	for i := range l.blocks {
		b := &l.blocks[i]
		if b.date = l.Date; !sideBySide || l.Headed && !l.wide && l.Columns[b.value].Owner == "" {
			continue
		}
		after, _ := slices.BinarySearch(dates, b.value)
		if firstValue != none && firstValue < dates[0] { // each has its dates to its right
			after++
		}
		b.date = dates[min(max(after-1, 0), len(dates)-1)]
	}
}

func (l *layout) column(of func(block) int) (columns []int) {
	for _, b := range l.blocks {
		if column := of(b); column != none && (len(columns) == 0 || columns[len(columns)-1] != column) {
			columns = append(columns, column)
		}
	}
	return columns
}

func (l *layout) dates() []int { return l.column(func(b block) int { return b.date }) }

func (l *layout) values() []int { return l.column(func(b block) int { return b.value }) }

func (l *layout) numbers() (columns []int) {
	for _, b := range l.blocks {
		columns = append(columns, b.value, b.ret, b.split, b.dividend, b.exposure)
	}
	return columns
}

// read lists the columns that have a meaning.
func (l *layout) read() []int { return slices.Concat(l.dates(), l.numbers(), []int{l.series}) }

// String says which columns are read as what, and which are not read.
func (l *layout) String() string {
	values := "closes"
	if l.blocks[0].areReturns {
		values = "returns"
	} else if l.blocks[0].adjusted {
		values = "adjusted closes"
	}
	text := []string{l.Format() + " with " + values + " in " + l.List(l.values()...)}
	for _, role := range []struct {
		name string
		of   func(block) int
	}{
		{"dates", func(b block) int { return b.date }},
		{"series", func(block) int { return l.series }},
		{"returns", func(b block) int { return b.ret }},
		{"splits", func(b block) int { return b.split }},
		{"dividends", func(b block) int { return b.dividend }},
		{"exposures", func(b block) int { return b.exposure }},
	} {
		if columns := l.column(role.of); len(columns) > 0 {
			text = append(text, role.name+" in "+l.List(columns...))
		}
	}
	return strings.Join(text, ", ") + ignoring(l.Table, l.read())
}

func ignoring(t *table.Table, read []int) string {
	if ignored := t.Others(read...); len(ignored) > 0 {
		return ", ignoring " + t.List(ignored...)
	}
	return ""
}
