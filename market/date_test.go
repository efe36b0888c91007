package market_test

import (
	"testing"
	"time"

	"github.com/tailwatch/tailwatch/market"
)

func TestParseDate(t *testing.T) {
	for text, want := range map[string]market.Date{
		"1970-01-01": 0, "1969-12-31": -1, "1972-02-29": 2*365 + 59, "2015-01-15": francDay,
		"2015-01-15T23:59:59-11:00": francDay, "2015-01-15 00:00:00+13:00": francDay, "2015-01-15t09:30": francDay,
	} {
		if got, err := market.ParseDate(text); got != want || err != nil || got.String() != text[:10] {
			t.Errorf("%s: got day %d (%s), %v; want %d", text, got, got, err, want)
		}
	}
	for _, text := range []string{"", "2015", "2015-1-15", "2015-02-29", "2015-15-01", "15/01/2015", "2015-01-150", "2015-01-15 noon!", "2015-01-15T25:00"} {
		if got, err := market.ParseDate(text); err == nil {
			t.Errorf("%q was read as %s", text, got)
		}
	}
}

func TestDateOfKeepsTheZonesDay(t *testing.T) {
	for _, hours := range []int{-11, 0, 13} {
		for _, hour := range []int{0, 23} {
			moment := time.Date(2015, 1, 15, hour, 30, 0, 0, time.FixedZone("", hours*3600))
			if got := market.DateOf(moment); got != francDay {
				t.Errorf("%s falls on %s", moment, got)
			}
		}
	}
}
