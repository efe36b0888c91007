package engine

import (
	"cmp"
	"math"

	"github.com/tailwatch/tailwatch/market"
)

// quote is what the feed said about one day. Everything else about a series
// follows from its quotes and its plan.
type quote struct {
	Date     market.Date `cbor:"1,keyasint"`
	Close    *float64    `cbor:"2,keyasint,omitempty"`
	Return   *float64    `cbor:"3,keyasint,omitempty"`
	Split    *float64    `cbor:"4,keyasint,omitempty"`
	Dividend *float64    `cbor:"5,keyasint,omitempty"`
	Exposure *float64    `cbor:"6,keyasint,omitempty"`
	// Desk, if set, is all that the quote has.
	Desk *deskFields `cbor:"7,keyasint,omitempty"`
}

func (p plan) quoteOf(m market.Price) quote {
	if p.Input == PnL {
		return quote{Date: m.Date, Desk: deskFieldsOf(m)}
	}
	return quote{Date: m.Date, Close: m.Close, Return: m.Return, Split: m.Split, Dividend: m.Dividend, Exposure: m.Exposure}
}

// returnOf gives the return of a quote without flaw, or nil if it needs a
// previous close and there is none.
func (p plan) returnOf(q quote, previousClose *float64) *float64 {
	if p.Input == PnL {
		return given(q.Desk.PnL)
	}
	if p.takesReturn(q) {
		return q.Return
	}
	if previousClose == nil {
		return nil
	}
	switch p.Input {
	case Differences:
		return new(*q.Close - *previousClose)
	case Yields: // of the zero-coupon price 100/(1 + y/100)^maturity
		return new(p.Maturity * (math.Log1p(*previousClose/100) - math.Log1p(*q.Close/100)))
	}
	value, split := *q.Close+valueOr(q.Dividend, 0), valueOr(q.Split, 1)
	if ret := math.Log(value * split / *previousClose); !math.IsInf(ret, 0) {
		return &ret
	}
	return new(math.Log(value) + math.Log(split) - math.Log(*previousClose)) // the ratio is out of range
}

// impliedClose stands in for the close of a day that has only a log return, so
// that the move after it is not lost.
func impliedClose(previous, ret *float64) *float64 {
	if previous == nil || ret == nil {
		return nil
	}
	if implied := *previous * math.Exp(*ret); implied > 0 {
		return finite(implied)
	}
	return nil
}

// takesReturn reports whether a quote's own return is used, not one computed.
func (p plan) takesReturn(q quote) bool {
	return q.Return != nil && (p.Input == Prices || p.Input == Returns)
}

func (p plan) amount(figure float64, side market.Side, exposure float64) float64 {
	return Amount(p.Input, figure, side, exposure)
}

// Amount turns a loss, VaR or ES into money, for a position of some size.
func Amount(input Input, figure float64, side market.Side, exposure float64) float64 {
	switch {
	case input == PnL:
		return figure
	case input == Returns || input == Differences:
		return math.Abs(exposure) * figure
	case side == market.Short:
		return math.Abs(exposure) * math.Expm1(figure)
	}
	return math.Abs(exposure) * -math.Expm1(-figure)
}

// samePrice reports whether a quote says nothing new about a stored day, but
// perhaps for its exposure.
func (p plan) samePrice(q quote, anchor bool, stored day) bool {
	old := stored.Quote
	switch {
	case anchor && q.Return == nil && (p.Input == Prices || p.Input == Returns) && p.flaw(old) == nil:
		return true
	case p.takesReturn(q) && q.Close != nil && stored.Return != nil && p.flaw(q) == nil:
		return sameButRescaled(*q.Close, *q.Return, old.Close, *stored.Return)
	}
	return sameValue(q.Close, old.Close) &&
		(q.Return == nil || sameValue(q.Return, old.Return)) &&
		valueOr(q.Split, 1) == valueOr(old.Split, 1) &&
		valueOr(q.Dividend, 0) == valueOr(old.Dividend, 0)
}

// revised gives the quote that a message makes of a stored day, which may be
// nil. A message that says nothing of the exposure leaves it as it was.
func (p plan) revised(stored *day, price market.Price) quote {
	q := p.quoteOf(price)
	if stored == nil {
		return q
	}
	if p.Input == PnL {
		q.Desk = q.Desk.over(stored.Quote.Desk)
		return q
	}
	if p.samePrice(q, price.Anchor, *stored) {
		q = stored.Quote
	}
	q.Exposure = cmp.Or(price.Exposure, stored.Quote.Exposure)
	return q
}

// equalButForExposure compares two quotes exactly.
func (q quote) equalButForExposure(other quote) bool {
	return q.Date == other.Date && sameValue(q.Close, other.Close) && sameValue(q.Return, other.Return) &&
		sameValue(q.Split, other.Split) && sameValue(q.Dividend, other.Dividend) && q.Desk.equal(other.Desk)
}

// sameValue takes NaN, a desk's missing figure, as equal to itself.
func sameValue(a, b *float64) bool { return a == b || a != nil && b != nil && cmp.Compare(*a, *b) == 0 }

func valueOr(value *float64, fallback float64) float64 {
	if value == nil {
		return fallback
	}
	return *value
}

// finite returns a figure as JSON can hold it: nil for NaN and infinities.
func finite(figure float64) *float64 {
	if math.IsNaN(figure) || math.IsInf(figure, 0) {
		return nil
	}
	return &figure
}
