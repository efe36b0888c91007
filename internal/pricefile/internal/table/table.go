// Package table finds the table in a file, between its titles and its notes,
// and reads its cells as the whole file shows that they are written.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/heading"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/source"
	"github.com/tailwatch/tailwatch/internal/suggest"
)

// Options settle what a file leaves open.
type Options struct {
	DateFormat  cell.Format
	Decimal     cell.Mark
	Sheet       string
	SkipBadRows bool
	// Undated, if set, can tell from a file's first two rows that it has no dates, whatever its header says.
	Undated func(header, first []string) bool
	// Progress shows a bar, if it is a terminal.
	Progress io.Writer
}

// None stands for a column that a table lacks.
const None = -1

// Column is what the header and the first rows say of a column.
type Column struct {
	heading.Heading
	// Name is "" for a column with no header.
	Name string
	// Owner is the series that a second header row gives it to.
	Owner string
	// Kind is Numeric, Dated, Word or, if the first rows have no values, Blank.
	Kind cell.Kind
}

// Table is a file's table, found and not yet read.
type Table struct {
	Columns []Column
	// Date is the column that dates a row, or None. Tables side by side have others too.
	Date int
	// HeaderLine is the line of the header or, if Headed is unset, of the first row.
	HeaderLine int
	Headed     bool

	grid    *source.Grid
	options Options
	// head is the rows above the table's first, and sample is the first rows.
	head, sample []sampled
	headerRows   int
	// A row has as many cells as the header, or as most rows have.
	headerWidth, usualWidth int

	dates   dateReader
	numbers numberReader
	skipped skipped
}

// ErrNoValues is the error for a file with no table.
var ErrNoValues = errors.New("it holds no values")

// Find returns the table of a file. Of a workbook's sheets it takes the first
// with a dated table of some length, or else the one with most rows.
func Find(file *source.File, options Options) (*Table, error) {
	const enough = 10
	var best *Table
	var failure error
	for grid, err := range file.Grids(options.Sheet, options.Progress) {
		if err != nil {
			return nil, err
		}
		t := &Table{grid: grid, options: options}
		switch err := t.locate(); {
		case err != nil:
			failure = cmp.Or(failure, err)
		case t.Date != None && len(t.sample) >= enough:
			return t, nil
		case best == nil || t.Date != None && best.Date == None || (t.Date == None) == (best.Date == None) && len(t.sample) > len(best.sample):
			best = t
		}
	}
	if best == nil {
		return nil, cmp.Or(failure, ErrNoValues)
	}
	return best, nil
}

// Format names the file's format.
func (t *Table) Format() string { return t.grid.Format }

// Capacity is about the most values that so many columns can hold.
func (t *Table) Capacity(columns int) int { return min(t.grid.Lines*columns, t.grid.Size/4) }

// Find returns the column with the first of the meanings that the table has, or None.
func (t *Table) Find(meanings ...heading.Meaning) int { return t.FindAmong(t.All(), meanings...) }

// FindAmong is Find for some of the columns.
func (t *Table) FindAmong(columns []int, meanings ...heading.Meaning) int {
	for _, meaning := range meanings {
		best := None
		for _, i := range columns {
			if c := t.Columns[i]; c.Meaning == meaning && c.Kind != cell.Dated && (best == None || c.Rank < t.Columns[best].Rank) {
				best = i
			}
		}
		if best != None {
			return best
		}
	}
	return None
}

// All lists the columns.
func (t *Table) All() []int {
	columns := make([]int, len(t.Columns))
	for i := range columns {
		columns[i] = i
	}
	return columns
}

// Where lists the columns that pass a test.
func (t *Table) Where(test func(Column) bool) []int {
	return slices.DeleteFunc(t.All(), func(i int) bool { return !test(t.Columns[i]) })
}

// Others lists the headed columns that are not among those given.
func (t *Table) Others(given ...int) []int {
	taken := make(map[int]bool, len(given))
	for _, column := range given {
		taken[column] = true
	}
	return slices.DeleteFunc(t.All(), func(i int) bool { return taken[i] || t.Headed && t.Columns[i].Name == "" })
}

// Named finds the columns that --column asks for: as typed, or else folded, or else by number.
func (t *Table) Named(name string) ([]int, error) {
	if columns := t.Where(func(c Column) bool { return c.Name == name }); len(columns) > 0 {
		return columns, nil
	}
	folded := cell.Fold(name)
	if columns := t.Where(func(c Column) bool { return folded != "" && cell.Fold(c.Name) == folded }); len(columns) > 0 {
		return columns, nil
	}
	if number, err := strconv.Atoi(name); err == nil && 1 <= number && number <= len(t.Columns) {
		return []int{number - 1}, nil
	}
	if !t.Headed {
		return nil, fmt.Errorf("it has no header, so --column takes a number from 1 to %d", len(t.Columns))
	}
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = c.Name
	}
	return nil, fmt.Errorf("it has no column %q, which --column asks for; the nearest is %.40q", name, suggest.Nearest(name, names))
}

// CheckUnique refuses a header that two columns of one series share, if one of them is read.
func (t *Table) CheckUnique(read []int) error {
	key := func(c Column) [2]string { return [2]string{c.Owner, strings.ToLower(c.Name)} }
	count := map[[2]string]int{}
	for _, c := range t.Columns {
		if c.Kind != cell.Dated {
			count[key(c)]++
		}
	}
	for _, i := range read {
		if i != None && t.Columns[i].Name != "" && t.Columns[i].Kind != cell.Dated && count[key(t.Columns[i])] > 1 {
			return fmt.Errorf("more than one column is headed %.40q: rename or remove the others", t.Columns[i].Name)
		}
	}
	return nil
}

// List names the first few columns for the user, each name once.
func (t *Table) List(columns ...int) string {
	var names []string
	seen := map[string]bool{}
	for _, i := range columns {
		name := "column " + strconv.Itoa(i+1)
		if t.Columns[i].Name != "" {
			name = fmt.Sprintf("%.40q", t.Columns[i].Name)
		}
		if !seen[name] {
			seen[name], names = true, append(names, name)
		}
	}
	return Few(names)
}

// Few joins the first few names, and counts the rest.
func Few(names []string) string {
	const most = 6
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// Sample returns the cells of a column in the first rows.
func (t *Table) Sample(column int) []string {
	cells := make([]string, len(t.sample))
	for i := range t.sample {
		cells[i] = t.sample[i].Cell(column)
	}
	return cells
}

// SampleNumbers is Sample under the likelier decimal mark, with NaN for what is
// no number. It serves to tell what a column is, and not to read it.
func (t *Table) SampleNumbers(column int) []float64 {
	cells, mark := t.Sample(column), cmp.Or(t.options.Decimal, cell.Point)
	for _, text := range cells {
		if only, _ := cell.Evidence(text); only != 0 {
			mark = only
			break
		}
	}
	numbers := make([]float64, len(cells))
	for i, text := range cells {
		if value, ok := cell.Number(text, mark); ok {
			numbers[i] = value
		} else {
			numbers[i] = math.NaN()
		}
	}
	return numbers
}

// CountsRows reports whether a column holds 0, 1, 2 and so on, from any start.
func (t *Table) CountsRows(column int) bool {
	numbers, steps := t.SampleNumbers(column), 0
	for i := 1; i < len(numbers); i++ {
		if numbers[i] == numbers[i-1]+1 && numbers[i] == math.Trunc(numbers[i]) {
			steps++
		}
	}
	return steps > 0 && 10*steps >= 8*(len(numbers)-1)
}

// NewestFirst reports whether the first rows run back in time, under any reading of their dates.
func (t *Table) NewestFirst() bool {
	var steps dateSteps
	for _, text := range t.Sample(t.Date) {
		readings := cell.ReadDate(text)
		steps.add(&readings)
	}
	likeliest := slices.Index(steps.near[:], slices.Max(steps.near[:]))
	return 2*steps.back[likeliest] > steps.near[likeliest]
}
