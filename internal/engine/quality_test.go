package engine

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/calendar"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// expectFlags compares the quality findings with entries such as "01-03 stale".
func expectFlags(t *testing.T, findings []Finding, want ...string) {
	t.Helper()
	var got []string
	for _, q := range only[*events.Quality](findings) {
		got = append(got, fmt.Sprintf("%s %s", q.Date.String()[len("2001-"):], q.Kind))
		if q.Applied != slices.Contains([]string{"suspect_jump", "stale", "gap"}, q.Kind) {
			t.Errorf("%s says that applied is %t", q.Kind, q.Applied)
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func expectReturns(t *testing.T, b *bench, growths ...float64) {
	t.Helper()
	got := b.stored().Returns
	if !slices.EqualFunc(got, growths, func(ret, growth float64) bool { return math.Abs(ret-math.Log(growth)) < 1e-14 }) {
		t.Errorf("the returns are %v, want the logarithms of %v", got, growths)
	}
}

func eager() Settings {
	settings := quick()
	settings.MinHistory = 1
	return settings
}

func TestAnUnannouncedSplitCountsUntilItIsCorrected(t *testing.T) {
	b, prices := newBench(t, eager()), synthetic.Closes("X", 400, 404, 101, 102)
	expect(t, b.apply(prices[:2]...), "forecast", "capital")
	expect(t, b.apply(prices[2]), "suspect_jump", "violation", "forecast", "capital")
	expectFlags(t, b.apply(prices[3]))
	expectReturns(t, b, 1.01, 0.25, 102.0/101)

	expectFlags(t, b.apply(withExposure(1, prices[2])...)) // the jump is known
	expectFlags(t, b.apply(withClose(prices[2], 100)), "01-03 suspect_jump")
	prices[2].Split = new(4.0)
	expect(t, b.apply(prices[2]), "correction", "forecast", "capital")
	expectReturns(t, b, 1.01, 1, 102.0/101)

	// The split goes with its day, and the jump falls on the next.
	expectFlags(t, b.apply(deletion(prices[2].Date)), "01-04 suspect_jump")
}

func TestAUnitErrorCountsUntilItIsCorrected(t *testing.T) {
	b, prices := newBench(t, eager()), synthetic.Closes("X", 300, 302, 30150, 303)
	expectFlags(t, b.apply(prices...), "01-03 suspect_jump", "01-04 suspect_jump")
	expectReturns(t, b, 302.0/300, 30150.0/302, 303.0/30150)
	expectFlags(t, b.apply(withClose(prices[2], 301.5)))
	expectReturns(t, b, 302.0/300, 301.5/302, 303/301.5)
}

func TestWhichMovesAreSuspect(t *testing.T) {
	for want, closes := range map[bool][]float64{
		true:  {65, 66.7, 68.5, 46, 50, 56, 33, 25, 22, 14.3, 1, 1e-300, 179, 200, 221, 300, 1000, 1e4, 1e100},
		false: {100, 85, 75, 70, 64, 57, 44, 40, 115, 150, 177, 223, 250},
	} {
		for _, after := range closes {
			b := newBench(t, quick())
			if got := labels(b.apply(synthetic.Closes("X", 100, after)...)); slices.Equal(got, []string{"suspect_jump"}) != want {
				t.Errorf("from 100 to %v: got %v", after, got)
			}
			if got := b.stored().Returns[0]; !near(&got, math.Log(after/100)) {
				t.Errorf("from 100 to %v: the return is %v", after, got)
			}
		}
	}
	differences := quick()
	differences.Input = Differences
	expect(t, newBench(t, differences).apply(synthetic.Closes("X", 1, 2, 4.3)...))
}

func TestANonpositiveCloseIsNotApplied(t *testing.T) {
	b, prices := newBench(t, eager()), synthetic.Closes("X", 0, 20, 21, -37, 19)
	findings := b.apply(prices...)
	expectFlags(t, findings, "01-01 nonpositive", "01-04 nonpositive")
	if detail := only[*events.Quality](findings)[1].Detail; !strings.Contains(detail, "input: differences") {
		t.Errorf("the detail is %q", detail)
	}
	expect(t, b.apply(withClose(prices[2], 0)), "nonpositive")
	expectReturns(t, b, 21.0/20, 19.0/21)

	expect(t, b.apply(withClose(prices[3], 22)), "late_price", "forecast", "capital")
	expectReturns(t, b, 21.0/20, 22.0/21, 19.0/22)
}

func TestAValueThatTheInputCannotUse(t *testing.T) {
	for _, c := range []struct {
		input      Input
		price      market.Price
		kind, cure string
	}{
		{Returns, market.Price{Close: new(1.0)}, "unusable", `send the value as "return"`},
		{Differences, market.Price{Return: new(1.0)}, "unusable", `send the value as "close"`},
		{Yields, market.Price{Return: new(1.0)}, "unusable", `send the value as "close"`},
		{Yields, market.Price{Close: new(-100.0)}, "nonpositive", "in percent"},
	} {
		settings := eager()
		settings.Input, settings.Maturity = c.input, 10
		findings := newBench(t, settings).apply(c.price)
		expect(t, findings, c.kind)
		if q := only[*events.Quality](findings)[0]; q.Applied || !strings.Contains(q.Detail, c.cure) {
			t.Errorf("%s: got %+v", c.input, q)
		}
	}
}

func TestAMoveAfterADayWithNoCloseCounts(t *testing.T) {
	b, prices := newBench(t, eager()), synthetic.Closes("X", 100, 0, 0, 84.7)
	for i := 1; i <= 2; i++ {
		prices[i].Close, prices[i].Return = nil, new(math.Log(1.1))
	}
	b.apply(prices[:3]...)
	b.restart()
	expect(t, b.apply(prices[3]), "violation", "forecast", "capital")
	expectReturns(t, b, 1.1, 1.1, 0.7)
}

func TestFiveEqualClosesAreStale(t *testing.T) {
	b := newBench(t, quick())
	prices := synthetic.Closes("X", 10, 10, 10, 10, 11, 11, 11, 11, 11, 11, 11, 12, 12, 12, 12, 12)
	expectFlags(t, b.apply(prices...), "01-11 stale", "01-22 stale")
	expectFlags(t, b.apply(withClose(prices[4], 10.5))) // what is left of that run is known
	expectFlags(t, b.apply(withClose(prices[4], 10)), "01-05 stale")

	zeros := returnsFeed(6)
	for i := range zeros {
		zeros[i].Return = new(0.0)
	}
	expectFlags(t, newBench(t, ofReturns()).apply(zeros...))
}

func TestGapsFollowTheCalendar(t *testing.T) {
	day := func(text string) market.Date {
		date, err := market.ParseDate("2024-" + text)
		if err != nil {
			t.Fatal(err)
		}
		return date
	}
	for _, c := range []struct {
		calendar       calendar.Name
		holidays       []market.Date
		from, to, want string
	}{
		{calendar.Weekdays, nil, "03-22", "03-25", ""},
		{calendar.EveryDay, nil, "03-22", "03-25", "2, from 2024-03-23"},
		{calendar.Weekdays, nil, "03-28", "04-02", "2, from 2024-03-29"}, // Easter
		{calendar.TARGET, nil, "03-28", "04-02", ""},
		{calendar.TARGET, nil, "03-28", "04-03", "1, from 2024-04-02"},
		{"", []market.Date{day("07-04")}, "07-03", "07-05", ""},
		{"", []market.Date{day("07-04")}, "07-03", "07-08", "1, from 2024-07-05"},
		{"", nil, "07-01", "07-08", ""},
		{"", nil, "07-01", "07-09", "5, from 2024-07-02"},
	} {
		settings := quick()
		settings.Calendar, settings.Holidays = c.calendar, c.holidays
		findings := newBench(t, settings).apply(market.Price{Date: day(c.from), Close: new(100.0)}, market.Price{Date: day(c.to), Close: new(101.0)})
		if c.want == "" {
			expectFlags(t, findings)
		} else if expectFlags(t, findings, c.to+" gap"); !strings.Contains(fmt.Sprint(lines(t, findings)), c.want) {
			t.Errorf("%+v: got %v", c, lines(t, findings))
		}
	}
}

func TestAnUnusablePriceHidesNoGap(t *testing.T) {
	settings := quick()
	settings.Calendar = calendar.Weekdays
	prices := synthetic.Closes("X", 10, 10, 10, 0, 11)
	findings := newBench(t, settings).apply(prices[0], prices[3], prices[4])
	if expectFlags(t, findings, "01-04 nonpositive", "01-05 gap"); !strings.Contains(fmt.Sprint(lines(t, findings)), "3, from 2001-01-02") {
		t.Errorf("got %v", lines(t, findings))
	}
}

func TestABackfillIsFlaggedToo(t *testing.T) {
	prices := synthetic.Closes("X", 400, 404, 101, 0)
	for i := range prices {
		prices[i].Backfill = true
	}
	expect(t, newBench(t, eager()).apply(prices...), "suspect_jump", "nonpositive")
}
