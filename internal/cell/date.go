package cell

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/tailwatch/tailwatch/market"
)

// Format is a way of writing dates.
type Format uint8

// The formats.
const (
	NoFormat Format = iota
	// Plain dates can be read in one way only: 2024-01-31, 20240131, 31 Jan 2024.
	Plain
	DayFirst
	MonthFirst
	// YearFirst has a year of two digits.
	YearFirst
	// Serial counts days as spreadsheets do.
	Serial
	// Unix counts seconds, or thousandths and less, from 1970 in UTC.
	Unix
	// Formats is one more than the last format.
	Formats
)

func (f Format) String() string {
	return [Formats]string{"unknown", "in full", "day first", "month first", "year first", "spreadsheet serials", "Unix times, dated in UTC"}[f]
}

// Readings are the days that a cell can mean.
type Readings struct {
	// Shaped is set for what looks like a date, even one that no calendar has.
	Shaped bool
	// Dotted is set for the likes of 31.01.2024.
	Dotted bool
	// Doubtful is set for six digits, which may as well be a year and a month.
	Doubtful bool
	// Eastern is set for a Unix time that is a Sunday in UTC, and Monday's midnight somewhere.
	Eastern bool
	// Period is "monthly", "quarterly" or "yearly" for a date that has no day.
	Period string

	has  uint8
	days [Formats]market.Date
}

// In returns the day that the cell means in a format, if it means one.
func (r *Readings) In(f Format) (market.Date, bool) { return r.days[f], r.has&(1<<f) != 0 }

// First returns the first format in which the cell is a date, or NoFormat.
func (r *Readings) First() Format {
	for f := Plain; f < Formats; f++ {
		if r.has&(1<<f) != 0 {
			return f
		}
	}
	return NoFormat
}

func (r *Readings) set(f Format, day market.Date) { r.has, r.days[f] = r.has|1<<f, day }

func (r *Readings) add(f Format, year, month, day int) {
	if month < 1 || month > 12 || day < 1 {
		return
	}
	if t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC); day <= 28 || t.Day() == day {
		r.set(f, market.Date(t.Unix()/secondsPerDay))
	}
}

const (
	secondsPerDay = 24 * 60 * 60
	longestDate   = 80
	// serialOf1970 is the spreadsheet serial of 1970-01-01.
	serialOf1970 = 25569
	// Serials run from 1908, above any year, to 2099.
	firstSerial, lastSerial = 3000, 73050
)

// ReadDate reads a date, which may have a weekday and a time of day beside it.
// The date counts as written, whatever the time's zone.
func ReadDate(text string) (r Readings) {
	if len(text) == len(time.DateOnly) && text[4] == '-' && text[7] == '-' && IsWhole(text[:4]) && IsWhole(text[5:7]) && IsWhole(text[8:]) {
		r.Shaped = true
		r.add(Plain, whole(text[:4]), whole(text[5:7]), whole(text[8:]))
		return r
	}
	if text == "" || len(text) > longestDate {
		return r
	}
	text = narrow(text)
	if number, fraction, _ := strings.Cut(text, "."); IsWhole(strings.TrimPrefix(number, "-")) && digits(fraction) == len(fraction) {
		r.readBare(number, strings.Trim(fraction, "0") == "")
	} else if parts, ok := splitDate(text); ok {
		r.readParts(parts)
	}
	return r
}

func whole(digits string) (n int) {
	for i := range len(digits) {
		n = 10*n + int(digits[i]-'0')
	}
	return n
}

func isYear(n int) bool { return 1700 <= n && n < 2200 }

var nextYear = time.Now().Year() + 1

// fullYear takes two digits for the latest such year up to the next.
func fullYear(text string) int {
	if len(text) > 2 {
		return whole(text)
	}
	return nextYear - (nextYear-whole(text))%100
}

func (r *Readings) readBare(text string, exact bool) {
	n, err := strconv.ParseInt(text, 10, 64)
	switch size := len(text); {
	case err != nil:
	case size == 4 && isYear(int(n)):
		r.Period = "yearly"
	case size <= 5 && firstSerial <= n && n <= lastSerial:
		r.set(Serial, market.Date(n-serialOf1970))
	case n > 0 && exact && 6 <= size && size <= 8:
		r.readCompact(text)
	case size == 14 && isYear(whole(text[:4])):
		r.readCompact(text[:8])
	case size >= 9 || n == 0 && exact:
		if size == 12 && n > 0 && isYear(whole(text[:4])) {
			r.readCompact(text[:8])
		}
		seconds := float64(n)
		for math.Abs(seconds) > 5e9 { // the year 2128
			seconds /= 1000
		}
		r.set(Unix, market.Date(math.Floor(seconds/secondsPerDay)))
		at := time.Unix(int64(seconds), 0).UTC()
		r.Eastern = at.Weekday() == time.Sunday && at.Hour() >= 11 && at.Unix()%900 == 0
	}
}

// readCompact takes 6 to 8 digits. Seven are eight whose zero a spreadsheet dropped.
func (r *Readings) readCompact(text string) {
	if len(text) == 6 {
		if month := whole(text[4:]); isYear(whole(text[:4])) && 1 <= month && month <= 12 {
			r.Period = "monthly"
		}
		r.Doubtful = true
		r.readNumbers(text[:2], text[2:4], text[4:])
		return
	}
	if len(text) == 8 && isYear(whole(text[:4])) {
		r.readNumbers(text[:4], text[4:6], text[6:])
	}
	if year := len(text) - 4; isYear(whole(text[year:])) {
		r.readNumbers(text[:year-2], text[year-2:year], text[year:])
	}
}

func (r *Readings) readNumbers(a, b, c string) (shaped bool) {
	switch {
	case len(b) > 2:
		return false
	case len(a) == 4 && len(c) <= 2:
		r.add(Plain, whole(a), whole(b), whole(c))
		return true
	case len(a) > 2 || len(c) == 3 || len(c) > 4 || len(c) == 1 && len(a) != 2:
		return false
	}
	if len(c) > 1 {
		r.add(DayFirst, fullYear(c), whole(b), whole(a))
		r.add(MonthFirst, fullYear(c), whole(a), whole(b))
	}
	if len(a) == 2 && len(c) <= 2 {
		r.add(YearFirst, fullYear(a), whole(b), whole(c))
	}
	return true
}

func (r *Readings) readParts(p dateParts) {
	a, b := p.numbers[0], p.numbers[1]
	switch {
	case p.period != "":
		if p.count == 2 && p.month == 0 && len(a)+len(b) <= 6 && (isYear(whole(a)) || isYear(whole(b))) {
			r.Period = p.period
		}
	case p.month == 0 && p.count == 3 && !p.mixed:
		r.Shaped, r.Dotted = r.readNumbers(a, b, p.numbers[2]), p.separator == '.'
	case p.month == 0 && len(a) == 8 && (p.count == 1 && p.timed || p.count == 2 && (len(b) == 4 || len(b) == 6)):
		r.readCompact(a)
		r.Shaped = r.has != 0
	case p.month == 0 && p.count == 2 && (p.separator == '-' || p.separator == '/'):
		if year, month := max(whole(a), whole(b)), min(whole(a), whole(b)); isYear(year) && 1 <= month && month <= 12 {
			r.Period = "monthly"
		}
	case p.month != 0 && p.count == 1 && (len(a) == 2 || isYear(whole(a))):
		r.Period = "monthly"
	case p.month != 0 && p.count == 2:
		if len(a) == 4 {
			a, b = b, a
		}
		if r.Shaped = len(a) <= 2 && (len(b) == 2 || len(b) == 4); r.Shaped {
			r.add(Plain, fullYear(b), p.month, whole(a))
		}
	}
	r.Shaped = r.Shaped || r.Period != ""
}

// ParseFormat reads what --date-format takes. Of a pattern, only the order of
// day, month and year counts.
func ParseFormat(text string) (Format, error) {
	pattern := strings.ToLower(text)
	switch Fold(text) {
	case "":
		if text == "" {
			return NoFormat, nil
		}
	case "dayfirst":
		return DayFirst, nil
	case "monthfirst":
		return MonthFirst, nil
	case "iso", "iso8601", "yearfirst":
		return YearFirst, nil
	case "excel", "serial":
		return Serial, nil
	case "unix":
		return Unix, nil
	}
	if strings.Contains(pattern, "06") { // a layout of Go's
		pattern = strings.NewReplacer("2006", "y", "06", "y", "01", "m", "jan", "m", "02", "d", "1", "m", "2", "d").Replace(pattern)
	}
	day, month, year := strings.IndexAny(pattern, "dej"), strings.IndexAny(pattern, "mb"), strings.IndexAny(pattern, "ya")
	switch {
	case min(day, month, year) < 0 || strings.Trim(pattern[:max(day, month, year)], "dejmbya%/.-, ") != "":
	case day < month && month < year:
		return DayFirst, nil
	case month < day && day < year:
		return MonthFirst, nil
	case year < month && month < day:
		return YearFirst, nil
	}
	return NoFormat, errors.New("give dmy, mdy, ymd, a pattern such as DD/MM/YYYY or %m/%d/%y, excel or unix")
}
