package table

import (
	"errors"
	"slices"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/heading"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/source"
)

// The table must start within the sample.
const (
	sampleRows       = 1000
	sampleCells      = 200_000
	fewestSampleRows = 50
)

// sampled is a row, kept with the kind of each cell.
type sampled struct {
	source.Row
	kinds []cell.Kind
}

func newSampled(row *source.Row) sampled {
	s := sampled{*row, make([]cell.Kind, len(row.Cells))}
	s.Cells = slices.Clone(row.Cells)
	for i, text := range row.Cells {
		s.kinds[i] = cell.KindOf(text)
	}
	return s
}

func (s *sampled) kind(column int) cell.Kind {
	if column < 0 || column >= len(s.kinds) {
		return cell.Blank
	}
	return s.kinds[column]
}

func (s *sampled) has(kind cell.Kind) bool { return slices.Contains(s.kinds, kind) }

// heading understands a cell that is a word.
func (s *sampled) heading(column int) heading.Heading {
	if s.kind(column) != cell.Word {
		return heading.Heading{}
	}
	return heading.Of(s.Cells[column])
}

// headsDates reports whether the row is a header with a word for dates over the column.
func (s *sampled) headsDates(column int) bool {
	return !s.has(cell.Dated) && s.heading(column).Is(heading.Date, heading.Moment)
}

func (t *Table) locate() error {
	rows, width, err := t.readSample()
	if err != nil {
		return err
	}
	var dates []int
	undated := t.options.Undated != nil && len(rows) > 1 && t.options.Undated(rows[0].Cells, rows[1].Cells)
	if !undated {
		dates = findDates(rows, width, t.options.DateFormat)
	}
	t.Date = None
	var first int
	if len(dates) > 0 {
		t.Date = dates[0]
		first = firstDatedRow(rows, t.Date)
	} else {
		first = firstRowOfNumbers(rows, width)
	}
	if t.isTransposed(rows) {
		return errors.New("its dates run across a row: turn the table so that each date has a row")
	}
	if first < 0 {
		return ErrNoValues
	}
	t.head, t.sample = rows[:first], rows[first:]
	t.describeColumns(dates)
	t.findHeader()
	if t.Date == None && !undated && t.Find(heading.Date) != None && t.Columns[t.Find(heading.Date)].Name != "" {
		t.takeHeadedDates()
	}
	return nil
}

// takeHeadedDates takes a column for dates by its header alone, so that the
// reading says what is wrong with them. In English, "data" are values.
func (t *Table) takeHeadedDates() {
	if column := t.Find(heading.Date); cell.Fold(t.Columns[column].Name) != "data" || t.Columns[column].Kind == cell.Word {
		t.Date, t.Columns[column].Kind = column, cell.Dated
	}
}

func (t *Table) readSample() (rows []sampled, width int, err error) {
	cells := 0
	for row := range t.grid.Rows {
		if row.Fatal != nil {
			return nil, 0, row.Fatal
		}
		rows, width = append(rows, newSampled(row)), max(width, len(row.Cells))
		if cells += len(row.Cells); len(rows) == sampleRows || cells > sampleCells && len(rows) >= fewestSampleRows {
			break
		}
	}
	return rows, width, nil
}

// isTransposed finds a row of dates, where no column has dates beside values.
func (t *Table) isTransposed(rows []sampled) bool {
	return slices.ContainsFunc(rows, isRowOfDates) &&
		!slices.ContainsFunc(rows, func(row sampled) bool { return row.kind(t.Date) == cell.Dated && row.has(cell.Numeric) })
}

func isRowOfDates(row sampled) bool {
	dates := 0
	for _, kind := range row.kinds {
		if kind == cell.Dated {
			dates++
		}
	}
	return dates >= 3 && 2*dates > len(row.kinds)
}

// firstDatedRow passes over the few dates that titles may have above a header.
func firstDatedRow(rows []sampled, date int) int {
	const mostInTitles = 3
	isDated := func(row sampled) bool { return row.kind(date) == cell.Dated }
	from, above := 0, 0
	for i := 0; i < len(rows) && above <= mostInTitles; i++ {
		if rows[i].headsDates(date) && slices.ContainsFunc(rows[i:], isDated) {
			from = i + 1
			break
		}
		if isDated(rows[i]) {
			above++
		}
	}
	first := slices.IndexFunc(rows[from:], func(row sampled) bool { return isDated(row) && row.has(cell.Numeric) })
	if first < 0 {
		return from + slices.IndexFunc(rows[from:], isDated)
	}
	for first += from; first > from && isDated(rows[first-1]) && (from > 0 || len(rows[first-1].Cells) > 1); {
		first--
	}
	return first
}

// firstRowOfNumbers finds the first row with numbers and no word where the rows below have numbers.
func firstRowOfNumbers(rows []sampled, width int) int {
	kinds := kindsOf(rows, width)
	for i, row := range rows {
		fits := row.has(cell.Numeric)
		for column, kind := range row.kinds {
			fits = fits && (kinds[column] != cell.Numeric || kind < cell.Dated)
		}
		if fits {
			return i
		}
	}
	return None
}

// kindsOf gives each column the kind that most of its values have.
func kindsOf(rows []sampled, width int) []cell.Kind {
	counts := make([][cell.Word + 1]int, width)
	for _, row := range rows {
		for column, kind := range row.kinds[:min(width, len(row.kinds))] {
			counts[column][kind]++
		}
	}
	kinds := make([]cell.Kind, width)
	for column, count := range counts {
		switch words := count[cell.Word] + count[cell.Dated]; {
		case count[cell.Numeric] > 0 && 3*count[cell.Numeric] >= words:
			kinds[column] = cell.Numeric
		case words > 0:
			kinds[column] = cell.Word
		}
	}
	return kinds
}

func (t *Table) describeColumns(dates []int) {
	rows := slices.DeleteFunc(slices.Clone(t.sample), func(row sampled) bool {
		return t.Date != None && !slices.ContainsFunc(dates, func(date int) bool { return row.kind(date) == cell.Dated })
	})
	widths := map[int]int{}
	for _, row := range rows {
		width := len(row.Cells)
		if widths[width]++; t.grid.Ragged {
			t.usualWidth = max(t.usualWidth, width)
		} else if widths[width] > widths[t.usualWidth] {
			t.usualWidth = width
		}
	}
	width := max(t.usualWidth, slices.Max(append(dates, None))+1)
	t.sample, t.Columns = rows, make([]Column, width)
	for column, kind := range kindsOf(rows, width) {
		t.Columns[column].Kind = kind
	}
	for _, column := range dates {
		t.Columns[column].Kind = cell.Dated
	}
}
