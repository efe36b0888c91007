package market

import (
	"fmt"
	"time"
)

// Date is a calendar day with no time or zone, counted from 1970-01-01.
// Dates compare with < and differ by whole days.
type Date int32

const secondsPerDay = 24 * 60 * 60

// DateOf returns the day that t shows in its own zone.
func DateOf(t time.Time) Date {
	year, month, day := t.Date()
	return Date(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}

// ParseDate reads YYYY-MM-DD, alone or at the start of a timestamp. The date
// counts as written: a close at 23:30-05:00 belongs to that day, not to the
// next one in UTC.
func ParseDate(text string) (Date, error) {
	const length = len(time.DateOnly)
	day, err := time.Parse(time.DateOnly, text[:min(len(text), length)])
	if err != nil || !isTimeOfDay(text[length:]) {
		return 0, fmt.Errorf("date %.40q is not a day of the calendar written as YYYY-MM-DD, or a timestamp that starts with one", text)
	}
	return DateOf(day), nil
}

// isTimeOfDay reports whether what follows a date is nothing, or starts as the
// rest of a timestamp does.
func isTimeOfDay(rest string) bool {
	const length = len("T15:04")
	if rest == "" {
		return true
	}
	if len(rest) < length || rest[0] != 'T' && rest[0] != 't' && rest[0] != ' ' {
		return false
	}
	_, err := time.Parse("15:04", rest[1:length])
	return err == nil
}

// Time returns midnight UTC at the start of the day.
func (d Date) Time() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

// String writes the date as YYYY-MM-DD.
func (d Date) String() string { return d.Time().Format(time.DateOnly) }

// MarshalText writes the date as YYYY-MM-DD.
func (d Date) MarshalText() ([]byte, error) { return d.Time().AppendFormat(nil, time.DateOnly), nil }

// UnmarshalText reads what ParseDate reads.
func (d *Date) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDate(string(text))
	return err
}
