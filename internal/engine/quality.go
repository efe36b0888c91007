package engine

import (
	"fmt"
	"math"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/calendar"
)

// flaw says why a quote cannot be used, or returns nil.
func (p plan) flaw(q quote) *events.Quality {
	unusable := func(kind, format string, args ...any) *events.Quality {
		return &events.Quality{Kind: kind, Detail: fmt.Sprintf(format, args...)}
	}
	switch {
	case p.Input == Returns && q.Return == nil:
		return unusable("unusable", `the series has "input: returns" and the message has no return: send the value as "return", or change the input`)
	case q.Close == nil && !p.takesReturn(q):
		return unusable("unusable", `the series has "input: %s" and the message has no close: send the value as "close", or set "input: returns"`, p.Input)
	case p.Input == Prices && q.Close != nil && *q.Close <= 0:
		return unusable("nonpositive", `a close of %v has no log return: send a correction, or set "input: differences" if the series can reach zero`, *q.Close)
	case p.Input == Yields && *q.Close/100 <= -1:
		return unusable("nonpositive", "a yield of %v%% gives no bond price: send a correction, in percent", *q.Close)
	}
	return nil
}

// staleRun is how many equal closes in a row are suspicious.
const staleRun = 5

// doubts lists what looks wrong with a new day that counts all the same.
func (s *Series) doubts(before tally, today day) []Finding {
	date := today.Quote.Date
	findings := s.suspectJump(today)
	if s.head.Tally.EqualCloses == staleRun {
		findings = append(findings, Finding{date, &events.Quality{Kind: "stale", Applied: true, Detail: fmt.Sprintf(
			"the close has been %v for %d prices in a row, which lowers VaR: check that the source still updates", *today.Quote.Close, staleRun)}})
	}
	if before.Days == 0 {
		return findings
	}
	if missing, first := s.settings.TradingDays().Missing(before.LastDate, date); missing > 0 {
		findings = append(findings, Finding{date, &events.Quality{Kind: "gap", Applied: true, Detail: fmt.Sprintf(
			"trading days with no price: %d, from %s; this return spans them: send the missing prices, or list the days under holidays", missing, first)}})
	}
	return findings
}

// TradingDays returns the days on which the series should have a price.
func (s Settings) TradingDays() calendar.Calendar {
	return calendar.Calendar{Name: s.Calendar, Holidays: s.Holidays}
}

// splitSlack is how far the market may move on the day of a split for the split
// to be recognised still. From a factor of 5 on it covers every move.
const splitSlack = 0.11

// suspectJump flags a move by about a whole factor of 2 or more.
func (s *Series) suspectJump(d day) []Finding {
	if s.head.Plan.Input != Prices || d.Return == nil {
		return nil
	}
	factor := math.Exp(min(math.Abs(*d.Return), 700)) // exp overflows at 710
	if whole := math.Round(factor); whole < 2 || math.Abs(factor/whole-1) > splitSlack {
		return nil
	}
	moved := "rose"
	if *d.Return < 0 {
		moved = "fell"
	}
	return []Finding{{d.Quote.Date, &events.Quality{Kind: "suspect_jump", Applied: true, Detail: fmt.Sprintf(
		`the price %s by a factor of %.4g, like an unannounced split or a change of unit; it counts until this date is sent again with "split" or the right close`,
		moved, factor)}}}
}
