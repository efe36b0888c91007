package calendar_test

import (
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/rickar/cal/v2"

	"github.com/tailwatch/tailwatch/internal/calendar"
	"github.com/tailwatch/tailwatch/internal/demo"
	"github.com/tailwatch/tailwatch/market"
)

var target = calendar.Calendar{Name: calendar.TARGET}

func date(t *testing.T, text string) market.Date {
	t.Helper()
	day, err := market.ParseDate(text)
	if err != nil {
		t.Fatal(err)
	}
	return day
}

// closedWeekdays lists the weekdays of a year on which TARGET is closed.
func closedWeekdays(t *testing.T, year string) string {
	t.Helper()
	var closed []string
	for day := date(t, year+"-01-01"); day <= date(t, year+"-12-31"); day++ {
		weekday := day.Time().Weekday()
		if missing, _ := target.Missing(day-1, day+1); missing == 0 && weekday != time.Saturday && weekday != time.Sunday {
			closed = append(closed, day.String()[len("2006-"):])
		}
	}
	return strings.Join(closed, " ")
}

func TestTARGETHolidays(t *testing.T) {
	for year, want := range map[string]string{
		"1999": "01-01 12-31",
		"2000": "04-21 04-24 05-01 12-25 12-26",
		"2001": "01-01 04-13 04-16 05-01 12-25 12-26 12-31",
		"2022": "04-15 04-18 12-26", // a holiday on a weekend does not move
		"2024": "01-01 03-29 04-01 05-01 12-25 12-26",
		"2038": "01-01 04-23 04-26", // the latest Easter there can be
	} {
		if got := closedWeekdays(t, year); got != want {
			t.Errorf("%s: closed on %s, want %s", year, got, want)
		}
	}
}

// The ECB has published its reference rates on every TARGET day, and no other.
func TestTARGETDaysAreThoseOfTheECBsRates(t *testing.T) {
	prices, err := demo.Prices()
	if err != nil {
		t.Fatal(err)
	}
	prices = slices.DeleteFunc(prices, func(p market.Price) bool { return p.Series != "EURUSD" })
	if len(prices) < 7000 {
		t.Fatalf("only %d rates", len(prices))
	}
	for i, price := range prices[1:] {
		last := prices[i].Date
		if missing, _ := target.Missing(last, price.Date); missing > 0 || target.Due(last) != price.Date {
			t.Errorf("the rate after %s is of %s, and was due on %s", last, price.Date, target.Due(last))
		}
	}
}

// In Lima, summer time began at the very start of 1990.
func TestTheMachinesZoneChangesNothing(t *testing.T) {
	defer func(zone *time.Location) { cal.DefaultLoc = zone }(cal.DefaultLoc)
	lima, err := time.LoadLocation("America/Lima")
	if err != nil {
		t.Fatal(err)
	}
	cal.DefaultLoc = lima
	if got := closedWeekdays(t, "1990"); got != "01-01 12-25" {
		t.Errorf("closed on %s", got)
	}
}

func TestMissingAndDue(t *testing.T) {
	holidays := []market.Date{date(t, "2024-07-04"), date(t, "2024-07-06")}
	const wednesday, monday = "2024-07-03", "2024-07-08"
	for name, c := range map[string]struct {
		calendar   calendar.Calendar
		missing    int
		first, due string
	}{
		"weekdays":            {calendar.Calendar{Name: calendar.Weekdays}, 2, "2024-07-04", "2024-07-04"},
		"every day":           {calendar.Calendar{Name: calendar.EveryDay}, 4, "2024-07-04", "2024-07-04"},
		"holidays alone":      {calendar.Calendar{Holidays: holidays}, 1, "2024-07-05", "2024-07-05"},
		"every day, but some": {calendar.Calendar{Name: calendar.EveryDay, Holidays: holidays}, 2, "2024-07-05", "2024-07-05"},
		"TARGET, but some":    {calendar.Calendar{Name: calendar.TARGET, Holidays: holidays}, 1, "2024-07-05", "2024-07-05"},
		"none":                {calendar.Calendar{}, 0, "1970-01-01", "2024-07-10"},
	} {
		missing, first := c.calendar.Missing(date(t, wednesday), date(t, monday))
		if due := c.calendar.Due(date(t, wednesday)); missing != c.missing || first.String() != c.first || due.String() != c.due {
			t.Errorf("%s: %d missing from %s, and due on %s", name, missing, first, due)
		}
	}
}
