package engine

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/market"
)

const (
	// maxWaiting, in figures, keeps a head well within a NATS message. It lets
	// some ten years of VaR come before their P&L.
	maxWaiting = 12_000
	// maxReportedLevels is that of a desk's whole history.
	maxReportedLevels = 8
)

// waiting is a desk's date that is not judged yet.
type waiting struct {
	Quote quote `cbor:"1,keyasint"`
	// Live is set if any of its messages was no backfill.
	Live bool `cbor:"2,keyasint,omitempty"`
}

// applyToDesk merges a message into its date, and judges the days that are then ready.
func (s *Series) applyToDesk(price market.Price) (result Result, err error) {
	q := s.plan.quoteOf(price)
	if flaw := cmp.Or(s.plan.flaw(q), s.admitLevels(q)); flaw != nil && !price.Delete {
		return unusable(q.Date, flaw), nil
	}
	if s.head.Tally.Days > 0 && price.Date <= s.head.Tally.LastDate {
		result, err = s.amend(price)
	} else {
		result = s.gather(q, price)
	}
	for err == nil && s.ready() {
		next := s.head.Waiting[0]
		next.Quote.Desk, s.head.Waiting = next.Quote.Desk.over(s.head.Tally.Owed), s.head.Waiting[1:]
		var judged Result
		judged, err = s.extend(next.Quote, !next.Live)
		result.Findings = append(result.Findings, judged.Findings...)
		result.Refits, result.FailedRefits = result.Refits+judged.Refits, result.FailedRefits+judged.FailedRefits
	}
	return result, err
}

// ready reports whether the first waiting day has all that the desk has sent
// before, or will get no more because a later date has P&L.
func (s *Series) ready() bool {
	days := s.head.Waiting
	return len(days) > 0 && (days[0].Quote.Desk.over(s.head.Tally.Owed).complete() ||
		slices.ContainsFunc(days[1:], func(w waiting) bool { return w.Quote.Desk.hasPnL() }))
}

func (s *Series) gather(q quote, price market.Price) Result {
	days := s.head.Waiting
	i, found := slices.BinarySearchFunc(days, q.Date, func(w waiting, date market.Date) int { return cmp.Compare(w.Quote.Date, date) })
	switch {
	case price.Delete && found:
		s.head.Waiting = slices.Delete(days, i, i+1)
	case price.Delete, found && q.Desk.over(days[i].Quote.Desk).equal(days[i].Quote.Desk):
		return Result{Outcome: Repeated}
	case !q.Desk.hasPnL() && (!found || !days[i].Quote.Desk.hasPnL()) && figuresIn(days) >= maxWaiting:
		return unusable(q.Date, &events.Quality{Kind: "unusable", Detail: fmt.Sprintf(
			"%d dates from %s are waiting for their P&L, which is the limit: send that first, and then this again", len(days), days[0].Quote.Date)})
	case found:
		days[i].Quote.Desk, days[i].Live = q.Desk.over(days[i].Quote.Desk), days[i].Live || !price.Backfill
	default:
		s.head.Waiting = slices.Insert(days, i, waiting{q, !price.Backfill})
	}
	return Result{Outcome: Applied}
}

func figuresIn(days []waiting) (count int) {
	for _, w := range days {
		count += len(w.Quote.Desk.VaR) + len(w.Quote.Desk.ES)
	}
	return count
}

// admitLevels notes the levels that a quote reports, unless they are too many.
func (s *Series) admitLevels(q quote) *events.Quality {
	if q.Desk == nil {
		return nil
	}
	levels := slices.Clip(s.head.Levels)
	for level := range union(q.Desk.VaR, q.Desk.ES) {
		if !slices.Contains(levels, level) {
			levels = append(levels, level)
		}
	}
	if len(levels) > maxReportedLevels {
		return &events.Quality{Kind: "unusable", Detail: fmt.Sprintf(
			"a desk may report %d levels in all, and has used %v: send these only", maxReportedLevels, s.head.Levels)}
	}
	if len(levels) > len(s.head.Levels) {
		s.head.Levels = slices.Sorted(slices.Values(levels))
	}
	return nil
}

// supplements reports whether an amendment only adds, to the latest day, fields
// that the desk had never sent, and so could not be waited for.
func (a amendment) supplements() bool {
	return a.counted && !a.remove && a.later == 0 && a.quote.Desk != nil && a.day.Quote.Desk.over(a.quote.Desk).equal(a.quote.Desk)
}

// supplement judges the latest day again, and publishes what is new about it.
func (s *Series) supplement(a amendment) (Result, error) {
	old, oldSlots, published := *a.day, s.slots(), []Finding(nil)
	if s.head.Live {
		published = s.standing()
	}
	if _, err := s.rewrite(a.page, 0, func(quotes []quote) []quote { return quotes[:len(quotes)-1] }); err != nil {
		return Result{}, err
	}
	result, err := s.extend(a.quote, a.backfill)
	known := func(indexes []int, model string, level float64) bool {
		return slices.ContainsFunc(indexes, func(i int) bool { return oldSlots[i].model == model && oldSlots[i].level == level })
	}
	result.Findings = slices.DeleteFunc(result.Findings, func(f Finding) bool {
		switch event := f.Data.(type) {
		case *events.Violation:
			return known(old.Violated, event.Model, event.Level)
		case *events.Health:
			return event.Kind == varAlarm && known(old.alarmed(varAlarm), event.Model, event.Level) ||
				event.Kind == esAlarm && known(old.alarmed(esAlarm), event.Model, event.Level)
		case *events.Backtest, *events.Refit:
			return old.Return != nil || given(a.quote.Desk.PnL) == nil
		case *events.Forecast, *events.Capital:
			return slices.ContainsFunc(published, func(p Finding) bool { return reflect.DeepEqual(p, f) })
		case *events.Quality:
			return true
		}
		return false
	})
	return Result{Outcome: Corrected, Findings: result.Findings}, err
}
