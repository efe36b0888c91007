package pricefile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/tailwatch/tailwatch/internal/suggest"
	"github.com/tailwatch/tailwatch/market"
)

// Headers by meaning, as fold writes them. The first of a list is preferred.
var (
	dateHeaders     = []string{"date", "tradedate", "observationdate", "datetime", "timestamp"}
	seriesHeaders   = []string{"symbol", "ticker", "series"}
	adjustedHeaders = []string{"adjclose", "adjustedclose", "closeadj", "closeadjusted", "adjprice", "adjustedprice"}
	closeHeaders    = []string{"close", "closeprice", "closingprice", "closelast", "price"}
	returnHeaders   = []string{"return", "returns", "logreturn", "logreturns"}
	// The plurals "dividends" and "stock splits" are left out: they come beside
	// closes that already allow for them.
	splitHeaders    = []string{"split", "splitratio"}
	dividendHeaders = []string{"dividend", "exdividend"}
	exposureHeaders = []string{"exposure"}
	// notSeries shows that columns are the facts of one series, not a series
	// each. "open" and "low" are left out, since they are tickers too.
	notSeries = []string{"high", "volume", "volumen", "wolumen", "pnl", "prevclose", "previousclose"}
)

const noColumn = -1

// header is the first row of a table.
type header struct {
	names  []string
	folded []string
}

// fold keeps a header's letters and digits, in lower case.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

func newHeader(cells []string) (header, error) {
	h := header{names: slices.Clone(cells), folded: make([]string, len(cells))}
	hasWords, hasDates := false, false
	for i, cell := range cells {
		h.folded[i] = fold(cell)
		_, notNumber := parseNumber(cell)
		_, notDate := market.ParseDate(cell)
		hasWords, hasDates = hasWords || cell != "" && notNumber != nil, hasDates || notDate == nil
	}
	switch {
	case len(cells) == 1 && strings.ContainsAny(cells[0], ";\t|"):
		return h, fmt.Errorf("the columns of %.60q are not separated by commas: save the file with commas and decimal points", cells[0])
	case hasDates || !hasWords:
		return h, errors.New(`it holds values where the header should be: add a first line such as "date,close"`)
	}
	return h, nil
}

// find returns the column of the first of the meanings that the header has.
func (h header) find(meanings ...[]string) int {
	for _, meaning := range slices.Concat(meanings...) {
		if column := slices.Index(h.folded, meaning); column != noColumn {
			return column
		}
	}
	return noColumn
}

func (h header) means(column int, meanings []string) bool {
	return slices.Contains(meanings, h.folded[column])
}

// named finds the column that --column asks for: as typed, or else folded.
func (h header) named(name string) (int, error) {
	if column := slices.Index(h.names, name); column != noColumn {
		return column, nil
	}
	if column := slices.Index(h.folded, fold(name)); column != noColumn && fold(name) != "" {
		return column, nil
	}
	return noColumn, fmt.Errorf("it has no column %q, which --column asks for; the nearest is %.40q", name, suggest.Nearest(name, h.names))
}

// checkUnique refuses a header that two columns share, if one of them is read.
func (h header) checkUnique(read []int) error {
	count := map[string]int{}
	for _, name := range h.names {
		count[strings.ToLower(name)]++
	}
	for _, column := range read {
		if name := h.names[column]; name != "" && count[strings.ToLower(name)] > 1 {
			return fmt.Errorf("more than one column is headed %.40q: rename or remove the others", name)
		}
	}
	return nil
}

// others returns the named columns that are not among those given.
func (h header) others(given ...int) []int {
	taken := make(map[int]bool, len(given))
	for _, column := range given {
		taken[column] = true
	}
	var columns []int
	for column, name := range h.names {
		if name != "" && !taken[column] {
			columns = append(columns, column)
		}
	}
	return columns
}

func (h header) list(columns ...int) string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = h.names[column]
	}
	return list(names)
}
