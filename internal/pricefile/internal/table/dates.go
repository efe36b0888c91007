package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/source"
	"github.com/tailwatch/tailwatch/market"
)

// enoughVotes ends a survey early. A later cell that disagrees is still refused when it is read.
const enoughVotes = 1000

// example is a cell that a message can point to.
type example struct {
	text string
	line int
}

// dateSurvey counts the cells that each format can read.
type dateSurvey struct {
	dateSteps
	undotted bool
	// doubt is the first cell that is different days in different formats.
	doubt example
}

func (s *dateSurvey) add(text string, line int) {
	readings := cell.ReadDate(text)
	first := readings.First()
	if first == cell.NoFormat || readings.Doubtful {
		return
	}
	s.dateSteps.add(&readings)
	s.undotted = s.undotted || !readings.Dotted
	for format := first + 1; format < cell.Formats && s.doubt.line == 0; format++ {
		if day, ok := readings.In(format); ok && day != s.last[first] {
			s.doubt = example{text, line}
		}
	}
}

func (s *dateSurvey) settled() bool { return s.most() >= enoughVotes && len(s.leaders()) == 1 }

// leaders are the formats that read most cells. Where the year has two digits,
// 24/01/02 fits either end, but only the right end makes days follow each other.
func (s *dateSurvey) leaders() (formats []cell.Format) {
	const longestMonth = 31
	count, yearLast := s.count, max(s.near[cell.DayFirst], s.near[cell.MonthFirst])
	if yearLast > 2*s.near[cell.YearFirst] {
		count[cell.YearFirst] = 0
	} else if s.near[cell.YearFirst] > max(2*yearLast, longestMonth) {
		count[cell.DayFirst], count[cell.MonthFirst] = 0, 0
	}
	for format := range cell.Formats {
		if count[format] > 0 && count[format] == slices.Max(count[:]) {
			formats = append(formats, format)
		}
	}
	return formats
}

// decide takes the format that the user gave, if any, and the one that the header states.
func (s *dateSurvey) decide(given, stated cell.Format) (cell.Format, error) {
	leaders := s.leaders()
	switch {
	case len(leaders) == 0:
		return given, nil
	case given != cell.NoFormat && (isOrder(given) == isOrder(leaders[0]) && leaders[0] != cell.Plain || s.count[given] > 0):
		return given, nil
	case len(leaders) == 1 || s.doubt.line == 0 || leaders[0] == cell.Plain:
		return leaders[0], nil
	case slices.Contains(leaders, stated):
		return stated, nil
	case !s.undotted && leaders[0] == cell.DayFirst && s.near[cell.YearFirst] <= s.near[cell.DayFirst]:
		return cell.DayFirst, nil // no country writes the month first with points
	}
	readings := cell.ReadDate(s.doubt.text)
	one, _ := readings.In(leaders[0])
	other, _ := readings.In(leaders[1])
	return 0, source.AtLine(s.doubt.line, fmt.Errorf("the date %.40q may be %s or %s, and no other date settles it: give --date-format %s or --date-format %s",
		s.doubt.text, one, other, flagOf[leaders[0]], flagOf[leaders[1]]))
}

var flagOf = [cell.Formats]string{cell.DayFirst: "dmy", cell.MonthFirst: "mdy", cell.YearFirst: "ymd", cell.Serial: "excel", cell.Unix: "unix"}

func isOrder(f cell.Format) bool { return cell.DayFirst <= f && f <= cell.YearFirst }

// dateReader reads dates in one format.
type dateReader struct {
	format   cell.Format
	given    bool
	from1904 bool
	// A long table has each date many times in a row.
	lastText string
	last     market.Date
}

const daysFrom1900To1904 = 1462

func (d *dateReader) read(text string) (market.Date, bool) {
	if text == d.lastText && text != "" {
		return d.last, true
	}
	readings := cell.ReadDate(text)
	day, ok := readings.In(d.format)
	if !ok && d.given && isOrder(d.format) {
		day, ok = readings.In(cell.Plain)
	}
	if !ok || (readings.Doubtful || readings.Eastern && d.format == cell.Unix) && !d.given {
		return 0, false
	}
	if d.format == cell.Serial && d.from1904 {
		day += daysFrom1900To1904
	}
	d.lastText, d.last = text, day
	return day, true
}

// explain says why read failed.
func (d *dateReader) explain(text string) error {
	readings := cell.ReadDate(text)
	switch other := readings.First(); {
	case text == "":
		return errors.New("it has no date: give it one")
	case readings.Period != "" && (d.format == cell.NoFormat || d.given):
		return fatal{fmt.Errorf("the date %.40q has no day, so the rows are %s, not daily: download daily prices", text, readings.Period)}
	case readings.Doubtful && other != cell.NoFormat && d.format == cell.NoFormat:
		return fatal{fmt.Errorf("the date %.40q is a bare number of six digits: give --date-format ymd, dmy or mdy", text)}
	case readings.Eastern && d.format == cell.Unix:
		return fatal{fmt.Errorf("the time %.40q is a Sunday in UTC and may be a local Monday's midnight, which would date every row a day early: "+
			"write the dates as YYYY-MM-DD, or give --date-format unix to date them in UTC", text)}
	case other == cell.NoFormat || readings.Doubtful || other == cell.YearFirst || other == cell.Unix:
		return fmt.Errorf("the date %.40q is not a day of the calendar in a known form: write it as YYYY-MM-DD", text)
	case d.given && isOrder(other) == isOrder(d.format):
		return fmt.Errorf("the date %.40q does not fit --date-format %s: correct one of them", text, flagOf[d.format])
	case other == cell.Serial || d.format == cell.Serial:
		return fatal{fmt.Errorf("the date %.40q is not written as the others are (%s): a spreadsheet has converted only some dates, and may have swapped their days and months, so read the original file",
			text, d.format)}
	default:
		order := cmp.Or(flagOf[d.format], flagOf[other])
		return fatal{fmt.Errorf("the date %.40q is written %s, and the others %s: write them all one way, or give --date-format %s", text, other, d.format, order)}
	}
}
