package table

import (
	"cmp"
	"slices"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/heading"
	"github.com/tailwatch/tailwatch/market"
)

// nearDays is the longest usual step between trading days.
const nearDays = 5

// dateColumn is the evidence that a column holds dates.
type dateColumn struct {
	column  int
	heading heading.Heading
	// written counts the cells shaped as dates, and numbers those that are numbers.
	written, numbers int
	// Under the best reading of the numbers as dates: how many are dates, how many
	// follow the one before closely, and how many repeat it.
	bare, near, same int
}

// findDates lists the columns of dates, the one that dates a row first. It
// marks as Dated their cells that are bare numbers.
func findDates(rows []sampled, width int, given cell.Format) (columns []int) {
	valued := 0
	for _, row := range rows {
		if row.has(cell.Numeric) {
			valued++
		}
	}
	all := make([]dateColumn, width)
	for column := range all {
		all[column] = weighDates(rows, column)
	}
	for _, c := range chooseDates(all, valued, given) {
		columns = append(columns, c.column)
		for _, row := range rows {
			if row.kind(c.column) != cell.Numeric {
				continue
			}
			if readings := cell.ReadDate(row.Cells[c.column]); readings.First() != cell.NoFormat {
				row.kinds[c.column] = cell.Dated
			}
		}
	}
	return columns
}

func chooseDates(all []dateColumn, valued int, given cell.Format) []dateColumn {
	where := func(test func(dateColumn) bool) []dateColumn {
		return slices.DeleteFunc(slices.Clone(all), func(c dateColumn) bool { return !test(c) })
	}
	isWritten := func(c dateColumn) bool {
		return c.written > 0 && (c.named() || c.written > c.numbers && (2*c.written >= valued || c.written > 10))
	}
	anyWritten := len(where(isWritten)) > 0
	found := where(func(c dateColumn) bool {
		daily := c.near > 0 && 10*c.near >= 8*(c.numbers-1)
		repeating := c.near > 0 && 10*(c.near+c.same) >= 8*(c.numbers-1)
		return isWritten(c) || c.named() && repeating || !anyWritten && (daily || repeating && c.column == 0)
	})
	if len(found) == 0 {
		found = where(func(c dateColumn) bool {
			return c.bare > 0 && 2*c.bare >= c.numbers && (c.heading.Is(heading.Date) || given != cell.NoFormat && (c.named() || c.column == 0))
		})
		found = found[:min(len(found), 1)]
	}
	slices.SortStableFunc(found, func(a, b dateColumn) int { return cmp.Compare(a.preference(), b.preference()) })
	return found
}

func (c dateColumn) named() bool { return c.heading.Is(heading.Date, heading.Moment) }

// preference is lowest for the best word. Among dates under other words, the leftmost is taken.
func (c dateColumn) preference() int {
	if c.heading.Is(heading.Date) {
		return c.heading.Rank
	}
	return 1 << 20
}

func weighDates(rows []sampled, column int) dateColumn {
	const mostAbove = 3
	c, steps := dateColumn{column: column}, dateSteps{}
	var header *sampled
	for i := range rows {
		switch row := &rows[i]; row.kind(column) {
		case cell.Dated:
			c.written++
		case cell.Numeric:
			readings := cell.ReadDate(row.Cells[column])
			c.numbers++
			steps.add(&readings)
		case cell.Word:
			// A header has no values above it but for those of titles, and few of its own.
			if c.written <= mostAbove && steps.most() <= mostAbove && !row.has(cell.Dated) && row.headsDates(column) && (header == nil || c.written == 0) {
				header, c.heading = row, row.heading(column)
				c.written, c.numbers, steps = 0, 0, dateSteps{}
			}
		default:
		}
	}
	for format := range cell.Formats {
		if steps.count[format] > c.bare || steps.count[format] == c.bare && steps.near[format] > c.near {
			c.bare, c.near, c.same = steps.count[format], steps.near[format], steps.same[format]
		}
	}
	return c
}

// dateSteps follows a column under each format.
type dateSteps struct {
	// back counts the near steps that go back in time.
	count, near, back, same [cell.Formats]int
	last                    [cell.Formats]market.Date
}

func (s *dateSteps) add(readings *cell.Readings) {
	for format := range cell.Formats {
		day, ok := readings.In(format)
		if !ok {
			continue
		}
		if step := max(day-s.last[format], s.last[format]-day); s.count[format] > 0 && step == 0 {
			s.same[format]++
		} else if s.count[format] > 0 && step <= nearDays {
			if s.near[format]++; day < s.last[format] {
				s.back[format]++
			}
		}
		s.last[format] = day
		s.count[format]++
	}
}

func (s *dateSteps) most() int { return slices.Max(s.count[:]) }
