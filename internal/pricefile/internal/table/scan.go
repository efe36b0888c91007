package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/heading"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/source"
	"github.com/tailwatch/tailwatch/internal/progress"
	"github.com/tailwatch/tailwatch/internal/render"
)

// fatal is an error that casts doubt on other rows too, so that skipping its own would not do.
type fatal struct{ error }

// BadRows refuses bad rows, or counts them if the user has them skipped.
type BadRows struct {
	Skip  bool
	count int
	first error
}

// Add takes the errors of so many rows, of which it is given the first.
func (b *BadRows) Add(rows int, err error) error {
	if _, isFatal := errors.AsType[fatal](err); isFatal {
		return err
	}
	if !b.Skip {
		return fmt.Errorf("%w; --skip-bad-rows leaves such rows out", err)
	}
	b.count, b.first = b.count+rows, cmp.Or(b.first, err)
	return nil
}

// Remarks says what was skipped, if anything.
func (b *BadRows) Remarks() []string {
	if b.count == 0 {
		return nil
	}
	line, _, _ := strings.Cut(strings.TrimPrefix(b.first.Error(), "line "), " ")
	return []string{fmt.Sprintf("%s skipped, from line %s", render.Count(b.count, "bad row"), strings.TrimSuffix(line, ":"))}
}

// skipped counts the rows of the table's body that were not read.
type skipped struct {
	bad            BadRows
	notes, headers int
	// firstNote is the line on which the words below the table start, or 0.
	firstNote int
	// words counts the rows of words since the last row of values. They are notes if no more come.
	words      int
	firstWords error
}

// Scan visits the rows of values. It is told the columns that will be read as
// dates and as numbers. An error from visit makes the row a bad one.
func (t *Table) Scan(dates, numbers []int, visit func(*Row) error) error {
	isNone := func(column int) bool { return column == None }
	dates, numbers = slices.DeleteFunc(slices.Clone(dates), isNone), slices.DeleteFunc(slices.Clone(numbers), isNone)
	if err := t.survey(dates, numbers); err != nil {
		return err
	}
	t.skipped.bad.Skip = t.options.SkipBadRows
	bar, shown := progress.New(t.options.Progress, "Reading", int64(t.grid.Size)), 0
	defer bar.Close()
	row, unheaded := Row{table: t, names: map[string]string{}}, t.unheaded()
	for row.Row = range t.body {
		if row.Fatal != nil {
			return row.Fatal
		}
		if row.Offset-shown > 1<<20 {
			bar.Add(row.Offset - shown)
			shown = row.Offset
		}
		if !t.hasValues(row.Row, dates, numbers) {
			t.setAside(row.Row)
		} else if err := t.take(&row, unheaded, visit); err != nil {
			return err
		}
	}
	if t.skipped.notes += t.skipped.words; t.skipped.words == 0 {
		t.skipped.firstNote = 0
	}
	return nil
}

func (t *Table) body(yield func(*source.Row) bool) {
	count := 0
	for row := range t.grid.Rows {
		if count++; count > len(t.head) && !yield(row) {
			return
		}
	}
}

// survey settles how dates and numbers are written, from as many rows as it takes.
func (t *Table) survey(dates, numbers []int) (err error) {
	days, figures := dateSurvey{}, numberSurvey{crossings: map[int]*crossing{}}
	others := slices.DeleteFunc(t.Others(numbers...), func(column int) bool { return t.Columns[column].Kind == cell.Dated })
	needsDays, needsFigures := len(dates) > 0, t.options.Decimal == 0
	for row := range t.body {
		if !needsDays && !needsFigures {
			break
		}
		if row.Damage != nil || !t.fitsWidth(row) {
			continue
		}
		for _, column := range dates {
			if needsDays {
				days.add(row.Cell(column), row.Line)
			}
		}
		if needsFigures {
			figures.addRow(row, numbers, others)
		}
		needsDays, needsFigures = needsDays && !days.settled(), needsFigures && !figures.settled()
	}
	t.dates = dateReader{given: t.options.DateFormat != cell.NoFormat, from1904: t.grid.From1904}
	if len(dates) > 0 {
		if t.dates.format, err = days.decide(t.options.DateFormat, heading.DateFormat(t.Columns[dates[0]].Name)); err != nil {
			return err
		}
	}
	if t.numbers = (numberReader{mark: t.options.Decimal, given: true}); t.options.Decimal == 0 {
		t.numbers = numberReader{largest: figures.largest}
		t.numbers.mark, err = figures.decide(t.grid, t.dates.format == cell.DayFirst && !days.undotted)
	}
	return err
}

func (s *numberSurvey) addRow(row *source.Row, own, others []int) {
	for _, column := range own {
		s.addOwn(row, column)
	}
	for i := 0; i < len(others) && s.needsOthers(); i++ {
		s.addOther(row.Cell(others[i]))
	}
}

// hasValues tells a row of the table, even a damaged one, from a note.
func (t *Table) hasValues(row *source.Row, dates, numbers []int) bool {
	for _, column := range dates {
		if _, ok := t.dates.read(row.Cell(column)); ok || cell.KindOf(row.Cell(column)) == cell.Dated {
			return true
		}
	}
	if t.repeatsHeader(row) || strings.HasPrefix(row.Cell(0), "# ") {
		return false
	}
	if len(dates) > 0 {
		return t.looksDamaged(row) || row.Damage != nil && t.grid.Typed
	}
	// With no dates, a note has a word where the table has numbers, and starts with one.
	return cell.KindOf(row.Cell(0)) != cell.Word || t.Columns[0].Kind == cell.Word && slices.ContainsFunc(numbers, func(column int) bool {
		return cell.IsNumber(row.Cell(column))
	}) || startsWithDigit(row.Cell(0)) && len(row.Cell(0)) <= shortCell
}

// shortCell is longer than a date, and shorter than a footnote.
const shortCell = 12

// isProse reports whether a cell is mostly letters.
func isProse(text string) bool {
	letters := 0
	for _, r := range text {
		if unicode.IsLetter(r) {
			letters++
		}
	}
	return 2*letters > len(text)
}

func startsWithDigit(text string) bool {
	return strings.IndexFunc(strings.TrimLeft(text, `"-`), unicode.IsDigit) == 0
}

// looksDamaged takes a row without a date. It is one of the table's if it has
// numbers and no label such as "Total", or if it is a date cut short.
func (t *Table) looksDamaged(row *source.Row) bool {
	if t.Date == None {
		return false
	}
	date := row.Cell(t.Date)
	if startsWithDigit(date) && len(date) <= shortCell {
		return true
	}
	if hasDigitsOfDate(date) && len(row.Cells) == t.usualWidth && slices.ContainsFunc(row.Cells, cell.IsNumber) {
		return true
	}
	labelled := cell.KindOf(row.Cell(0)) == cell.Word && t.Columns[0].Kind != cell.Word && !startsWithDigit(row.Cell(0))
	return !labelled && (cell.IsMissing(date) || startsWithDigit(date) && !isProse(date)) && slices.ContainsFunc(row.Cells, cell.IsNumber) &&
		!slices.ContainsFunc(row.Cells, func(text string) bool { return strings.HasPrefix(cell.Fold(text), "total") })
}

// hasDigitsOfDate passes "Jnu 5, 2024", and neither "Total 2024" nor "Mean 2020-2024".
func hasDigitsOfDate(text string) bool {
	digits := 0
	for _, r := range text {
		if unicode.IsDigit(r) {
			digits++
		}
	}
	return digits > len("2024") && len(text) <= shortCell && !strings.HasSuffix(text, ":")
}

func (t *Table) repeatsHeader(row *source.Row) bool {
	return slices.ContainsFunc(t.head[max(0, len(t.head)-mostHeaderRows):], func(head sampled) bool { return slices.Equal(head.Cells, row.Cells) })
}

func (t *Table) setAside(row *source.Row) {
	if t.skipped.words == 0 {
		t.skipped.firstNote = row.Line
	}
	switch s := &t.skipped; {
	case t.repeatsHeader(row):
		s.headers++
	case strings.HasPrefix(row.Cell(0), "# ") || !slices.ContainsFunc(row.Cells, func(text string) bool { return !cell.IsMissing(text) }):
		s.notes++
	case s.words > 0:
		s.words++
	case t.Date != None:
		s.words, s.firstWords = 1, source.AtLine(row.Line, cmp.Or(row.Damage, t.dates.explain(row.Cell(t.Date))))
	default:
		s.words, s.firstWords = 1, source.AtLine(row.Line, fmt.Errorf("it holds %.40q among the values: correct or remove it", row.Cell(0)))
	}
}

func (t *Table) take(row *Row, unheaded []int, visit func(*Row) error) error {
	if s := &t.skipped; s.words > 0 {
		if err := s.bad.Add(s.words, s.firstWords); err != nil {
			return err
		}
		s.words = 0
	}
	err := t.checkShape(row.Row, unheaded)
	if err == nil {
		row.Err = nil
		if err = visit(row); err == nil {
			return nil
		}
		err = source.AtLine(row.Line, err)
	}
	return t.skipped.bad.Add(1, err)
}

func (t *Table) fitsWidth(row *source.Row) bool {
	width := len(row.Cells)
	if t.grid.Ragged || width == t.headerWidth {
		return true
	}
	// A separator may end the header and not the rows, or the rows and not the header.
	if width < t.headerWidth {
		return !slices.ContainsFunc(t.Columns[width:], func(c Column) bool { return c.Name != "" || c.Kind != cell.Blank })
	}
	return width == t.usualWidth && !slices.ContainsFunc(row.Cells[t.headerWidth:], func(text string) bool { return text != "" })
}

// unheaded lists the columns into which only a bare decimal comma would push a
// value. The first may go without a header, as a table's row numbers do.
func (t *Table) unheaded() []int {
	if !t.Headed || t.grid.Separator != ',' {
		return nil
	}
	return slices.DeleteFunc(t.Where(func(c Column) bool { return c.Name == "" && c.Kind != cell.Dated }), func(column int) bool { return column == 0 })
}

// checkShape catches a separator inside a number, which shifts the cells after it, and lines run together.
func (t *Table) checkShape(row *source.Row, unheaded []int) error {
	if row.Damage != nil {
		return source.AtLine(row.Line, row.Damage)
	}
	if !t.fitsWidth(row) {
		return fmt.Errorf("line %d has %s, not %d: mend or remove it", row.Line, render.Count(len(row.Cells), "field"), t.headerWidth)
	}
	for _, column := range unheaded {
		if text := row.Cell(column); startsWithDigit(text) && cell.IsNumber(text) {
			return source.AtLine(row.Line, fmt.Errorf("field %d holds %.40q, but its column has no header: give it one, or remove it", column+1, text))
		}
	}
	return nil
}

// Remarks says, after Scan, how the cells were read and which rows were not.
func (t *Table) Remarks() (remarks []string) {
	if t.dates.format > cell.Plain {
		remarks = append(remarks, "dates are "+t.dates.format.String())
	}
	if t.numbers.mark == cell.Comma {
		remarks = append(remarks, "numbers have a decimal comma")
	}
	if !t.Headed {
		remarks = append(remarks, "no header")
	}
	for _, rows := range []struct {
		count int
		what  string
	}{{len(t.head) - t.headerRows, "title row"}, {t.skipped.headers, "repeated header"}, {t.skipped.notes, "note row"}} {
		if rows.count > 0 {
			remarks = append(remarks, render.Count(rows.count, rows.what)+" skipped")
		}
	}
	if t.skipped.firstNote > 0 {
		remarks = append(remarks, fmt.Sprintf("the table ends before line %d", t.skipped.firstNote))
	}
	if t.headerRows > 1 {
		remarks = append(remarks, render.Count(t.headerRows, "header row"))
	}
	return append(remarks, t.skipped.bad.Remarks()...)
}

// HasPercents reports whether Scan met a percent sign.
func (t *Table) HasPercents() bool { return t.numbers.percents }

// IsIntraday reports whether the first rows have several times of day on one date.
func (t *Table) IsIntraday() bool {
	clock := slices.IndexFunc(t.sample[0].Cells, func(text string) bool {
		return startsWithDigit(text) && strings.Contains(text, ":") && cell.KindOf(text) == cell.Word
	})
	if clock == None {
		clock = t.Find(heading.Moment)
	}
	for i := 1; i < len(t.sample); i++ {
		a, b := &t.sample[i-1], &t.sample[i]
		one, ok := t.dates.read(a.Cell(t.Date))
		if other, _ := t.dates.read(b.Cell(t.Date)); ok && one == other && (a.Cell(t.Date) != b.Cell(t.Date) || a.Cell(clock) != b.Cell(clock)) {
			return true
		}
	}
	return false
}
