package engine

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

func deletion(date market.Date) market.Price { return market.Price{Date: date, Delete: true} }

func withClose(p market.Price, value float64) market.Price {
	p.Close = &value
	return p
}

func withExposure(exposure float64, prices ...market.Price) []market.Price {
	prices = slices.Clone(prices)
	for i := range prices {
		prices[i].Exposure = &exposure
	}
	return prices
}

func longHS(days ...int) []events.ViolationID {
	ids := []events.ViolationID{}
	for _, day := range days {
		ids = append(ids, events.ViolationID{Date: synthetic.Weekday(day), Model: "hs", Side: market.Long, Level: 0.99})
	}
	return ids
}

func ofReturns() Settings {
	settings := quick()
	settings.Input = Returns
	return settings
}

// The losses of days 20 to 24 are 2 to 6, each a record: five violations, and yellow.
func TestWhatACorrectionPublishes(t *testing.T) {
	day := synthetic.Weekday
	for name, c := range map[string]struct {
		message          market.Price
		want             []string
		withdrawn, added []int
		exceptions       int
	}{
		"a loss that was none":  {market.Price{Date: day(22), Return: new(0.0)}, []string{"correction", "zone", "forecast", "capital"}, []int{22}, nil, 4},
		"a loss that hides two": {market.Price{Date: day(22), Return: new(-9.0)}, []string{"correction", "zone", "forecast", "capital"}, []int{23, 24}, nil, 3},
		"a new record":          {market.Price{Date: day(30), Return: new(-9.0)}, []string{"correction", "zone", "forecast", "capital"}, nil, []int{30}, 6},
		"the same zone":         {market.Price{Date: day(30), Return: new(0.5)}, []string{"correction", "forecast", "capital"}, nil, nil, 5},
		"a deletion":            {deletion(day(24)), []string{"deletion", "zone", "forecast", "capital"}, []int{24}, nil, 4},
		"a late price":          {market.Price{Date: day(35), Return: new(-9.0)}, []string{"late_price", "zone", "forecast", "capital"}, nil, []int{35}, 6},
		"a backfill":            {market.Price{Date: day(22), Return: new(0.0), Backfill: true}, []string{"correction"}, []int{22}, nil, 4},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, ofReturns())
			b.apply(slices.Delete(returnsFeed(40, 20, 21, 22, 23, 24), 35, 36)...)
			findings := b.apply(c.message)
			expect(t, findings, c.want...)
			want := &events.Restatement{
				Header: events.Header{Series: "X", Date: day(39)},
				Reason: c.want[0], From: c.message.Date, Withdrawn: longHS(c.withdrawn...), Added: longHS(c.added...),
			}
			if diff := cmp.Diff(want, only[*events.Restatement](findings)[0]); diff != "" {
				t.Error(diff)
			}
			if slices.ContainsFunc(findings, func(f Finding) bool { return f.Date != day(39) }) {
				t.Errorf("not all are dated on the last day: %v", lines(t, findings))
			}
			expect(t, b.apply(c.message))
			if capital := b.series.capital(); capital.Exceptions != c.exceptions {
				t.Errorf("%d exceptions count, want %d", capital.Exceptions, c.exceptions)
			}
		})
	}
}

func TestDeletingEveryDayLeavesANewSeries(t *testing.T) {
	b, prices := newBench(t, ofReturns()), returnsFeed(30, 20, 21, 22, 23, 24)
	b.apply(prices...)
	for _, price := range prices[:29] {
		b.apply(market.Price{Date: price.Date, Delete: true, Backfill: true})
	}
	findings := b.apply(deletion(prices[29].Date))
	expect(t, findings, "deletion", "zone")
	if findings[0].Date != prices[29].Date || findings[1].Date != prices[29].Date {
		t.Errorf("got %v", lines(t, findings))
	}
	b.mustEqual(newBench(t, ofReturns()))
}

func TestTheCorrectionWindowIsExact(t *testing.T) {
	for _, window := range []int{DefaultSettings().CorrectionWindow, 0, 24, 25} {
		settings, prices := quick(), synthetic.Prices("X", 310, 1)
		settings.CorrectionWindow = window
		for reason, message := range map[string]func(market.Price) market.Price{
			"correction": func(p market.Price) market.Price { return withClose(p, *p.Close*1.01) },
			"deletion":   func(p market.Price) market.Price { return deletion(p.Date) },
			"late_price": func(p market.Price) market.Price { return p },
		} {
			for _, back := range []int{window, window + 1} {
				b, feed, day := newBench(t, settings), prices, len(prices)-1-back
				if reason == "late_price" {
					if back == 0 {
						continue // that is a new day
					}
					feed = slices.Concat(prices[:day], prices[day+1:])
				}
				b.apply(feed...)
				b.restart()
				before, findings := b.head, b.apply(message(prices[day]))
				if b.save(); back == window {
					expect(t, findings[:1], reason)
					continue
				}
				expect(t, findings, "too_late")
				if only[*events.Quality](findings)[0].Applied || findings[0].Date != prices[day].Date || !bytes.Equal(before, b.head) {
					t.Errorf("%s %d back: the series changed, or %v", reason, back, lines(t, findings))
				}
			}
		}
	}
	if window := DefaultSettings().CorrectionWindow; window != 250 {
		t.Errorf("the default window is %d", window)
	}
}

func TestTooLateSaysWhatDiffers(t *testing.T) {
	settings := quick()
	settings.CorrectionWindow, settings.Exposure = 1, new(1e7)
	b, prices := newBench(t, settings), synthetic.Closes("X", 100, 101, 102, 103)
	b.apply(prices...)
	second := prices[1]
	for want, message := range map[string]market.Price{
		"change the close from 101 to 101.5, 2 observations back, and the limit is 1: raise":                            withClose(second, 101.5),
		"change the exposure from 10000000 to 20000000, 2 observations back, and the limit is 1: the price is the same": withExposure(2e7, second)[0],
		"the close from 101 to 99 and the exposure from 10000000 to 0, 2 observations back, and the limit is 1: raise":  withExposure(0, withClose(second, 99))[0],
		"change the split from none to 4,":        {Date: second.Date, Close: second.Close, Split: new(4.0)},
		"change the return from 0.00995033085316": {Date: second.Date, Close: second.Close, Return: new(0.5)},
		"delete a price, 2 observations":          deletion(second.Date),
		"add a price, 4 observations":             {Date: prices[0].Date - 1, Close: new(1.0)},
	} {
		findings := b.apply(message)
		expect(t, findings, "too_late")
		if detail := only[*events.Quality](findings)[0].Detail; !strings.Contains(detail, want) {
			t.Errorf("got %q, want %q", detail, want)
		}
	}
	expect(t, b.apply(withClose(second, 0)), "nonpositive") // which no window would let in
}

func TestTenYearsFedTwiceChangeNothing(t *testing.T) {
	prices := withExposure(1e6, synthetic.Prices("X", 2520, 2)...)
	prices[100].Close, prices[2400].Close = new(0.0), new(-1.0)
	prices[200].Split, prices[2450].Dividend, prices[2460].Return = new(2.0), new(0.5), new(0.01)
	b := newBench(t, quick())
	b.apply(prices...)
	b.restart()
	for _, price := range prices {
		if result, err := b.series.Apply(price); err != nil || result.Outcome != Repeated || result.Findings != nil {
			t.Fatalf("%s: got %+v, %v", price.Date, result, err)
		}
	}
	if again := b.series.Save(); !bytes.Equal(again.Head, b.head) || again.Pages != nil || again.Digest != nil || again.Superseded != nil {
		t.Error("there is something new to store")
	}
	if b.pageReads != len(b.pages) {
		t.Errorf("%d reads of %d pages", b.pageReads, len(b.pages))
	}
}

func TestAnExposureThatIsInForceRestatesNothing(t *testing.T) {
	settings := quick()
	settings.Exposure, settings.CorrectionWindow = new(1e7), 30
	b, prices := newBench(t, settings), synthetic.Prices("X", 90, 1)
	b.apply(prices...)
	expect(t, b.apply(withExposure(1e7, prices...)...))

	// It is kept all the same, and ends the reach of an earlier exposure.
	findings := b.apply(withExposure(5e7, prices[88])...)
	expect(t, findings, "correction", "forecast", "capital")
	if c := only[*events.Capital](findings)[0]; *c.Exposure != 1e7 {
		t.Errorf("the exposure is now %v", *c.Exposure)
	}
}

func TestACorrectionOnANewSideRestatesFromTheStart(t *testing.T) {
	b, prices := newBench(t, ofReturns()), returnsFeed(60)
	prices[21].Return = new(5.0)
	b.apply(prices...)
	short := []events.ViolationID{{Date: prices[21].Date, Model: "hs", Side: market.Short, Level: 0.99}}
	if r := only[*events.Restatement](b.apply(withExposure(-1, prices[58])...))[0]; r.From != prices[0].Date || !slices.Equal(r.Added, short) {
		t.Errorf("got %+v", r)
	}
	if r := only[*events.Restatement](b.apply(deletion(prices[58].Date)))[0]; r.From != prices[0].Date || !slices.Equal(r.Withdrawn, short) {
		t.Errorf("got %+v", r)
	}
}

func TestCorrectionsReadFewPages(t *testing.T) {
	settings := quick()
	settings.Window = 1000
	b, prices := newBench(t, settings), synthetic.Prices("X", 2010, 1)
	b.apply(prices...)
	b.restart()
	if b.apply(withClose(prices[2009], *prices[2008].Close)); b.pageReads != 1 {
		t.Errorf("correcting the last day read %d pages", b.pageReads)
	}
	b.restart()
	b.pageReads = 0
	for _, price := range prices[1760:1800] {
		expect(t, b.apply(withClose(price, *price.Close*1.001))[:1], "correction")
	}
	// Ten pages are run again, and the window before them is forty.
	if b.pageReads != 50 {
		t.Errorf("forty corrections read %d pages", b.pageReads)
	}
}

// download gives prices as `feed` sends a vendor's adjusted closes, on some
// scale and rounded to six decimals.
func download(prices []market.Price, scale float64) []market.Price {
	sent := make([]market.Price, len(prices))
	for i, price := range prices {
		if sent[i] = withClose(price, math.Round(*price.Close*scale*1e6)/1e6); i > 0 {
			sent[i].Return = new(math.Log(*sent[i].Close / *sent[i-1].Close))
		}
	}
	sent[0].Anchor = true
	return sent
}

func TestARescaledDownloadAddsOnlyItsNewDays(t *testing.T) {
	prices := synthetic.Prices("X", 303, 4)
	for input, firstDays := range map[Input][]int{Prices: {0, 20, 280, 299}, Returns: {20, 299}} {
		for _, first := range firstDays {
			settings := quick()
			settings.Input = input
			b, clean := newBench(t, settings), newBench(t, settings)
			b.apply(download(prices[:300], 1)...)
			clean.apply(download(prices[:300], 1)...)
			again := download(prices[first:], 0.25)
			got, want := b.apply(again...), clean.apply(again[len(again)-3:]...)
			if !slices.Equal(lines(t, got), lines(t, want)) || len(only[*events.Quality](got)) > 0 {
				t.Errorf("%s from day %d: got %v", input, first, labels(got))
			}
			b.mustEqual(clean)
		}
	}
}

func TestARescaledDownloadStillCorrects(t *testing.T) {
	b, prices := newBench(t, quick()), synthetic.Prices("X", 10, 4)
	b.apply(download(prices, 1)...)
	again := download(prices[5:], 0.25)

	*again[2].Return += 0.9e-5
	expect(t, b.apply(again...))
	*again[2].Return += 0.2e-5
	expect(t, b.apply(again...), "correction")

	b.apply(withExposure(1e6, again[0])...)
	if q := b.stored().Days[5].Quote; *q.Close != *prices[5].Close || q.Return == nil || *q.Exposure != 1e6 {
		t.Errorf("an anchor with an exposure left %+v", q)
	}
	// With no day in common, a rescaling cannot be told from a crash.
	expect(t, b.apply(market.Price{Date: synthetic.Weekday(10), Close: new(*prices[9].Close / 4), Anchor: true}), "suspect_jump")
}

func TestADownloadRoundedToCentsIsRescaledWithNoCorrection(t *testing.T) {
	inCents := func(scale float64, mend func(day int) float64) []market.Price {
		prices := synthetic.Prices("X", 200, 4)
		for day, price := range prices {
			*price.Close = math.Round(*price.Close*scale*100+mend(day)) / 100
		}
		return download(prices, 1)
	}
	none := func(int) float64 { return 0 }
	mended := func(cents float64) func(int) float64 {
		return func(day int) float64 { return map[int]float64{150: cents}[day] }
	}
	b := newBench(t, quick())
	b.apply(inCents(1, none)...)
	for _, scale := range []float64{0.995, 1.0 / 3, 0.1} {
		expect(t, b.apply(inCents(scale, none)...))
	}
	// A wrong close spoils two returns. One cent shows on the same scale, and five on another.
	for _, again := range [][]market.Price{inCents(1, mended(1)), inCents(1.0/3, mended(5))} {
		if got := only[*events.Restatement](b.apply(again...)); len(got) != 2 {
			t.Errorf("got %d restatements", len(got))
		}
	}
}

func TestClosesThatHappenToBeWholeHideNoCorrection(t *testing.T) {
	b := newBench(t, quick())
	b.apply(download(synthetic.Closes("X", 20.13, 20.07, 20, 20), 1)...)
	// After a split of two for one, the last close is also put right by 3%.
	expect(t, b.apply(download(synthetic.Closes("X", 10.07, 10.04, 10, 10.31), 1)...), "correction")
}

func TestLongListsAreCutToFitAMessage(t *testing.T) {
	b := newBench(t, quick())
	many := make([]int, 10_000)
	for i := range many {
		many[i] = i
	}
	change := restated{old: account{violations: longHS(many[:5000]...)}, now: account{violations: longHS(many[5000:]...)}}
	findings := []Finding{b.series.restatement("configuration", 0, change)}
	r := only[*events.Restatement](findings)[0]
	if size := len(lines(t, findings)[0]); size > 512<<10 || r.Omitted == 0 || r.Omitted+len(r.Withdrawn)+len(r.Added) != len(many) ||
		r.Added[len(r.Added)-1].Date != synthetic.Weekday(9999) {
		t.Errorf("%d bytes hold %d and %d entries, and omit %d", size, len(r.Withdrawn), len(r.Added), r.Omitted)
	}
}
