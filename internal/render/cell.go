package render

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Cell keeps a user's text from being run as a formula by a spreadsheet, with the
// apostrophe that spreadsheets take as a mark of text.
func Cell(text string) string {
	if rest := strings.TrimLeft(text, "' \t\r\n"); rest != "" && strings.ContainsRune("=+-@", rune(rest[0])) {
		return "'" + text
	}
	return text
}

// FromCell undoes Cell.
func FromCell(cell string) string {
	if text, marked := strings.CutPrefix(cell, "'"); marked && Cell(text) == cell {
		return text
	}
	return cell
}

// Number writes a figure with as many digits as read it back exactly.
func Number(x float64) string {
	if x == 0 {
		return "0"
	}
	if plain := strconv.FormatFloat(x, 'f', -1, 64); len(plain) <= 26 {
		return plain
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Level writes a confidence level as a percentage.
func Level(level float64) string { return strconv.FormatFloat(100*level, 'g', 10, 64) + "%" }

// Digits writes so many significant ones, with room for a sign, and an undefined figure as a dash.
func Digits(x float64, digits int) string {
	switch {
	case math.IsNaN(x):
		return " -"
	case math.Abs(x) >= math.Pow10(digits-1) && math.Abs(x) < 1e15: // money reads badly with an exponent
		return fmt.Sprintf("% .0f", x)
	}
	return fmt.Sprintf("% #.*g", digits, x)
}

// Decimals writes so many places, and an undefined figure as a dash.
func Decimals(x float64, places int) string {
	if math.IsNaN(x) {
		return "-"
	}
	return strconv.FormatFloat(x, 'f', places, 64)
}
