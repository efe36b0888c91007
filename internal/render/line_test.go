package render_test

import (
	"testing"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/market"
)

func TestLine(t *testing.T) {
	shown := map[events.Kind]bool{}
	for want, data := range map[string]events.Data{
		"violation    gjr-evt    long   loss 15.55% > 99% VaR  0.20%  1,440,466 EUR against 19,980  beyond ES": &events.Violation{
			Model: "gjr-evt", Side: market.Long, Level: 0.99, Loss: new(0.1555), VaR: new(0.002), ExceedsES: true,
			LossAmount: new(1440466.4), VaRAmount: new(19980.0), Currency: new("EUR"), Input: "prices",
		},
		"violation    hs         short  loss   55.9 > 97.5% VaR   4.25": &events.Violation{
			Model: "hs", Side: market.Short, Level: 0.975, Loss: new(55.9), VaR: new(4.25), Reason: "no exposure",
		},
		"violation    hs         long   loss    n/a > 99% VaR 0.0012% (missing)": &events.Violation{
			Model: "hs", Side: market.Long, Level: 0.99, VaR: new(0.000012), Reason: "missing", Input: "prices",
		},
		"zone         hs         long   green -> yellow: 5 violations in 90 days, multiplier 3.40 (provisional)": &events.Zone{
			Model: "hs", Side: market.Long, PreviousZone: "green", Zone: "yellow", Exceptions: 5, Observations: 90, Multiplier: 3.4, Provisional: true,
		},
		"refit        garch-t           fitted on 1,000 returns: alpha 0.1531, nu 4": &events.Refit{
			Model: "garch-t", Converged: true, Observations: 1000, Parameters: map[string]float64{"nu": 4, "alpha": 0.153134},
		},
		"refit        caviar-as  long   failed at 99% on 250 returns (too few)": &events.Refit{
			Model: "caviar-as", Side: market.Long, Level: 0.99, Observations: 250, Reason: "too few",
		},
		"forecast     hs         long   99% VaR  2.00%, ES  3.00%  close 1.028  return -15.55%  and 1 more forecast": &events.Forecast{
			Input: "prices", Close: new(1.028), Return: new(-0.1555), Forecasts: []events.ModelForecast{
				{Model: "hs", Side: market.Long, Level: 0.975}, {Model: "hs", Side: market.Long, Level: 0.99, VaR: new(0.02), ES: new(0.03)},
			},
		},
		"capital      hs         long   basel2 charge 250,000: red zone, multiplier 4.00": &events.Capital{
			Model: "hs", Side: market.Long, Regime: "basel2", Charge: new(250000.0), Zone: "red", Multiplier: 4,
		},
		"capital      hs         long   basel2 charge 12.50% of exposure: green zone, multiplier 3.00": &events.Capital{
			Model: "hs", Side: market.Long, Regime: "basel2", ChargeRate: new(0.125), Zone: "green", Multiplier: 3,
		},
		"violation    reported   long   loss  2,500 > 99% VaR  2,000  by actual P&L": &events.Violation{
			Model: "reported", Side: market.Long, Level: 0.99, Input: "pnl", Loss: new(2500.0), VaR: new(2000.0), Desk: &events.DeskViolation{Actual: true},
		},
		"health       hs         long   var_underestimated at 99%: too often": &events.Health{
			Model: "hs", Side: market.Long, Level: 0.99, Kind: "var_underestimated", Detail: "too often",
		},
		"backtest     hs                long 99%: 6 in 250 days, yellow": &events.Backtest{
			Model: "hs", Results: []events.BacktestResult{{Side: market.Long, Level: 0.99, Violations: 6, Observations: 250, Zone: "yellow"}},
		},
		"limit        hs                VaR of 1,200 EUR is above the limit of 1,000": &events.Limit{
			Model: "hs", VaRAmount: 1200, Limit: 1000, Exceeded: true, Currency: new("EUR"),
		},
		"quality      stale, applied: five equal closes": &events.Quality{Kind: "stale", Detail: "five equal closes", Applied: true},
		"restatement  correction from 1970-01-02: 1 violation withdrawn, 0 added": &events.Restatement{
			Reason: "correction", From: 1, Withdrawn: make([]events.ViolationID, 1),
		},
		`rejected     prices, partition 2, offset 7: bad\n\x1b[2J`: &events.Rejected{Topic: "prices", Partition: 2, Offset: 7, Reason: "bad\n\x1b[2J"},
	} {
		event := events.New(events.Header{Series: "EURCHF", Date: 2}, data)
		shown[event.Kind()] = true
		if got, want := render.Line(event), "1970-01-03  EURCHF    "+want; got != want {
			t.Errorf("\n got %s\nwant %s", got, want)
		}
	}
	for _, kind := range events.Kinds() {
		if !shown[kind] {
			t.Errorf("no line is tested for kind %s", kind)
		}
	}
}

func TestNamesAreSafeAndAligned(t *testing.T) {
	for name, want := range map[string]string{"日経": "日経    ", "e\u0301": "e\u0301       ", "a\u202eb": `a\u202eb`, "\u009b": `\u009b  `} {
		event := events.Event{Type: "tailwatch.later.v1", Data: &events.Header{Series: name}}
		if got, want := render.Line(event), "1970-01-01  "+want+"  later"; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestMoney(t *testing.T) {
	for amount, want := range map[float64]string{
		0: "0.00", 12.345678: "12.35", 999.999: "1,000", -123456: "-123,456", -1234567.8: "-1,234,568", 1.5e100: "1.5e+100",
	} {
		if got := render.Money(amount); got != want {
			t.Errorf("%g: got %s, want %s", amount, got, want)
		}
	}
}
