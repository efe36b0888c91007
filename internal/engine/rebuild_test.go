package engine

import (
	"slices"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

func TestAChangeOfSettingsIsRestatedOnce(t *testing.T) {
	prices := synthetic.Prices("X", 230, 6)
	for name, change := range map[string]func(*Settings){
		"a challenger": func(s *Settings) { s.Models = []string{"hs", "garch-t", "caviar-as"} },
		"the primary":  func(s *Settings) { s.Models = []string{"garch-t", "hs"} },
		"window":       func(s *Settings) { s.Window = 60 },
		"no window":    func(s *Settings) { s.Window = 0 },
		"min_history":  func(s *Settings) { s.MinHistory = 70 },
		"refit_every":  func(s *Settings) { s.RefitEvery = 30 },
		"levels":       func(s *Settings) { s.Levels = []float64{0.99, 0.95} },
		"side":         func(s *Settings) { s.Side = "short" },
		"input":        func(s *Settings) { s.Input = Differences },
		"exposure":     func(s *Settings) { s.Exposure = new(1e6) },
		"horizon":      func(s *Settings) { s.Capital.Horizon = 1 },
	} {
		t.Run(name, func(t *testing.T) {
			settings := quick()
			settings.Models, settings.Levels, settings.MinHistory = []string{"hs", "garch-t"}, []float64{0.99, 0.9}, 50
			b, heard := newBench(t, settings), newSubscriber()
			heard.hear(t, b.apply(prices[:205]...))

			change(&b.settings)
			rebuilt := b.restart()
			heard.hear(t, rebuilt)
			if !inOrder(rebuilt) {
				t.Errorf("got %v", labels(rebuilt))
			}
			expect(t, slices.DeleteFunc(rebuilt, func(f Finding) bool { return labels([]Finding{f})[0] == "zone" }), "configuration", "forecast", "capital")
			clean := newBench(t, b.settings)
			heard.mustKnow(clean, clean.apply(prices[:205]...))
			b.mustEqual(clean)
			if !slices.Equal(lines(t, b.apply(prices[205:]...)), lines(t, clean.apply(prices[205:]...))) {
				t.Error("later events differ from a clean run's")
			}
		})
	}
}

func TestAChangeThatAltersNothingIsNotRestated(t *testing.T) {
	prices := synthetic.Prices("X", 60, 6)
	prices[0].Exposure = new(-1e6)
	for name, c := range map[string]struct {
		days   int
		change func(*Settings)
	}{
		"no prices":                {0, func(s *Settings) { s.Window = 30 }},
		"no forecast yet":          {20, func(s *Settings) { s.Models, s.Capital.Horizon = []string{"garch-t"}, 1 }},
		"a window not yet full":    {60, func(s *Settings) { s.Window = 0 }},
		"the order of levels":      {60, func(s *Settings) { s.Levels = []float64{0.9, 0.99} }},
		"the order of challengers": {60, func(s *Settings) { s.Models = []string{"hs", "hs:window=25", "hs:window=30"} }},
		"a side that was held":     {60, func(s *Settings) { s.Side = BothSides }},
		"an exposure overridden":   {60, func(s *Settings) { s.Exposure = new(5.0) }},
		"a maturity for prices":    {60, func(s *Settings) { s.Maturity = 10 }},
		"what only later prices use": {60, func(s *Settings) {
			s.Currency, s.Calendar, s.Holidays, s.CorrectionWindow, s.Capital.SpecificRisk = "EUR", "target", []market.Date{1}, 5, 100
		}},
	} {
		t.Run(name, func(t *testing.T) {
			settings := quick()
			settings.Models, settings.Levels = []string{"hs", "hs:window=30", "hs:window=25"}, []float64{0.99, 0.9}
			b := newBench(t, settings)
			b.apply(prices[:c.days]...)
			c.change(&b.settings)
			expect(t, b.restart())
			clean := newBench(t, b.settings)
			clean.apply(prices[:c.days]...)
			b.mustEqual(clean)
		})
	}
}

func TestARebuildDuringABackfillGivesOnlyTheRestatement(t *testing.T) {
	b := newBench(t, quick())
	for _, price := range synthetic.Prices("X", 60, 6) {
		price.Backfill = true
		b.apply(price)
	}
	b.settings.Window = 25
	expect(t, b.restart(), "configuration")
}

func TestAChangeOfInputTakesUpOrDropsPrices(t *testing.T) {
	settings := quick()
	settings.MinHistory = 1
	b := newBench(t, settings)
	b.apply(synthetic.Closes("X", 18, -37, -5, 9)...)

	b.settings.Input = Differences
	rebuilt := b.restart()
	expect(t, rebuilt, "configuration", "forecast", "capital")
	if f := only[*events.Forecast](rebuilt)[0]; *f.Return != 14 || *f.Forecasts[0].VaR != 55 {
		t.Errorf("got %v", lines(t, rebuilt))
	}

	b.settings.Input = Prices
	rebuilt = b.restart()
	expect(t, rebuilt, "nonpositive", "configuration", "forecast", "capital")
	if q := only[*events.Quality](rebuilt)[0]; q.Date != synthetic.Weekday(2) || !strings.Contains(q.Detail, "cannot use: 2, from 2001-01-02") {
		t.Errorf("got %+v", q)
	}
}
