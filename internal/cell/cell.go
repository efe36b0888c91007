// Package cell reads the text of one cell as a number or a date, in every way
// that it can be read. Choosing among the ways takes the whole column.
package cell

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Kind is what a cell looks like.
type Kind uint8

// The kinds. A date that is a bare number, such as 20240102, is Numeric.
const (
	Blank Kind = iota
	Missing
	Numeric
	Dated
	Word
)

// KindOf takes a trimmed cell.
func KindOf(text string) Kind {
	switch {
	case text == "":
		return Blank
	case IsMissing(text):
		return Missing
	case IsNumber(text):
		return Numeric
	case ReadDate(text).Shaped:
		return Dated
	}
	return Word
}

var missingMarks = []string{
	"-", "--", "---", "–", "—", ".", "..", "...", "…", "?", `\n`, "<na>", "na", "n/a", "n.a.", "n.a", "nan", "-nan", "nat", "null", "none", "missing",
	"nd", "n/d", "n.d.", "n/e", "nc", "s/d", "s.d.", "k.a.", "b.d.", "brak", "#na", "#n/d", "#nv", "#n/b", "holiday", "bank holiday",
}

// IsMissing reports whether a cell is empty, or is a mark for no value. The
// errors of a formula, such as #REF!, are damage and not such marks.
func IsMissing(text string) bool {
	if text == "" {
		return true
	}
	if isDigit(text[len(text)-1]) {
		return false
	}
	text = strings.ToLower(text)
	return slices.Contains(missingMarks, text) || strings.HasPrefix(text, "#n/a")
}

// Fold keeps the letters and digits of a word, in lower case and without accents.
func Fold(word string) string {
	return strings.Map(func(r rune) rune {
		switch r = unicode.ToLower(r); {
		case r == 'ł':
			return 'l'
		case r == 'ı':
			return 'i'
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			return r
		}
		return -1
	}, norm.NFKD.String(word))
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// digits counts the digits at the start of a text.
func digits(text string) int {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}

// IsWhole reports whether a cell is digits and nothing else.
func IsWhole(text string) bool { return text != "" && digits(text) == len(text) }

// narrow turns full-width forms and typographic spaces and signs into ASCII.
func narrow(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r < 0x80:
			return r
		case '！' <= r && r <= '～':
			return r - '！' + '!'
		case r == '−' || r == '–' || r == '‐' || r == '‑':
			return '-'
		case r == '’':
			return '\''
		case unicode.IsSpace(r):
			return ' '
		case unicode.Is(unicode.Cf, r):
			return -1
		}
		return r
	}, text)
}
