package engine

import (
	"maps"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// rulebook is the rules of corrections, stated naively: the messages that stand.
type rulebook struct {
	settings Settings
	prices   map[market.Date]market.Price
}

func (l rulebook) usable(p market.Price) bool {
	return p.Close == nil && l.settings.Input == Prices || p.Close != nil && (*p.Close > 0 || l.settings.Input != Prices)
}

func (l rulebook) take(p market.Price) {
	later := 0
	for date := range l.prices {
		if date > p.Date {
			later++
		}
	}
	old, found := l.prices[p.Date]
	switch {
	case later > l.settings.CorrectionWindow:
	case p.Delete:
		delete(l.prices, p.Date)
	case l.usable(p) || !found || !l.usable(old):
		if p.Exposure == nil {
			p.Exposure = old.Exposure
		}
		l.prices[p.Date] = p
	}
}

func (l rulebook) cleanFeed() (feed []market.Price) {
	for _, date := range slices.Sorted(maps.Keys(l.prices)) {
		feed = append(feed, l.prices[date])
	}
	return feed
}

func drawSettings(t *rapid.T) Settings {
	s := DefaultSettings()
	s.Models = rapid.SampledFrom([][]string{{"hs"}, {"hs", "riskmetrics"}, {"riskmetrics", "hs:window=45"}}).Draw(t, "models")
	s.Levels = rapid.SampledFrom([][]float64{{0.99}, {0.99, 0.9}, {0.9, 0.99}}).Draw(t, "levels")
	s.Side = rapid.SampledFrom([]string{"long", "short", BothSides}).Draw(t, "side")
	s.Input, s.Maturity = rapid.SampledFrom([]Input{Prices, Prices, Differences, Yields}).Draw(t, "input"), 5
	s.Window = rapid.SampledFrom([]int{12, 30, 0}).Draw(t, "window")
	s.MinHistory = rapid.IntRange(1, 12).Draw(t, "min_history")
	s.Exposure = rapid.SampledFrom([]*float64{nil, new(1e6), new(-1e6)}).Draw(t, "exposure")
	s.Capital.Horizon = rapid.SampledFrom([]int{10, 1}).Draw(t, "horizon")
	s.Capital.Regime = rapid.SampledFrom([]string{Basel2, Basel25, FRTB}).Draw(t, "regime")
	s.Capital.StressPeriod = rapid.SampledFrom([][]market.Date{nil, {synthetic.Weekday(10), synthetic.Weekday(40)}}).Draw(t, "stress_period")
	s.CorrectionWindow = rapid.SampledFrom([]int{250, 30, 0}).Draw(t, "correction_window")
	return s
}

// fitted settings run the default models on windows short enough to be quick.
// At the 90% level, 50 returns are enough for CAViaR.
func fitted(t *rapid.T) Settings {
	s := DefaultSettings()
	s.Levels, s.MinHistory = []float64{0.99, 0.9}, 55
	s.Window = rapid.SampledFrom([]int{60, 0}).Draw(t, "window")
	s.RefitEvery = rapid.SampledFrom([]int{20, 13}).Draw(t, "refit_every")
	return s
}

// spoil gives another message for a price's date.
func spoil(t *rapid.T, p market.Price) market.Price {
	switch rapid.SampledFrom([]string{"close", "exposure", "delete", "zero", "repeat", "split", "dividend", "return"}).Draw(t, "fault") {
	case "close":
		p.Close = new(*p.Close * rapid.SampledFrom([]float64{0.9, 1.001, 1.1, 100}).Draw(t, "factor"))
	case "delete":
		p.Close, p.Delete = nil, true
	case "zero":
		p.Close = new(0.0)
	case "exposure":
		p.Exposure = new(rapid.SampledFrom([]float64{-1e6, 1e6, 3e6, 0}).Draw(t, "exposure"))
	case "split":
		p.Split = new(2.0)
	case "dividend":
		p.Dividend = new(3.0)
	case "return":
		p.Close, p.Return = nil, new(-0.05)
	}
	return p
}

// dirty adds faults to a feed, each at any place, and moves some messages.
func dirty(t *rapid.T, prices []market.Price, faults int) []market.Price {
	feed := slices.Clone(prices)
	for range rapid.IntRange(1, faults).Draw(t, "faults") {
		day := len(prices) - 1 - rapid.IntRange(0, len(prices)-1).Draw(t, "days from the end")
		for range rapid.IntRange(1, 2).Draw(t, "messages") {
			at := day + rapid.IntRange(-3, 60).Draw(t, "delay")
			feed = slices.Insert(feed, min(max(at, 0), len(feed)), spoil(t, prices[day]))
		}
		if from := rapid.IntRange(0, len(feed)-1).Draw(t, "moved"); rapid.Bool().Draw(t, "move") {
			to := min(from+rapid.IntRange(1, 40).Draw(t, "distance"), len(feed)-1)
			feed[from], feed[to] = feed[to], feed[from]
		}
	}
	return feed
}

// endsAsACleanFeed runs a feed with saves and restarts at random points, and
// then the future, beside a series that has had only the messages that stand.
func endsAsACleanFeed(t *rapid.T, settings Settings, feed, future []market.Price) *bench {
	b, heard, standing := newBench(t, settings), newSubscriber(), rulebook{settings, map[market.Date]market.Price{}}
	saves := rapid.SliceOfN(rapid.IntRange(0, len(feed)), 0, 8).Draw(t, "saves")
	restarts := rapid.SliceOfN(rapid.IntRange(0, len(feed)), 0, 8).Draw(t, "restarts")
	var published []Finding
	for i, price := range feed {
		if slices.Contains(saves, i) {
			b.save()
		}
		if slices.Contains(restarts, len(feed)-i) {
			expect(t, b.restart())
		}
		findings := b.apply(price)
		if !inOrder(findings) {
			t.Fatalf("message %d gave %v", i, labels(findings))
		}
		heard.hear(t, findings)
		standing.take(price)
		published = append(published, findings...)
	}
	if !slices.Equal(lines(t, published), lines(t, newBench(t, settings).apply(feed...))) {
		t.Fatal("saves and restarts changed the events")
	}

	clean := newBench(t, settings)
	heard.mustKnow(clean, clean.apply(standing.cleanFeed()...))
	if got, want := lines(t, b.apply(future...)), lines(t, clean.apply(future...)); !slices.Equal(got, want) {
		t.Fatalf("later events are\n%.3000s\nwant\n%.3000s", got, want)
	}
	b.mustEqual(clean)
	return b
}

func TestADirtyFeedEndsAsACleanOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		days := rapid.SampledFrom([]int{110, 76, 75, 51, 26, 3}).Draw(t, "days")
		prices := synthetic.Prices("X", days+5, rapid.Uint64().Draw(t, "seed"))
		endsAsACleanFeed(t, drawSettings(t), dirty(t, prices[:days], 20), prices[days:])
	})
}

func TestAShuffledFeedEndsAsASortedOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		settings, prices := drawSettings(t), synthetic.Prices("X", 60, rapid.Uint64().Draw(t, "seed"))
		settings.CorrectionWindow = 250
		endsAsACleanFeed(t, settings, rapid.Permutation(slices.Concat(prices[:55], prices[40:55])).Draw(t, "feed"), prices[55:])
	})
}

// Each fit starts from the one before, so a trace of a wrong price would last.
func TestCorrectionsLeaveNoTraceInFittedModels(t *testing.T) {
	converged, cases := map[int]int{}, 0
	rapid.Check(t, func(t *rapid.T) {
		cases++
		prices := synthetic.Prices("X", 125, rapid.Uint64().Draw(t, "seed"))
		b := endsAsACleanFeed(t, fitted(t), dirty(t, prices[:105], 2), prices[105:])
		for _, d := range b.stored().Days {
			for _, fit := range d.Fits {
				if fit.Converged {
					converged[fit.Model]++
				}
			}
		}
	})
	for model, name := range DefaultSettings().Models[:3] {
		if converged[model] < 4*cases { // 70 days after min_history hold at least four fits
			t.Errorf("%s was fitted only %d times", name, converged[model])
		}
	}
}

func TestOtherSettingsRebuildToACleanRun(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		prices := synthetic.Prices("X", 85, rapid.Uint64().Draw(t, "seed"))
		feed := slices.Clone(prices[:80])
		for _, day := range rapid.SliceOfN(rapid.IntRange(0, 79), 0, 4).Draw(t, "spoilt") {
			feed[day] = spoil(t, prices[day])
		}
		b, heard := newBench(t, drawSettings(t)), newSubscriber()
		heard.hear(t, b.apply(feed...))

		b.settings = drawSettings(t)
		rebuilt := b.restart()
		if !inOrder(rebuilt) || len(only[*events.Restatement](rebuilt)) > 1 || len(only[*events.Violation](rebuilt)) > 0 {
			t.Fatalf("the rebuild gave %v", labels(rebuilt))
		}
		heard.hear(t, rebuilt)
		clean := newBench(t, b.settings)
		published := clean.apply(feed...)
		if rebuilt == nil { // the forecasts may be listed in another order
			heard.hear(t, b.apply(prices[80:]...))
			published = append(published, clean.apply(prices[80:]...)...)
		}
		heard.mustKnow(clean, published)
		b.mustEqual(clean)
	})
}

// A zero that is followed by the right close costs no violation its event.
func TestUnusablePricesChangeNoOtherEvent(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		settings, prices := quick(), synthetic.Prices("X", 60, rapid.Uint64().Draw(t, "seed"))
		settings.MinHistory, settings.Calendar = 3, "weekdays"
		prices = slices.Delete(prices, 30, 32)
		feed := slices.Clone(prices)
		for range rapid.IntRange(1, 30).Draw(t, "unusable") {
			bad := market.Price{Date: prices[0].Date + market.Date(rapid.IntRange(-2, 90).Draw(t, "day")), Close: new(-math.Pi)}
			feed = slices.Insert(feed, rapid.IntRange(0, len(feed)).Draw(t, "at"), bad)
		}
		got := slices.DeleteFunc(newBench(t, settings).apply(feed...), func(f Finding) bool { return labels([]Finding{f})[0] == "nonpositive" })
		if got, want := lines(t, got), lines(t, newBench(t, settings).apply(prices...)); !slices.Equal(got, want) {
			t.Fatalf("got\n%.3000s\nwant\n%.3000s", got, want)
		}
	})
}
