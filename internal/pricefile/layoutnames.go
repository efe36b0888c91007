package pricefile

import (
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/heading"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/table"
)

// manySeries is more columns than the facts of one series would leave unexplained.
const manySeries = 8

func isTicker(name string) bool {
	const longest = 5
	return len(name) <= longest && !strings.ContainsFunc(name, func(r rune) bool { return r < 'A' || r > 'Z' })
}

// forgetTickers takes the meaning from such headers as LOW, PL and DAY in a table of many series.
func forgetTickers(t *table.Table) {
	unknown := t.Where(func(c table.Column) bool {
		return c.Kind == cell.Numeric && c.Meaning == heading.Unknown && c.Owner == ""
	})
	if len(unknown) < manySeries || t.Find(heading.Adjusted, heading.Close) != none {
		return
	}
	for i, c := range t.Columns {
		if c.Kind != cell.Word && c.Kind != cell.Dated && isTicker(c.Name) && c.Name != "PNL" && c.Name != "HIGH" {
			t.Columns[i].Heading = heading.Heading{}
		}
	}
}

// namesRows reports whether a column holds words or whole numbers, as names are.
func namesRows(t *table.Table, column int) bool {
	return column != none && (t.Columns[column].Kind == cell.Word || t.Columns[column].Kind == cell.Blank && t.Sample(column)[0] != "" ||
		t.Columns[column].Kind == cell.Numeric && !slices.ContainsFunc(t.Sample(column), func(text string) bool { return !cell.IsWhole(text) }))
}

func isConstant(cells []string) bool {
	return !slices.ContainsFunc(cells, func(text string) bool { return text != cells[0] })
}

func (l *layout) findSeries() {
	if l.series = l.Find(heading.Symbol, heading.Series); namesRows(l.Table, l.series) {
		l.isLabel = l.Columns[l.series].Is(heading.Series) && l.Find(heading.Fact) != none
		return
	}
	l.series, l.isLabel = none, false
	for _, column := range l.labels() {
		cells := l.Sample(column)
		known := l.Columns[column].Is(heading.Label, heading.Desk) || !l.Headed
		if !isConstant(cells) && (l.tellsApart(cells) || known) {
			l.series, l.isLabel = column, true
			return
		}
		if known && l.series == none {
			l.series, l.isLabel = column, true
		}
	}
}

// labels lists the columns with a name in every one of the first rows, the likeliest first.
func (l *layout) labels() []int {
	columns := slices.DeleteFunc(l.All(), func(i int) bool {
		c := l.Columns[i]
		isLabel := c.Is(heading.Label, heading.Desk) && namesRows(l.Table, i) && !l.CountsRows(i)
		return !isLabel && (c.Kind != cell.Word || c.Meaning != heading.Unknown) ||
			slices.ContainsFunc(l.Sample(i), func(text string) bool { return text == "" || isClock(text) })
	})
	slices.SortStableFunc(columns, func(a, b int) int { return int(l.Columns[b].Meaning) - int(l.Columns[a].Meaning) })
	return columns
}

func isClock(text string) bool {
	hour, _, found := strings.Cut(text, ":")
	return found && len(hour) <= 2 && cell.IsWhole(hour)
}

// tellsApart reports whether dates repeat, and never under one name, each of which has several.
func (l *layout) tellsApart(names []string) bool {
	if l.Date == none {
		return false
	}
	dates, kinds, pairs := map[string]bool{}, map[string]bool{}, map[[2]string]bool{}
	for i, date := range l.Sample(l.Date) {
		dates[date], kinds[names[i]], pairs[[2]string{date, names[i]}] = true, true, true
	}
	return len(pairs) == len(names) && 3*len(dates) <= 2*len(names) && len(kinds) < len(names)
}

// splitCompounds gives owners to headers such as "AAPL.Close", where no header is a close by itself.
func (l *layout) splitCompounds() {
	if l.Find(heading.Adjusted, heading.Close) != none || len(l.Where(func(c table.Column) bool { return c.Owner != "" })) > 0 {
		return
	}
	split, owners := slices.Clone(l.Columns), map[string]int{}
	closes, plain := 0, 0
	for _, i := range l.Where(func(c table.Column) bool {
		return c.Meaning == heading.Unknown && c.Name != "" && (c.Kind == cell.Numeric || c.Kind == cell.Blank)
	}) {
		owner, h := heading.Compound(split[i].Name)
		// A "total return" that never falls below zero is an index.
		if owner == "" || h.Is(heading.Value) || h.Is(heading.Return) && !slices.ContainsFunc(l.SampleNumbers(i), func(x float64) bool { return x < 0 }) {
			plain++
			continue
		}
		split[i].Owner, split[i].Heading = owner, h
		if owners[owner]++; h.Is(heading.Adjusted, heading.Close, heading.Last, heading.Return) {
			closes++
		}
	}
	several := slices.ContainsFunc(split, func(c table.Column) bool { return owners[c.Owner] > 1 })
	if l.compound = closes > 0 && (plain == 0 || several || l.hasFacts()) && (l.Find(heading.Return) == none || several); l.compound {
		l.Columns = split
		return
	}
	names := map[string]bool{}
	for _, c := range l.Columns {
		names[c.Name] = true
	}
	for i, c := range split {
		switch {
		case c.Owner != "" && names[c.Owner]: // as "SPX volume" is beside "SPX"
			l.Columns[i].Kind = cell.Word
		case c.Owner != "" && plain == 0 && c.Is(heading.Fact, heading.LikelyFact):
			l.Columns[i].Heading = c.Heading
		}
	}
}

// hasFacts reports whether columns are an open, a high or the like, and so not a series each.
func (l *layout) hasFacts() bool {
	likely := l.Where(func(c table.Column) bool { return c.Is(heading.LikelyFact) })
	return l.Find(heading.Fact, heading.PnL) != none && !l.isTickerOnly(heading.Fact, heading.PnL) ||
		len(likely) > 1 || len(likely) == 1 && (!isTicker(l.Columns[likely[0]].Name) || len(l.candidates()) == 1)
}

// isTickerOnly reports whether all headers of some meanings are three capitals or fewer, as PL is.
func (l *layout) isTickerOnly(meanings ...heading.Meaning) bool {
	return len(l.Where(func(c table.Column) bool { return c.Is(meanings...) && (!isTicker(c.Name) || len(c.Name) > 3) })) == 0
}

// candidates lists the columns that could each be a series.
func (l *layout) candidates() []int {
	columns := slices.DeleteFunc(l.Others(l.series), func(i int) bool {
		c := l.Columns[i]
		return c.Kind == cell.Word || c.Kind == cell.Dated || c.Is(heading.Exposure, heading.Split, heading.Splits, heading.Dividend, heading.Dividends) ||
			c.Is(heading.Moment) && len(c.Name) > 3
	})
	if len(columns) == 1 {
		return columns
	}
	return slices.DeleteFunc(columns, func(i int) bool { return l.isRowNumber(i) || l.isIndicator(i) })
}

func (l *layout) isRowNumber(column int) bool {
	return (l.Headed || column == 0) && slices.Contains([]string{"", "unnamed0", "index", "x", "x1", "1", "id", "n", "no", "nr", "row", "obs", "rownames"}, cell.Fold(l.Columns[column].Name)) && l.CountsRows(column)
}

// isIndicator finds a column of noughts and ones.
func (l *layout) isIndicator(column int) bool {
	const fewest = 20
	cells := l.Sample(column)
	return len(cells) >= fewest && !slices.ContainsFunc(cells, func(text string) bool { return text != "0" && text != "1" })
}
