// Package heading says what the header of a column means.
package heading

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/tailwatch/tailwatch/internal/cell"
)

// Meaning is what a column holds.
type Meaning uint8

// The meanings. From Adjusted on they are fields: figures of a series, or facts about them.
const (
	Unknown Meaning = iota
	Date
	Moment // dates, if the cells look so
	Symbol
	Series // a symbol, unless an exchange means a class of shares by it
	Label  // a symbol, if it varies
	Desk
	Adjusted
	Close
	Last  // a close, or a ticker
	Value // a close, a ticker, or a day's turnover
	Return
	Split
	Splits // which the closes beside them may allow for already
	Dividend
	Dividends // likewise
	Exposure
	Fact       // of one series, and never its close
	LikelyFact // a fact, or a ticker
	PnL
	Actual
	Theoretical
	Loss
	Level
	Model
	Side
)

// Heading is a header understood.
type Heading struct {
	Meaning Meaning
	// Rank orders the words of one meaning. The lowest is preferred.
	Rank int
}

// Is reports whether the heading has one of the meanings.
func (h Heading) Is(meanings ...Meaning) bool { return slices.Contains(meanings, h.Meaning) }

// IsField is false for dates, names of series and unknown words.
func (h Heading) IsField() bool { return h.Meaning >= Adjusted }

var known = sync.OnceValue(func() map[string]Heading {
	all := map[string]Heading{}
	for meaning, list := range words {
		for rank, word := range strings.Fields(list) {
			all[word] = Heading{meaning, rank}
		}
	}
	return all
})

const longestHeader = 200

// Of understands a header in any letter case, with any punctuation, accents and unit.
func Of(name string) Heading {
	if len(name) > longestHeader {
		return Heading{}
	}
	h := known()[cell.Fold(WithoutUnit(name))]
	if h.Is(Adjusted, Close, Last) && strings.Contains(name, "%") && !strings.Contains(name, "(%)") {
		return Heading{Meaning: Fact}
	}
	if h.Meaning != Unknown {
		return h
	}
	// As in "Settlement date" and "Fecha (dd/mm/aaaa)". "Data" is too common a word.
	for _, word := range token.FindAllString(name, -1) {
		if folded := cell.Fold(word); known()[folded].Meaning == Date && folded != "data" {
			return Heading{Moment, len(words[Moment])}
		}
	}
	return h
}

var (
	token    = regexp.MustCompile(`[^\s_.,:;/|()\[\]<>'"*-]+`)
	numbered = regexp.MustCompile(`^\d[a-z]?\. `)
	withUnit = regexp.MustCompile(`^(.+?)\s*(?:[(\[]\s*(?:(?i:in|en|em)\s+)?([^()\[\]]*)[)\]]|[ _](?:(?i:in|en|em) )?(\S{1,3}))$`)
)

// WithoutUnit turns "4. close", "Close (USD)" and "Close in €" into a bare word.
func WithoutUnit(name string) string {
	name = numbered.ReplaceAllString(name, "")
	parts := withUnit.FindStringSubmatch(name)
	if parts == nil {
		return name
	}
	inBrackets, after := strings.Fields(parts[2]), strings.ToUpper(parts[3])
	if slices.Contains([]string{"$", "€", "£", "R$", "USD", "EUR", "GBP", "CHF", "JPY", "BRL", "PLN"}, after) ||
		len(inBrackets) > 0 && !slices.ContainsFunc(inBrackets, func(word string) bool { return !isUnit(word) }) {
		return parts[1]
	}
	return name
}

func isUnit(word string) bool {
	folded := cell.Fold(word)
	return folded == "" || cell.IsCurrency(strings.ToUpper(word)) || slices.Contains(strings.Fields(units), folded)
}

// Compound understands a header that names both a series and a field, such as
// "AAPL.Close", "Adj Close_MSFT" or "Gold price". For any other, owner is "".
func Compound(name string) (owner string, h Heading) {
	if len(name) > longestHeader || Of(name).Meaning != Unknown {
		return "", Heading{}
	}
	name = WithoutUnit(name)
	tokens := token.FindAllStringIndex(name, -1)
	for size := min(len(tokens)-1, 4); size > 0; size-- {
		rest := len(tokens) - size
		for _, cut := range [][2]string{
			{name[tokens[0][0]:tokens[rest-1][1]], name[tokens[rest][0]:]},
			{name[tokens[size][0]:tokens[len(tokens)-1][1]], name[:tokens[size-1][1]]},
		} {
			if h := Of(cut[1]); h.IsField() && h.Meaning <= LikelyFact {
				return ownedBy(cut[0], h)
			}
		}
	}
	return "", Heading{}
}

func ownedBy(owner string, h Heading) (string, Heading) {
	words := token.FindAllString(owner, -1)
	qualified := slices.Contains(strings.Fields(qualifiers), cell.Fold(owner)) && owner != "MA" || // Mastercard
		slices.ContainsFunc(words, func(word string) bool {
			return len(words) > 1 && slices.Contains(strings.Fields(qualifiers), cell.Fold(word)) || Of(word).Is(Fact)
		})
	if h.Is(Adjusted, Close, Last) && (qualified || Of(owner).Is(LikelyFact) && owner != strings.ToUpper(owner)) {
		return owner, Heading{Meaning: Fact}
	}
	return owner, h
}

var (
	dayFirst   = regexp.MustCompile(`(?i)\b(dd|jj|tt)\W?mm\W?(yy|aa|jj|rr)`)
	monthFirst = regexp.MustCompile(`(?i)\bmm\W?dd\W?(yy|aa)`)
)

// DateFormat returns the format that a header states, as "Date (dd/mm/yyyy)" does.
func DateFormat(name string) cell.Format {
	switch {
	case dayFirst.MatchString(name):
		return cell.DayFirst
	case monthFirst.MatchString(name):
		return cell.MonthFirst
	}
	return cell.NoFormat
}
