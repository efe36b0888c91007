package render

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/market"
)

// The columns that every line starts with. A longer name pushes its line out.
const (
	seriesColumns = 8
	kindColumns   = len(events.KindRestatement)
	modelColumns  = 9
	sideColumns   = len(market.Short)
)

const undefined = "n/a"

// Line writes an event as one line, with no line end: its date, series and kind
// in columns, and then what happened.
func Line(e events.Event) string {
	header := e.Header()
	line := fmt.Sprintf("%s  %s  %s  %s",
		header.Date, padded(header.Series, seriesColumns), padded(string(e.Kind()), kindColumns), Text(describe(e.Data)))
	return strings.TrimRight(line, " ")
}

// Describe is what a Line says after the kind, with dots in place of its padding.
func Describe(data events.Data) string {
	return betweenColumns.ReplaceAllString(beforeFigure.ReplaceAllString(strings.TrimSpace(Text(describe(data))), "$1 "), " · ")
}

var beforeFigure, betweenColumns = regexp.MustCompile(`(loss|VaR|, ES) {2,}`), regexp.MustCompile(` {2,}`)

func describe(data events.Data) string {
	switch d := data.(type) {
	case *events.Quality:
		return quality(d)
	case *events.Restatement:
		return restatement(d)
	case *events.Violation:
		return about(d.Model, d.Side) + violation(d)
	case *events.Zone:
		return about(d.Model, d.Side) + zone(d) + provisional(d.Provisional)
	case *events.Health:
		return about(d.Model, d.Side) + d.Kind + " at " + Level(d.Level) + ": " + d.Detail
	case *events.Backtest:
		return backtest(d)
	case *events.Limit:
		return about(d.Model, "") + limit(d)
	case *events.Refit:
		return about(d.Model, d.Side) + refit(d) + because(d.Reason)
	case *events.Forecast:
		return forecast(d)
	case *events.Capital:
		return about(d.Model, d.Side) + capital(d) + provisional(d.Provisional)
	case *events.Rejected:
		return fmt.Sprintf("%s, partition %d, offset %d: %s", d.Topic, d.Partition, d.Offset, d.Reason)
	}
	return "" // a kind from a later release
}

func quality(q *events.Quality) string {
	fate := "not applied"
	if q.Applied {
		fate = "applied"
	}
	return fmt.Sprintf("%s, %s: %s", q.Kind, fate, q.Detail)
}

func restatement(r *events.Restatement) string {
	text := fmt.Sprintf("%s from %s: %s withdrawn, %d added", r.Reason, r.From, Count(len(r.Withdrawn), "violation"), len(r.Added))
	if r.Omitted > 0 {
		text += fmt.Sprintf(", %d more not listed", r.Omitted)
	}
	return text
}

func violation(v *events.Violation) string {
	text := fmt.Sprintf("loss %6s > %s VaR %6s", Figure(v.Input, v.Loss), Level(v.Level), Figure(v.Input, v.VaR))
	if v.Desk != nil && v.Desk.Actual && !v.Desk.Hypothetical {
		text += "  by actual P&L"
	} else if v.Desk == nil && v.LossAmount != nil {
		text += fmt.Sprintf("  %s against %s", amount(v.LossAmount, *cmp.Or(v.Currency, new(""))), amount(v.VaRAmount, ""))
	}
	if v.ExceedsES {
		text += "  beyond ES"
	}
	if v.Loss == nil || v.VaR == nil || v.Missing != nil {
		text += because(v.Reason)
	}
	return text
}

func zone(z *events.Zone) string {
	change := "still " + z.Zone
	if z.PreviousZone != z.Zone {
		change = z.PreviousZone + " -> " + z.Zone
	}
	return fmt.Sprintf("%s: %s in %s, multiplier %.2f", change, Count(z.Exceptions, "violation"), Count(z.Observations, "day"), z.Multiplier)
}

func backtest(b *events.Backtest) string {
	var results []string
	for _, r := range b.Results {
		results = append(results, fmt.Sprintf("%s %s: %d in %s, %s", r.Side, Level(r.Level), r.Violations, Count(r.Observations, "day"), r.Zone))
	}
	return about(b.Model, "") + strings.Join(results, "; ")
}

func limit(l *events.Limit) string {
	crossing := "is back within"
	if l.Exceeded {
		crossing = "is above"
	}
	return fmt.Sprintf("VaR of %s %s the limit of %s", amount(&l.VaRAmount, *cmp.Or(l.Currency, new(""))), crossing, Money(l.Limit))
}

func refit(r *events.Refit) string {
	text := "failed"
	if r.Converged {
		text = "fitted"
	}
	if r.Level != 0 {
		text += " at " + Level(r.Level)
	}
	text += " on " + Count(r.Observations, "return")
	separator := ": "
	for _, name := range slices.Sorted(maps.Keys(r.Parameters)) {
		text += fmt.Sprintf("%s%s %.4g", separator, name, r.Parameters[name])
		separator = ", "
	}
	return text
}

// forecast shows the primary model, which comes first; all of them would not
// fit on a line.
func forecast(f *events.Forecast) string {
	if len(f.Forecasts) == 0 {
		return "none" + because(f.Reason)
	}
	first := f.Forecasts[0]
	for _, other := range f.Forecasts {
		if other.Model == first.Model && other.Side == first.Side && other.Level == 0.99 {
			first = other
		}
	}
	text := about(first.Model, first.Side) + fmt.Sprintf("%s VaR %6s, ES %6s", Level(first.Level), Figure(f.Input, first.VaR), Figure(f.Input, first.ES))
	if first.Fallback {
		text += " (fallback)"
	}
	if f.Close != nil {
		text += "  close " + strconv.FormatFloat(*f.Close, 'g', 10, 64)
	}
	if f.Return != nil {
		text += "  return " + Figure(f.Input, f.Return)
	}
	if more := len(f.Forecasts) - 1; more > 0 {
		text += "  and " + Count(more, "more forecast")
	}
	return text
}

func capital(c *events.Capital) string {
	charge := undefined + because(c.Reason)
	if c.Charge != nil {
		charge = amount(c.Charge, *cmp.Or(c.Currency, new("")))
	} else if c.ChargeRate != nil {
		charge = percentage(c.ChargeRate) + " of exposure"
	}
	return fmt.Sprintf("%s charge %s: %s zone, multiplier %.2f", c.Regime, charge, c.Zone, c.Multiplier)
}

func about(model string, side market.Side) string {
	return padded(model, modelColumns) + "  " + padded(string(side), sideColumns) + "  "
}

// Figure writes log returns as percentages, P&L as money, and what is in a unit
// of the user's own as it is.
func Figure(input string, value *float64) string {
	switch {
	case input == "prices" || input == "yields":
		return percentage(value)
	case value == nil || input == "pnl" || math.Abs(*value) >= 100:
		return amount(value, "")
	}
	return strconv.FormatFloat(*value, 'g', 4, 64)
}

func percentage(fraction *float64) string {
	if fraction == nil {
		return undefined
	}
	if size := math.Abs(*fraction); size > 0 && size < 0.0001 { // a pegged rate would show as 0.00%
		return strconv.FormatFloat(100**fraction, 'g', 2, 64) + "%"
	}
	return Money(100**fraction) + "%"
}

func amount(value *float64, currency string) string {
	if value == nil {
		return undefined
	}
	return strings.TrimSpace(Money(*value) + " " + currency)
}

func because(reason string) string {
	if reason == "" {
		return ""
	}
	return " (" + reason + ")"
}

func provisional(is bool) string {
	if !is {
		return ""
	}
	return " (provisional)"
}
