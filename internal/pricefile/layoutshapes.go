package pricefile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/heading"
)

// bars are four columns of the first rows, taken as open, high, low and close.
type bars struct{ open, high, low, close []float64 }

func (l *layout) bars(open, high, low, last int) bars {
	return bars{l.SampleNumbers(open), l.SampleNumbers(high), l.SampleNumbers(low), l.SampleNumbers(last)}
}

// hold reports whether the high and the low bound the others, but for a vendor's odd slip.
func (b bars) hold() bool {
	within, rows := 0, 0
	for i, last := range b.close {
		if math.IsNaN(b.open[i] + b.high[i] + b.low[i] + last) {
			continue
		}
		if rows++; b.low[i] <= min(b.open[i], last) && max(b.open[i], last) <= b.high[i] && b.high[i] <= 2*b.low[i] {
			within++
		}
	}
	return rows > 0 && 10*within >= 9*rows
}

// swing reports whether the two inner columns pass each other often, as points of a yield curve do not.
func (b bars) swing() bool {
	const fewest = 10
	crossings := 0
	for i := 1; i < len(b.close); i++ {
		if (b.close[i]-b.open[i])*(b.close[i-1]-b.open[i-1]) < 0 {
			crossings++
		}
	}
	return len(b.close) >= fewest && 4*crossings >= len(b.close)
}

// looksLikeBars finds an open, high, low and close under headers in an unknown language.
func (l *layout) looksLikeBars(columns []int) bool {
	if len(columns) > manySeries+2 {
		return false
	}
	for at := 0; at+4 <= len(columns); at++ {
		four := columns[at : at+4]
		for _, order := range [][4]int{{0, 1, 2, 3}, {0, 2, 1, 3}, {0, 2, 3, 1}, {2, 0, 1, 3}} {
			if b := l.bars(four[order[0]], four[order[1]], four[order[2]], four[order[3]]); b.hold() && b.swing() {
				return true
			}
		}
	}
	return false
}

// valuesWithoutHeader takes a lone column of numbers, or the close of an open, high, low and close.
func (l *layout) valuesWithoutHeader() ([]int, error) {
	columns := slices.DeleteFunc(l.candidates(), func(i int) bool { return l.Columns[i].Kind != cell.Numeric })
	if len(columns) == 0 {
		return nil, errors.New("it has no column of numbers")
	}
	if len(columns) == 1 {
		return columns, nil
	}
	for at := 0; at+4 <= len(columns) && at < 2 && l.Date != none; at++ {
		b := l.bars(columns[at], columns[at+1], columns[at+2], columns[at+3])
		if b.hold() && !l.closesFirst(b) && !l.hasAdjustedAmong(columns[at+4:], b) {
			return columns[at+3 : at+4], nil
		}
	}
	return nil, fmt.Errorf("it has no header, and it is not clear which of %s holds the values: give its number with --column", l.List(columns...))
}

// closesFirst reports whether the first of the bars' columns is the one that the next day opens at.
func (l *layout) closesFirst(b bars) bool {
	var forward, backward float64
	for i := 1; i < len(b.close); i++ {
		if f, r := math.Abs(b.open[i]-b.close[i-1]), math.Abs(b.close[i]-b.open[i-1]); !math.IsNaN(f + r) {
			forward, backward = forward+f, backward+r
		}
	}
	if l.NewestFirst() {
		forward, backward = backward, forward
	}
	return backward < forward*0.8
}

// hasAdjustedAmong finds a column that keeps in step with the close, as an adjusted close does.
func (l *layout) hasAdjustedAmong(columns []int, b bars) bool {
	return slices.ContainsFunc(columns, func(column int) bool {
		other, inStep, moves := l.SampleNumbers(column), 0, 0
		for i := 1; i < len(other); i++ {
			if growth := b.close[i] / b.close[i-1]; math.Abs(growth-1) > 1e-3 {
				if moves++; math.Abs(other[i]/other[i-1]-growth) < 2e-4 {
					inStep++
				}
			}
		}
		return 2*inStep > moves && !slices.Equal(other, b.close)
	})
}

// looksAdjusted finds a "close" beside an open and a high that has more digits than any
// price is quoted with. A vendor has computed it, and may compute it otherwise next time.
func (l *layout) looksAdjusted(b block, group []int) bool {
	const mostQuoted = 9
	if !l.Columns[b.value].Is(heading.Close) || l.FindAmong(group, heading.Fact) == none || l.FindAmong(group, heading.Adjusted, heading.Split, heading.Dividend) != none {
		return false
	}
	long, all := 0, 0
	for _, value := range l.SampleNumbers(b.value) {
		if math.IsNaN(value) {
			continue
		}
		// The digits, without the point and the exponent.
		if all++; strings.IndexByte(strconv.FormatFloat(value, 'e', -1, 64), 'e')-1 > mostQuoted {
			long++
		}
	}
	return 2*long > all
}
