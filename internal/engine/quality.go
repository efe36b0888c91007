package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/calendar"
	"github.com/tailwatch/tailwatch/market"
)

// flaw says why a quote cannot be used, or returns nil.
func (p plan) flaw(q quote) *events.Quality {
	refusal := func(kind, format string, args ...any) *events.Quality {
		return &events.Quality{Kind: kind, Detail: fmt.Sprintf(format, args...)}
	}
	switch {
	case p.Input == PnL && q.Desk == nil:
		return refusal("unusable", `the series is a desk and the message has no P&L or VaR: send "pnl", or give the prices a series of their own`)
	case p.Input == PnL:
		return nil
	case len(p.Models) == 1 && p.Models[0] == Reported:
		return refusal("unusable", `the series has only the model "reported" and is no desk: give it another model`)
	case p.Input == Returns && q.Return == nil:
		return refusal("unusable", `the series has "input: returns" and the message has no return: send the value as "return", or change the input`)
	case q.Close == nil && !p.takesReturn(q):
		return refusal("unusable", `the series has "input: %s" and the message has no close: send the value as "close", or set "input: returns"; a desk needs a series of its own`, p.Input)
	case p.Input == Prices && q.Close != nil && *q.Close <= 0:
		return refusal("nonpositive", `a close of %v has no log return: send a correction, or set "input: differences" if the series can reach zero`, *q.Close)
	case p.Input == Yields && *q.Close/100 <= -1:
		return refusal("nonpositive", "a yield of %v%% gives no bond price: send a correction, in percent", *q.Close)
	}
	return nil
}

// disused reports the days that counted before a change of input and no longer
// do, in one finding on the latest of them.
func (r restated) disused() []Finding {
	lost := slices.DeleteFunc(slices.Clone(r.old.entries), func(e entry) bool { return r.now.on(e.Quote.Date) != nil })
	if len(lost) == 0 {
		return nil
	}
	latest := lost[len(lost)-1].Quote
	flaw := r.now.plan.flaw(latest)
	flaw.Detail = fmt.Sprintf("stored prices that the new input cannot use: %d, from %s; on this, the latest, %s", len(lost), lost[0].Quote.Date, flaw.Detail)
	return []Finding{{latest.Date, flaw}}
}

// doubts lists what looks wrong with a new day that counts all the same.
func (s *Series) doubts(before tally, today day) (findings []Finding) {
	date := today.Quote.Date
	if s.plan.jumps(today) {
		findings = append(findings, suspectJump(today))
	}
	if s.head.Tally.EqualCloses == staleRun {
		findings = append(findings, stale(today))
	}
	if !before.begun() {
		return findings
	}
	if missing, first := s.settings.tradingDays().Missing(before.Date, date); missing > 0 {
		findings = append(findings, doubt(today, "gap",
			"trading days with no usable price: %d, from %s; this return spans them: send the missing prices, or list the days under holidays", missing, first))
	}
	return findings
}

// newDoubts lists the jumps and stale runs that amending a date has made. They
// may fall on later days, as when the day of a split is deleted.
func (r restated) newDoubts(amended market.Date) (findings []Finding) {
	for _, now := range r.now.entries {
		old := r.old.on(now.Quote.Date)
		known := old != nil && r.old.plan.jumps(old.day) && (now.Quote.Date != amended || sameValue(old.Return, now.Return))
		if r.now.plan.jumps(now.day) && !known {
			findings = append(findings, suspectJump(now.day))
		}
		if now.equalCloses == staleRun && (old == nil || old.equalCloses < staleRun) {
			findings = append(findings, stale(now.day))
		}
	}
	return findings
}

func doubt(d day, kind, format string, args ...any) Finding {
	return Finding{d.Quote.Date, &events.Quality{Kind: kind, Applied: true, Detail: fmt.Sprintf(format, args...)}}
}

// staleRun is how many equal closes in a row are suspicious.
const staleRun = 5

func stale(d day) Finding {
	return doubt(d, "stale", "the close has been %s for %d prices in a row, which lowers VaR: check that the source still updates", spell(d.Quote.Close), staleRun)
}

// tradingDays returns the days on which the series should have a price.
func (s Settings) tradingDays() calendar.Calendar {
	return calendar.Calendar{Name: s.Calendar, Holidays: s.Holidays}
}

// How far the market may move on the day of a split for the split to be
// recognised still.
const (
	// wholeSlack covers every move from a factor of 4.5 on.
	wholeSlack = 0.11
	// threeForTwoSlack is tighter, since real falls of about a third do happen.
	threeForTwoSlack = 0.03
)

// jumps reports whether a price moved by about a whole factor of 2 or more, or
// fell as in a split of 3 for 2.
func (p plan) jumps(d day) bool {
	if p.Input != Prices || d.Return == nil {
		return false
	}
	factor := factorOf(*d.Return)
	whole := math.Round(factor)
	return whole >= 2 && math.Abs(factor/whole-1) <= wholeSlack || *d.Return < 0 && math.Abs(factor/1.5-1) <= threeForTwoSlack
}

func factorOf(ret float64) float64 { return math.Exp(min(math.Abs(ret), 700)) } // exp overflows at 710

func suspectJump(d day) Finding {
	moved := "rose"
	if *d.Return < 0 {
		moved = "fell"
	}
	cure := `"split" or the right close`
	if d.Quote.Return != nil { // which would override both
		cure = `the right "return"`
	}
	return doubt(d, "suspect_jump", "the price %s by a factor of %.4g, like an unannounced split or a change of unit; it counts until this date is sent again with %s",
		moved, factorOf(*d.Return), cure)
}
