// Package calendar knows on which days a series should have a price.
package calendar

import (
	"slices"
	"time"

	"github.com/rickar/cal/v2/ecb"

	"github.com/tailwatch/tailwatch/market"
)

// Name selects the trading days of a week and a year.
type Name string

// The calendars.
const (
	Weekdays Name = "weekdays"
	EveryDay Name = "everyday"
	TARGET   Name = "target"
)

// Names lists the calendars that a configuration may ask for.
func Names() []Name { return []Name{Weekdays, EveryDay, TARGET} }

// unexplainedAbsence is the shortest run of weekdays that is not taken for a
// holiday when nothing says which days are holidays.
const unexplainedAbsence = 5

// Calendar is a named calendar less a list of holidays. Without a name it is
// Weekdays; with neither it also forgives absences shorter than a week.
type Calendar struct {
	Name     Name
	Holidays []market.Date
}

// Missing returns the number of trading days strictly between two dates, and
// the first of them.
func (c Calendar) Missing(after, before market.Date) (count int, first market.Date) {
	for day := before - 1; day > after; day-- {
		if c.trades(day) {
			count, first = count+1, day
		}
	}
	if count < c.shortestGap() {
		return 0, 0
	}
	return count, first
}

// Due returns the day by whose end a price later than last should have come.
func (c Calendar) Due(last market.Date) market.Date {
	for missed := 0; missed < c.shortestGap(); {
		if last++; c.trades(last) {
			missed++
		}
	}
	return last
}

func (c Calendar) shortestGap() int {
	if c.Name == "" && len(c.Holidays) == 0 {
		return unexplainedAbsence
	}
	return 1
}

func (c Calendar) trades(day market.Date) bool {
	weekday := day.Time().Weekday()
	switch {
	case c.Name != EveryDay && (weekday == time.Saturday || weekday == time.Sunday):
		return false
	case c.Name == TARGET && targetIsClosed(day):
		return false
	}
	return !slices.Contains(c.Holidays, day)
}

// targetIsClosed knows the six yearly closing days that hold since 2000, and
// how 1999 and 2001 differed from them.
func targetIsClosed(day market.Date) bool {
	year, month, dayOfMonth := day.Time().Date()
	if month == time.December && dayOfMonth == 31 {
		return year == 1999 || year == 2001
	}
	for _, holiday := range ecb.Holidays {
		if year < 2000 && holiday != ecb.NewYear && holiday != ecb.ChristmasDay {
			continue
		}
		// Calc gives local midnight, which the start of summer time can move to the day before.
		if actual, _ := holiday.Calc(year); market.DateOf(actual.Add(12*time.Hour)) == day {
			return true
		}
	}
	return false
}
