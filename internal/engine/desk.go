package engine

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/market"
)

// deskFields are a desk's figures for one date. One that the desk owed and had
// not sent when the day was judged is NaN, so a judged day knows what it lacks.
type deskFields struct {
	PnL         *float64            `cbor:"1,keyasint,omitempty"`
	Actual      *float64            `cbor:"2,keyasint,omitempty"`
	Theoretical *float64            `cbor:"3,keyasint,omitempty"`
	VaR         map[float64]float64 `cbor:"4,keyasint,omitempty"`
	ES          map[float64]float64 `cbor:"5,keyasint,omitempty"`
}

// deskFieldsOf returns nil for a message that is not a desk's.
func deskFieldsOf(p market.Price) *deskFields {
	if !p.OfDesk() {
		return nil
	}
	return &deskFields{PnL: p.PnL, Actual: p.PnLActual, Theoretical: p.PnLTheoretical, VaR: p.VaR, ES: p.ES}
}

// fill puts into a message the figures that were sent.
func (d *deskFields) fill(p *market.Price) {
	sentOf := func(figures map[float64]float64) market.ByLevel {
		sent := maps.Clone(figures)
		if maps.DeleteFunc(sent, func(_, figure float64) bool { return math.IsNaN(figure) }); len(sent) == 0 {
			return nil
		}
		return sent
	}
	if d != nil {
		p.PnL, p.PnLActual, p.PnLTheoretical, p.VaR, p.ES = given(d.PnL), given(d.Actual), given(d.Theoretical), sentOf(d.VaR), sentOf(d.ES)
	}
}

// given returns nil for a figure that is missing too.
func given(figure *float64) *float64 { return finite(valueOr(figure, math.NaN())) }

func figureAt(figures map[float64]float64, level float64) float64 {
	if figure, ok := figures[level]; ok {
		return figure
	}
	return math.NaN()
}

// over lays d over older figures. Either may be nil, and neither is changed.
func (d *deskFields) over(older *deskFields) *deskFields {
	if d == nil || older == nil {
		return cmp.Or(d, older)
	}
	return &deskFields{
		PnL: cmp.Or(d.PnL, older.PnL), Actual: cmp.Or(d.Actual, older.Actual), Theoretical: cmp.Or(d.Theoretical, older.Theoretical),
		VaR: union(older.VaR, d.VaR), ES: union(older.ES, d.ES),
	}
}

func union(older, newer map[float64]float64) map[float64]float64 {
	if len(older) == 0 {
		return newer
	}
	all := maps.Clone(older)
	maps.Copy(all, newer)
	return all
}

// owed returns the same fields, all missing: what a day that follows d must have.
func (d *deskFields) owed() *deskFields {
	if d == nil {
		return nil
	}
	missing := func(figure *float64) *float64 {
		if figure == nil {
			return nil
		}
		return new(math.NaN())
	}
	allMissing := func(figures map[float64]float64) map[float64]float64 {
		owed := maps.Clone(figures)
		for level := range owed {
			owed[level] = math.NaN()
		}
		return owed
	}
	return &deskFields{missing(d.PnL), missing(d.Actual), missing(d.Theoretical), allMissing(d.VaR), allMissing(d.ES)}
}

func (d *deskFields) hasPnL() bool { return cmp.Or(d.PnL, d.Actual, d.Theoretical) != nil }

// judgeable reports whether the day has, or lacks, a P&L that VaR is held against.
func (d *deskFields) judgeable() bool { return d.PnL != nil || d.Actual != nil }

func (d *deskFields) complete() bool {
	figures := slices.AppendSeq(slices.Collect(maps.Values(d.VaR)), maps.Values(d.ES))
	figures = append(figures, valueOr(d.PnL, 0), valueOr(d.Actual, 0), valueOr(d.Theoretical, 0))
	return d.judgeable() && !slices.ContainsFunc(figures, math.IsNaN)
}

func (d *deskFields) equal(other *deskFields) bool {
	if d == nil || other == nil {
		return d == other
	}
	same := func(a, b float64) bool { return cmp.Compare(a, b) == 0 }
	return sameValue(d.PnL, other.PnL) && sameValue(d.Actual, other.Actual) && sameValue(d.Theoretical, other.Theoretical) &&
		maps.EqualFunc(d.VaR, other.VaR, same) && maps.EqualFunc(d.ES, other.ES, same)
}
