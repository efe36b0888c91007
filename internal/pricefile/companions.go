package pricefile

import (
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/heading"
	"github.com/tailwatch/tailwatch/market"
)

// moves yields each price that follows a close of its series, with the log return that the closes give.
func (c *contents) moves(yield func(market.Price, float64) bool) {
	returners := make([]engine.Returner, len(c.names))
	for _, r := range c.rows {
		price := c.price(r)
		closes := price
		closes.Return, returners[r.series].Input = nil, engine.Prices
		if ret, _ := returners[r.series].Next(closes); ret != nil && !yield(price, *ret) {
			return
		}
	}
}

// settleReturns looks at the returns beside closes, which the engine would take
// for log returns. It drops them if, on most days, they are far nearer to a
// simple return or to a percentage.
func (r *priceReader) settleReturns() {
	const farNearer = 10
	c, columns := r.into, r.column(func(b block) int { return b.ret })
	if len(columns) == 0 {
		return
	}
	votes := 0
	for price, logReturn := range c.moves {
		if price.Return == nil || logReturn == 0 {
			continue
		}
		off := func(ret float64) float64 { return math.Abs(*price.Return - ret) }
		if simple := math.Expm1(logReturn); farNearer*min(off(simple), off(100*simple), off(100*logReturn)) < off(logReturn) {
			votes++
		} else {
			votes--
		}
	}
	// A percent sign marks a rounded change, made for the eye.
	if votes <= 0 && !r.HasPercents() && !r.areRounded() {
		return
	}
	c.rows = slices.DeleteFunc(c.rows, func(r row) bool { return r.has&hasClose == 0 })
	c.erase(c.rows, hasReturn)
	c.remarks = append(c.remarks, r.List(columns...)+" holds simple or percentage returns, so log returns are computed from the closes")
	for i := range r.blocks {
		r.blocks[i].ret = none
	}
}

// areRounded catches simple returns with too few digits to vote: over many days
// they still lie nearer to the simple returns than to the log returns.
func (r *priceReader) areRounded() bool {
	const fewest = 100
	var fromSimple, fromLog, days float64
	for price, logReturn := range r.into.moves {
		if price.Return != nil {
			fromSimple += math.Abs(*price.Return - math.Expm1(logReturn))
			fromLog += math.Abs(*price.Return - logReturn)
			days++
		}
	}
	return days >= fewest && fromSimple < 0.8*fromLog
}

// settleActions decides on columns headed "splits" and "dividends", which often
// come beside closes that allow for them already. Splits go along if the closes
// jump at them. Dividends do then too, and also if the table has an adjusted
// close, which shows that this one is not, or if --column picks a quoted close.
func (r *priceReader) settleActions() {
	c, first := r.into, r.blocks[0]
	isPlural := func(column int) bool {
		return column != none && r.Columns[column].Is(heading.Splits, heading.Dividends)
	}
	if !isPlural(first.split) && !isPlural(first.dividend) {
		return
	}
	if r.jumpsAtSplits() {
		r.takeAsRaw()
		return
	}
	dropSplits, dropDividends := isPlural(first.split), isPlural(first.dividend) && r.Find(heading.Adjusted, heading.Split) == none && (first.adjusted || r.file.Column == "")
	if dropSplits {
		c.erase(c.rows, hasSplit)
	}
	if dropDividends {
		c.erase(c.rows, hasDividend)
		c.remarks = append(c.remarks, "the closes are taken to allow for "+r.List(first.dividend)+` already: if they do not, head that column "dividend"`)
	}
	for i := range r.blocks {
		if dropSplits {
			r.blocks[i].split = none
		}
		if dropDividends {
			r.blocks[i].dividend = none
		}
	}
}

// listsActions finds "dividends" and "stock splits" beside a close, a high and no
// adjusted close. That is how a download lists what it has adjusted for.
func (l *layout) listsActions(group []int) bool {
	has := func(meaning heading.Meaning) bool { return l.FindAmong(group, meaning) != none }
	return l.file.Column == "" && has(heading.Splits) && has(heading.Dividends) && has(heading.Fact) && !has(heading.Adjusted)
}

// takeAsRaw undoes a guess that the closes are adjusted.
func (r *priceReader) takeAsRaw() {
	if slices.ContainsFunc(r.blocks, func(b block) bool { return b.split == none }) {
		return
	}
	for i := range r.blocks {
		r.blocks[i].adjusted = false
	}
	for i := range r.into.rows {
		r.into.rows[i].has &^= isAnchor
	}
}

// jumpsAtSplits reports whether most splits make their day's move smaller.
func (r *priceReader) jumpsAtSplits() bool {
	votes := 0
	for price, withSplit := range r.into.moves {
		if price.Split == nil {
			continue
		}
		if without := withSplit - math.Log(*price.Split); math.Abs(withSplit) < math.Abs(without) {
			votes++
		} else {
			votes--
		}
	}
	return votes > 0
}
