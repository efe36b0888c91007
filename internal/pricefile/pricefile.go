// Package pricefile reads the files in which people keep prices: CSV, and JSON
// Lines of messages. What it cannot read for certain it refuses, naming the
// file, the line and the cause. Every error is the user's to mend.
package pricefile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/market"
)

// Options say how to read files. The zero value suits an ordinary file.
type Options struct {
	// Input says what the values are. Unset, they are prices, unless a file
	// has returns and no closes.
	Input engine.Input
	// Column is the header of the values, in any letter case.
	Column string
	// Series picks among the series that a file names, or names its only one.
	Series []string
	// From and To, if set, are the first and last dates to keep.
	From, To *market.Date
	// Stdin is read for the path "-".
	Stdin io.Reader
	// Notes, if set, receives a line for each file on what was understood.
	Notes io.Writer
}

// Prices returns the files' prices as one feed, oldest first. An adjusted close
// has its log return beside it, since vendors rescale such closes.
func Prices(paths []string, options Options) ([]market.Price, error) {
	files, err := openAll(paths, options)
	if err != nil {
		return nil, err
	}
	return feed(files, options)
}

// Message is the key and value of a Kafka record.
type Message struct{ Key, Value []byte }

// Messages returns the files as a topic would hold them. A JSON Lines file
// gives its lines as they stand, unreadable ones included; the files before,
// between and after such files give their Prices.
func Messages(paths []string, options Options) ([]Message, error) {
	files, err := openAll(paths, options)
	if err != nil {
		return nil, err
	}
	var messages []Message
	for len(files) > 0 {
		var more []Message
		tables := slices.IndexFunc(files, func(f *file) bool { return f.jsonLines })
		switch tables {
		case 0:
			more, err = files[0].rawMessages(options)
			files = files[1:]
		case -1:
			more, err = encodedFeed(files, options)
			files = nil
		default:
			more, err = encodedFeed(files[:tables], options)
			files = files[tables:]
		}
		if err != nil {
			return nil, err
		}
		messages = append(messages, more...)
	}
	return messages, nil
}

func encodedFeed(files []*file, options Options) ([]Message, error) {
	prices, err := feed(files, options)
	if err != nil {
		return nil, err
	}
	messages := make([]Message, len(prices))
	for i, price := range prices {
		value, err := json.Marshal(price)
		if err != nil {
			return nil, err
		}
		messages[i] = Message{[]byte(price.Series), value}
	}
	return messages, nil
}

func feed(files []*file, options Options) ([]market.Price, error) {
	var rows []row
	for _, f := range files {
		read, err := f.feedRows(options)
		if err != nil {
			return nil, err
		}
		rows = append(rows, read...)
	}
	if len(files) > 1 {
		sortByDate(rows)
		var err error
		if rows, err = withoutRepeats(rows); err != nil {
			return nil, err
		}
	}
	prices := make([]market.Price, len(rows))
	for i := range rows {
		prices[i] = rows[i].Price
	}
	return prices, nil
}

func (f *file) feedRows(options Options) ([]row, error) {
	c, err := f.read(options)
	switch {
	case err != nil:
		return nil, err
	case c.undated:
		return nil, f.fail(errors.New(`it has no dates, which every price message needs: add a column "date"`))
	case c.unnamed:
		return nil, f.fail(errors.New("nothing names its series: give --series NAME"))
	}
	if err := c.dropRepeats(); err != nil {
		return nil, err
	}
	if c.adjusted {
		c.addReturns() // before the dates are cut, so that the first one kept has its return
	}
	return c.keepDates(options)
}

// row is a price and the place that gave it.
type row struct {
	market.Price
	file *file
	line int
}

func (r row) fail(err error) error { return r.file.failAt(r.line, err) }

func sortByDate(rows []row) {
	byDate := func(a, b row) int { return cmp.Compare(a.Date, b.Date) }
	if !slices.IsSortedFunc(rows, byDate) {
		slices.SortStableFunc(rows, byDate)
	}
}

// withoutRepeats takes rows sorted by date, and keeps one of each series and
// date. Messages are let through: there, a repeat is a correction.
func withoutRepeats(rows []row) ([]row, error) {
	kept := rows[:0]
	latest := map[string]int{}
	for _, r := range rows {
		at, seen := latest[r.Series]
		switch {
		case !seen || kept[at].Date != r.Date || r.file.jsonLines || kept[at].file.jsonLines:
			latest[r.Series] = len(kept)
			kept = append(kept, r)
		case r.OfDesk() && kept[at].OfDesk():
			merged, agree := mergeDesk(kept[at], r)
			if !agree {
				return nil, conflict(kept[at], r)
			}
			kept[at] = merged
		case !sameValues(kept[at], r):
			return nil, conflict(kept[at], r)
		case kept[at].Return == nil:
			kept[at].Return, kept[at].Anchor = r.Return, kept[at].Anchor && r.Anchor
		}
	}
	return kept, nil
}

// sameValues forgives a return that one of the rows lacks, as the first row of
// a file of adjusted closes does.
func sameValues(a, b row) bool {
	same := func(x, y *float64) bool { return x == y || x != nil && y != nil && *x == *y }
	return same(a.Close, b.Close) && same(a.Split, b.Split) && same(a.Dividend, b.Dividend) && same(a.Exposure, b.Exposure) &&
		(same(a.Return, b.Return) || a.Close != nil && (a.Return == nil || b.Return == nil))
}

func conflict(a, b row) error {
	if a.file != b.file {
		return b.fail(fmt.Errorf("%q has other values for %s in %s, line %d: keep one, or feed the files in turn to make the later a correction",
			b.Series, b.Date, a.file.name, a.line))
	}
	return a.file.fail(fmt.Errorf("lines %d and %d give %q different values for %s: keep one row a day",
		min(a.line, b.line), max(a.line, b.line), a.Series, a.Date))
}
