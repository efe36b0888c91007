package table

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/heading"
	"github.com/tailwatch/tailwatch/internal/render"
)

// mostHeaderRows is how far above the table its header may be.
const mostHeaderRows = 20

// headerSearch looks among the rows above a table.
type headerSearch struct {
	*Table
	// values are the columns that a header must name.
	values []int
}

func (t *Table) findHeader() {
	s := headerSearch{t, t.Where(func(c Column) bool { return c.Kind == cell.Numeric })}
	if len(s.values) == 0 {
		s.values = t.Where(func(c Column) bool { return c.Kind != cell.Dated })
	}
	s.takeNumberedHeader()
	s.shiftOverRowNames()
	base := s.baseRow()
	s.giveBackDamagedRows(base)
	t.HeaderLine, t.headerWidth = t.sample[0].Line, t.usualWidth
	if base == None {
		return
	}
	top := base
	for top > 0 && base-top < mostHeaderRows && !t.head[top].AfterBlank {
		top--
	}
	block := t.head[top:]
	fields := s.fieldRow(block, base-top)
	t.Headed, t.HeaderLine, t.headerWidth, t.headerRows = true, block[fields].Line, len(block[fields].Cells), len(t.head)-base
	s.name(&block[fields], &t.head[base])
	if s.findOwners(block, fields) || fields != base-top {
		t.headerRows = max(t.headerRows, len(block)-fields, 2)
	}
}

// takeNumberedHeader finds the ",0" that stands over the row numbers of a table with no dates.
func (s *headerSearch) takeNumberedHeader() {
	if s.Date == None && len(s.head) == 0 && len(s.sample) > 1 && s.isNumberedHeader(&s.sample[0]) && s.sample[1].Cell(0) == "0" {
		s.head, s.sample = s.sample[:1], s.sample[1:]
	}
}

// isNumberedHeader finds a first row such as ",7203,6758", whose names are whole numbers.
func (s *headerSearch) isNumberedHeader(row *sampled) bool {
	return row.Cell(max(s.Date, 0)) == "" && !slices.ContainsFunc(row.Cells, func(text string) bool { return cell.IsNumber(text) && !cell.IsWhole(text) })
}

// shiftOverRowNames mends a header that has no cell for the names of rows, as R
// writes it. A bare decimal comma makes every row too long as well, and must not pass.
func (s *headerSearch) shiftOverRowNames() {
	if len(s.head) == 0 || s.grid.Ragged {
		return
	}
	row := &s.head[len(s.head)-1]
	if len(row.Cells) != s.usualWidth-1 || s.Columns[s.usualWidth-1].Kind == cell.Blank || row.headsDates(s.Date) || row.has(cell.Numeric) {
		return
	}
	hasPoints := slices.ContainsFunc(s.Sample(s.usualWidth-1), func(text string) bool { return strings.Contains(text, ".") })
	if s.Date == 0 && (s.grid.Separator != ',' || hasPoints) || s.Date != 0 && (row.headsDates(s.Date-1) || s.CountsRows(0)) {
		row.Cells, row.kinds = slices.Insert(row.Cells, 0, ""), slices.Insert(row.kinds, 0, cell.Blank)
	}
}

// covers reports whether a row has a cell over at least half of the values.
func (s *headerSearch) covers(cells []string) bool {
	named := 0
	for _, column := range s.values {
		if column < len(cells) && cells[column] != "" {
			named++
		}
	}
	return 2*named >= len(s.values)
}

func (s *headerSearch) hasValues(row *sampled) bool {
	return slices.ContainsFunc(s.values, func(column int) bool { return row.kind(column) == cell.Numeric })
}

// labelled reports whether a row says that it holds the names of series.
func (s *headerSearch) labelled(row *sampled) bool {
	label := row.heading(max(s.Date, 0))
	return s.Date != None && (label.Is(heading.Symbol, heading.Series) || label.Is(heading.Label) && slices.Contains([]string{"seriesid", "code"}, cell.Fold(row.Cell(s.Date))))
}

// baseRow returns the row of the head that is most like a header, the lowest of equals, or None.
func (s *headerSearch) baseRow() int {
	best, most := None, 0
	for i := len(s.head) - 1; i >= max(0, len(s.head)-mostHeaderRows); i-- {
		if merit := s.merit(i); merit > most {
			best, most = i, merit
		}
	}
	// Many rows whose dates are damaged may lie between the header and the first good one.
	for i := len(s.head) - mostHeaderRows - 1; i >= 0 && best == None; i-- {
		if s.head[i].headsDates(s.Date) && s.covers(s.head[i].Cells) {
			best = i
		}
	}
	return best
}

func (s *headerSearch) merit(i int) int {
	row := &s.head[i]
	cells := row.Cells
	if len(s.Where(func(c Column) bool { return c.Kind == cell.Dated })) > 1 && !row.headsDates(s.Date) && s.distinct(s.filled(row), nil) {
		cells = s.filled(row) // of tables side by side, each may have its name over its dates
	}
	switch {
	case row.Damage != nil:
		return 0
	case row.headsDates(s.Date) && (s.covers(cells) || s.fields(row) > 0):
		return 5
	case !s.covers(cells) || row.has(cell.Dated) || s.looksDamaged(&row.Row) && s.Date != None && !row.has(cell.Word) && (i > 0 || !s.isNumberedHeader(row)):
		return 0
	case s.labelled(row):
		return 4
	case s.hasValues(row) && (i > 0 || !s.isNumberedHeader(row)):
		return 0
	case s.fields(row) > 0:
		return 3
	case s.distinct(cells, nil):
		return 2
	}
	return 1
}

// giveBackDamagedRows returns to the table a first row whose date is damaged, so that it is not lost as a title.
func (s *headerSearch) giveBackDamagedRows(base int) {
	for i := base + 1; i < len(s.head); i++ {
		row := &s.head[i]
		underHeader := base != None && (s.Date == None || s.head[base].headsDates(s.Date))
		if underHeader && s.hasValues(row) || s.looksDamaged(&row.Row) && (base != None || i == len(s.head)-1) {
			s.head = s.head[:i]
			return
		}
	}
}

func (s *headerSearch) fields(row *sampled) (count int) {
	for column := range row.Cells {
		if column != s.Date && row.heading(column).IsField() {
			count++
		}
	}
	return count
}

// fieldRow returns the row that says "close" and "volume", where the base row names series.
func (s *headerSearch) fieldRow(block []sampled, base int) int {
	if block[base].headsDates(s.Date) && slices.ContainsFunc(s.values, func(column int) bool {
		return block[base].heading(column).Is(heading.Adjusted, heading.Close, heading.Return, heading.PnL, heading.Loss)
	}) {
		return base
	}
	best := base
	for i := range block {
		if row := &block[i]; !s.hasValues(row) && s.fields(row) > s.fields(&block[best]) && s.covers(s.filled(row)) {
			best = i
		}
	}
	return best
}

// filled repeats each cell over the blank ones to its right, as a merged cell spans them.
func (s *headerSearch) filled(row *sampled) []string {
	cells, last := make([]string, len(s.Columns)), ""
	for column := range cells {
		last = cmp.Or(row.Cell(column), last)
		cells[column] = last
	}
	return cells
}

// distinct reports whether the cells, each with the name under it if any, tell the values apart.
func (s *headerSearch) distinct(cells []string, under []Column) bool {
	seen := map[[2]string]bool{}
	for _, column := range s.values {
		var key [2]string
		if column < len(cells) {
			key[0] = cells[column]
		}
		if under != nil {
			key[1] = under[column].Name
		}
		if seen[key] {
			return false
		}
		seen[key] = true
	}
	return true
}

func (s *headerSearch) name(fields, base *sampled) {
	for len(s.Columns) < len(fields.Cells) {
		s.Columns = append(s.Columns, Column{})
	}
	filled := s.filled(fields)
	sideBySide := len(s.Where(func(c Column) bool { return c.Kind == cell.Dated })) > 1 && !base.headsDates(s.Date)
	for i := range s.Columns {
		c := &s.Columns[i]
		c.Name = fields.Cell(i)
		switch {
		case c.Kind == cell.Dated && fields != base:
			c.Name = ""
		case c.Name == "" && (fields != base && base.Cell(i) != "" || sideBySide && c.Kind == cell.Numeric):
			c.Name = filled[i]
		case fields != base && c.Kind == cell.Word:
			c.Name = cmp.Or(base.Cell(i), c.Name)
		}
		for _, row := range s.head[len(s.head)-s.headerRows:] {
			if c.Kind == cell.Dated && row.headsDates(i) {
				c.Name = row.Cell(i)
			}
		}
		c.Name = cleanName(c.Name)
		c.Heading = heading.Of(c.Name)
	}
	if len(s.Columns) > 0 && len(s.head) > 0 && strings.HasPrefix(s.Columns[0].Name, "# ") {
		s.Columns[0].Name = s.Columns[0].Name[2:] // as NumPy writes a header
	}
}

// findOwners finds the row that names the series of each field.
func (s *headerSearch) findOwners(block []sampled, fields int) bool {
	if s.fields(&block[fields]) == 0 {
		return false
	}
	repeated, best := !s.distinct(nil, s.Columns), None
	for i := range block {
		row := &block[i]
		if cells := s.filled(row); i == fields || row.has(cell.Dated) || !s.covers(cells) || !s.distinct(cells, s.Columns) {
			continue
		}
		if s.labelled(row) && s.covers(row.Cells) {
			best = i
			break
		}
		if repeated && (best == None || i < fields || row.headsDates(s.Date) && s.covers(row.Cells)) {
			best = i
		}
	}
	if best == None {
		return false
	}
	for i, owner := range s.filled(&block[best]) {
		if s.Columns[i].Kind != cell.Dated {
			s.Columns[i].Owner = cleanName(owner)
		}
	}
	return true
}

// cleanName gives a name one spelling, however it was saved.
func cleanName(text string) string {
	return strings.Clone(norm.NFC.String(render.FromCell(text)))
}
