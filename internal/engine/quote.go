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
}

func quoteOf(p market.Price) quote {
	return quote{Date: p.Date, Close: p.Close, Return: p.Return, Split: p.Split, Dividend: p.Dividend, Exposure: p.Exposure}
}

// returnOf gives the return of a quote without flaw, or nil if it needs a
// previous close and there is none.
func (p plan) returnOf(q quote, previousClose *float64) *float64 {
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

// takesReturn reports whether a quote's own return is used, not one computed.
func (p plan) takesReturn(q quote) bool {
	return q.Return != nil && (p.Input == Prices || p.Input == Returns)
}

// amount turns a loss, VaR or ES into money, for a position of some size.
func (p plan) amount(figure float64, side market.Side, exposure float64) float64 {
	switch {
	case p.Input == Returns || p.Input == Differences:
		return math.Abs(exposure) * figure
	case side == market.Short:
		return math.Abs(exposure) * math.Expm1(figure)
	}
	return math.Abs(exposure) * -math.Expm1(-figure)
}

// returnTolerance absorbs the rounding of adjusted closes, which vendors rescale
// after every split or dividend.
const returnTolerance = 1e-5

// repeats reports whether a quote says nothing new about a stored day.
func (p plan) repeats(q quote, stored day) bool {
	old := stored.Quote
	if !sameValue(cmp.Or(q.Exposure, old.Exposure), old.Exposure) {
		return false
	}
	if p.Input == Prices && q.Close != nil && q.Return != nil && stored.Return != nil {
		return math.Abs(*q.Return-*stored.Return) <= returnTolerance
	}
	return sameValue(q.Close, old.Close) &&
		(q.Return == nil || sameValue(q.Return, old.Return)) &&
		valueOr(q.Split, 1) == valueOr(old.Split, 1) &&
		valueOr(q.Dividend, 0) == valueOr(old.Dividend, 0)
}

func sameValue(a, b *float64) bool { return a == b || a != nil && b != nil && *a == *b }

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
