// Package render writes events, figures and names for people at a terminal.
package render

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Text makes a user's text safe for one line of a terminal. Whatever could move
// the cursor, change colours or turn the line around is written as an escape.
func Text(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			safe.WriteRune(r)
		} else {
			safe.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return safe.String()
}

// Count writes a number of things, as in "1 price" and "2,500 prices".
func Count(n int, thing string) string {
	if n != 1 {
		thing += "s"
	}
	return Whole(n) + " " + thing
}

// Money writes an amount with thousands marks: in whole units from 1,000 on,
// and to the cent below that.
func Money(amount float64) string {
	const mostDigits = 1e15 // beyond it, a float64 does not hold the units
	switch size := math.Abs(amount); {
	case size >= mostDigits:
		return strconv.FormatFloat(amount, 'g', 4, 64)
	case size >= 999.995:
		return withThousands(strconv.FormatFloat(amount, 'f', 0, 64))
	}
	return strconv.FormatFloat(amount, 'f', 2, 64)
}

func withThousands(whole string) string {
	for at := len(whole) - 3; at > 0 && whole[at-1] != '-'; at -= 3 {
		whole = whole[:at] + "," + whole[at:]
	}
	return whole
}

// padded makes text safe, and fills it to so many columns of a terminal.
func padded(text string, columns int) string {
	text = Text(text)
	return text + strings.Repeat(" ", max(columns-columnsOf(text), 0))
}

func columnsOf(text string) (columns int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me): // drawn on the letter before
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

// PValue writes a probability to three places, and an undefined one as a dash.
func PValue(p float64) string {
	switch {
	case math.IsNaN(p):
		return "-"
	case p < 0.001:
		return "<0.001"
	}
	return strconv.FormatFloat(p, 'f', 3, 64)
}

// OrDash writes a value, or a dash for none.
func OrDash[Value any](value *Value) string {
	if value == nil {
		return "-"
	}
	return fmt.Sprint(*value)
}

// Whole writes a count with thousands marks.
func Whole(n int) string { return withThousands(strconv.Itoa(n)) }
