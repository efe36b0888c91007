// Package pricefile reads the files in which people keep prices, a desk's figures
// and forecasts. What it cannot read for certain it refuses, naming the file, the
// line and the cause. Every error is the user's to mend.
//
// It stands on four layers. Package source gives any format as rows of cells,
// internal/cell reads numbers and dates, heading understands headers, and table finds the
// table among the rows and settles how its cells are written. This package says
// what the columns mean.
package pricefile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/table"
	"github.com/tailwatch/tailwatch/market"
)

// Inputs are the kinds of values that a file may hold.
var Inputs = []engine.Input{engine.Prices, engine.Returns, engine.Differences, engine.Yields, engine.PnL}

// Options say how to read files. The zero value suits an ordinary file.
type Options struct {
	// Input says what the values are. Unset, they are prices, unless a file
	// has returns and no closes, or a desk's figures.
	Input engine.Input
	// Maturity is in years. Returns needs it for yields.
	Maturity float64
	// Column is the header of the values, in any letter case, or their column's number.
	Column string
	// Series picks among the series that a file names, or names its only one.
	Series []string
	// From and To, if set, are the first and last dates to keep.
	From, To *market.Date

	// DateFormat, Decimal and Sheet are as their flags take them.
	DateFormat, Decimal, Sheet string
	// Adjusted has closes taken as adjusted, whatever their header.
	Adjusted bool
	// SkipBadRows leaves out and counts the rows that cannot be read.
	SkipBadRows bool
	// AnyFrequency lets rows be further apart than days.
	AnyFrequency bool

	// Stdin is read for the path "-".
	Stdin io.Reader
	// Notes, if set, receives a line for each file on what was understood. A
	// terminal gets a progress bar too.
	Notes io.Writer

	// drained holds, by path, the pipes that ReadDump has read and left for open.
	drained map[string]*file
}

func (o Options) forTables() (options table.Options, err error) {
	options = table.Options{Sheet: o.Sheet, SkipBadRows: o.SkipBadRows, Progress: o.Notes}
	if options.DateFormat, err = cell.ParseFormat(o.DateFormat); err != nil {
		return options, fmt.Errorf("--date-format is %q: %w", o.DateFormat, err)
	}
	switch word := cell.Fold(o.Decimal); {
	case o.Decimal == "." || word == "point" || word == "dot":
		options.Decimal = cell.Point
	case o.Decimal == "," || word == "comma":
		options.Decimal = cell.Comma
	case o.Decimal != "":
		return options, fmt.Errorf("--decimal is %q: choose point or comma", o.Decimal)
	}
	return options, nil
}

// Feed is the prices of some files, oldest first, with at least one price. It
// holds them packed, and makes each message only when it is asked for.
type Feed struct {
	store *store
	rows  []row
}

// Len counts the prices.
func (f *Feed) Len() int { return len(f.rows) }

// Newest returns the last price.
func (f *Feed) Newest() market.Price { return f.store.price(f.rows[len(f.rows)-1]) }

// All yields the prices. Their figures belong to the feed, and must not be written to.
func (f *Feed) All(yield func(market.Price) bool) {
	for _, r := range f.rows {
		if !yield(f.store.price(r)) {
			return
		}
	}
}

// Prices returns the files' prices as one feed. An adjusted close has its log
// return beside it, since vendors rescale such closes.
func Prices(paths []string, options Options) (*Feed, error) {
	if err := checkPaths(paths); err != nil {
		return nil, err
	}
	feed := &Feed{store: newStore()}
	for _, path := range paths {
		f, err := open(path, options)
		if err == nil {
			err = feed.add(f)
		}
		if err != nil {
			return nil, err
		}
	}
	return feed, feed.merge()
}

func (f *Feed) add(from *file) error {
	c, err := from.read(f.store)
	switch {
	case err != nil:
		return err
	case c.undated:
		return from.fail(errors.New(`it has no dates, which every price message needs: add a column "date"`))
	case c.unnamed:
		return from.fail(errors.New("nothing names its series: give --series NAME"))
	}
	if err := c.dropRepeats(); err != nil {
		return err
	}
	if err := c.checkDaily(); err != nil {
		return err
	}
	c.addReturns() // before the dates are cut, so that the first one kept has its return
	if err := c.keepDates(); err != nil {
		return err
	}
	from.note(c.summary())
	if f.rows == nil {
		f.rows = c.rows
	} else {
		f.rows = append(f.rows, c.rows...)
	}
	return nil
}

func (f *Feed) merge() (err error) {
	if len(f.store.files) > 1 {
		f.rows, err = f.store.withoutRepeats(sortedByDate(f.rows))
	}
	return err
}

// Message is the key and value of a Kafka record.
type Message struct{ Key, Value []byte }

// Messages returns the files as a topic would hold them. A file of messages
// gives them as they stand, unreadable ones included; the files before,
// between and after such files give their Prices.
func Messages(paths []string, options Options) (iter.Seq[Message], error) {
	if err := checkPaths(paths); err != nil {
		return nil, err
	}
	var topic topic
	for _, path := range paths {
		f, err := open(path, options)
		if err == nil {
			err = topic.add(f)
		}
		if err != nil {
			return nil, err
		}
	}
	return topic.all, topic.endFeed()
}

// topic is runs of messages, one after another.
type topic struct {
	runs []iter.Seq[Message]
	feed *Feed // of the tables since the last file of messages
}

func (t *topic) add(f *file) error {
	if !f.hasMessages {
		if t.feed == nil {
			t.feed = &Feed{store: newStore()}
		}
		return t.feed.add(f)
	}
	if err := t.endFeed(); err != nil {
		return err
	}
	messages, err := f.rawMessages()
	t.runs = append(t.runs, messages)
	return err
}

func (t *topic) endFeed() error {
	feed := t.feed
	if feed == nil {
		return nil
	}
	t.feed, t.runs = nil, append(t.runs, feed.messages)
	return feed.merge()
}

func (t *topic) all(yield func(Message) bool) {
	for _, run := range t.runs {
		for message := range run {
			if !yield(message) {
				return
			}
		}
	}
}

func (f *Feed) messages(yield func(Message) bool) {
	for price := range f.All {
		value, _ := json.Marshal(price) // a price that passed Check has only finite figures
		if !yield(Message{[]byte(price.Series), value}) {
			return
		}
	}
}

func checkPaths(paths []string) error {
	if at := slices.Index(paths, stdinPath); at >= 0 && slices.Contains(paths[at+1:], stdinPath) {
		return errors.New(`standard input can be read only once: give "-" once`)
	}
	if len(paths) == 0 || len(paths) > maxFiles {
		return fmt.Errorf("%d files are named: give 1 to %d at a time", len(paths), maxFiles)
	}
	return nil
}
