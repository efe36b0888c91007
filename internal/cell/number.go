package cell

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/currency"
)

// Mark is a decimal mark, or 0 for one that is not known.
type Mark byte

// The decimal marks. Where one is decimal, the other marks thousands.
const (
	Point Mark = '.'
	Comma Mark = ','
)

// Other returns the mark of thousands that goes with a decimal mark.
func (m Mark) Other() Mark { return Point + Comma - m }

func (m Mark) String() string {
	if m == Comma {
		return "comma"
	}
	return "point"
}

const longestNumber = 400 // more than any float64 takes without an exponent

// Number reads a cell under one decimal mark. It takes thousands marks in their
// right places, a currency, and the minus of accountants. A percent sign is dropped.
func Number(text string, decimal Mark) (float64, bool) { return parse(text, decimal, false) }

// Fraction is Number, but for reading 1.5% as 0.015.
func Fraction(text string, decimal Mark) (float64, bool) { return parse(text, decimal, true) }

// IsNumber reports whether a cell is a number under either decimal mark.
func IsNumber(text string) bool {
	_, ok := Number(text, Point)
	if !ok {
		_, ok = Number(text, Comma)
	}
	return ok
}

func parse(text string, decimal Mark, asFraction bool) (float64, bool) {
	if len(text) > longestNumber {
		return 0, false
	}
	if decimal == Point && isPlain(text) {
		value, err := strconv.ParseFloat(text, 64)
		return value, err == nil
	}
	n, ok := undress(narrow(text))
	if !ok {
		return 0, false
	}
	var buffer [32]byte
	plain, ok := n.appendPlain(buffer[:0], decimal)
	if n.percent && asFraction {
		plain = append(plain, "e-2"...) // exact, as a division is not
	}
	if !ok {
		return 0, false
	}
	value, err := strconv.ParseFloat(string(plain), 64)
	return value, err == nil
}

// isPlain keeps out Go's other spellings, such as 0x1p4, 1_000 and Inf.
func isPlain(text string) bool {
	for i := range len(text) {
		if b := text[i]; !isDigit(b) && b != '.' && (b != '-' || i > 0) {
			return false
		}
	}
	return true
}

// dressed is a number with what stood round it taken off.
type dressed struct {
	body              string
	negative, percent bool
}

func undress(text string) (n dressed, ok bool) {
	start, end := strings.IndexAny(text, "0123456789"), strings.LastIndexAny(text, "0123456789")+1
	if start < 0 {
		return n, false
	}
	if start > 0 && (text[start-1] == '.' || text[start-1] == ',') {
		if before, _ := utf8.DecodeLastRuneInString(text[:start-1]); !unicode.IsLetter(before) && before != '/' {
			start--
		}
	}
	n.body = text[start:end]
	if start == 0 && end == len(text) {
		return n, true
	}
	before, after := text[:start], text[end:]
	signs := 0
	for _, sign := range []string{"-", "+"} {
		signs += strings.Count(before, sign) + strings.Count(after, sign)
	}
	n.negative = strings.Contains(before, "-") || strings.Contains(after, "-")
	if strings.Contains(before, "(") && strings.Contains(after, ")") {
		before, after = strings.Replace(before, "(", "", 1), strings.Replace(after, ")", "", 1)
		n.negative, signs = true, signs+1
	}
	before, after = strings.Trim(before, " +-"), strings.Trim(after, " +-")
	if n.percent = after == "%"; n.percent {
		after = ""
	}
	return n, signs <= 1 && (before == "" || IsCurrency(before)) && (after == "" || IsCurrency(after))
}

var currencyWords = []string{"zł", "kr", "kr.", "Kč", "Ft", "lei", "Rs", "Rs.", "Rp", "Fr.", "S/", "S/.", "TL", "円", "元", "원"}

// IsCurrency knows signs, as in € and R$, ISO codes, and some short words.
func IsCurrency(text string) bool {
	if sign, size := utf8.DecodeLastRuneInString(text); unicode.Is(unicode.Sc, sign) {
		country := text[:len(text)-size]
		return len(country) <= 3 && strings.TrimFunc(country, unicode.IsUpper) == ""
	}
	if len(text) == 3 && strings.TrimFunc(text, unicode.IsUpper) == "" {
		_, err := currency.ParseISO(text)
		return err == nil
	}
	return slices.Contains(currencyWords, text)
}

// appendPlain writes the number as strconv reads it.
func (n dressed) appendPlain(plain []byte, decimal Mark) ([]byte, bool) {
	if n.negative {
		plain = append(plain, '-')
	}
	mantissa, exponent := n.body, ""
	if at := strings.IndexAny(n.body, "eE"); at >= 0 {
		mantissa, exponent = n.body[:at], n.body[at:]
	}
	whole, fraction := mantissa, ""
	if at := strings.IndexByte(mantissa, byte(decimal)); at >= 0 {
		whole, fraction = mantissa[:at], mantissa[at+1:]
	}
	if digits(fraction) != len(fraction) || strings.Trim(exponent, "eE+-0123456789") != "" {
		return nil, false
	}
	if digits(whole) != len(whole) && (exponent != "" || !isGrouped(whole, decimal.Other())) {
		return nil, false
	}
	for i := range len(whole) {
		if isDigit(whole[i]) {
			plain = append(plain, whole[i])
		}
	}
	return append(append(append(plain, '.'), fraction...), exponent...), true
}

// isGrouped takes 1,234,567 and India's 12,34,567, with one mark throughout.
func isGrouped(whole string, thousands Mark) bool {
	first := digits(whole)
	mark := whole[first]
	if first == 0 || first > 3 || whole[0] == '0' || mark != byte(thousands) && mark != ' ' && mark != '\'' {
		return false
	}
	for rest := whole[first:]; rest != ""; {
		size := digits(rest[1:])
		isLast := 1+size == len(rest)
		if rest[0] != mark || size != 3 && (size != 2 || isLast || mark != ',') {
			return false
		}
		rest = rest[1+size:]
	}
	return true
}

// Evidence returns the only decimal mark under which a cell is a number, or
// says that it is a different number under each, as 1.234 is.
func Evidence(text string) (only Mark, ambiguous bool) {
	if !strings.ContainsAny(text, ".,．，") {
		return 0, false
	}
	withPoint, isPoint := Number(text, Point)
	withComma, isComma := Number(text, Comma)
	switch {
	case isPoint && isComma:
		return 0, withPoint != withComma
	case isPoint:
		return Point, false
	case isComma:
		return Comma, false
	}
	return 0, false
}
