// Package topicfile reads files of JSON that are in a topic's own names, as
// kafka.fields maps them. Any other file is for package pricefile, so one
// configuration serves a dump of the topic and `state show --prices` alike.
package topicfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/market"
)

// Dump is the messages of some files, in their order.
type Dump struct {
	fields  market.Fields
	options pricefile.Options
	lines   []pricefile.Record
}

// Open returns nil if the files are not in the topic's names. Package pricefile
// can then read them under the same options.
func Open(paths []string, fields market.Fields, options *pricefile.Options) (*Dump, error) {
	if len(fields) == 0 {
		return nil, nil
	}
	d, other := &Dump{fields: fields, options: *options}, ""
	for _, path := range paths {
		name, records, err := options.ReadDump(path, fields.Fits)
		if err != nil {
			return nil, err
		}
		if d.lines = append(d.lines, records...); records == nil {
			other = name
		}
	}
	switch {
	case d.lines == nil:
		return nil, nil
	case other != "":
		return nil, fmt.Errorf("%s is in the names of kafka.fields, and %s is not: convert that with `monitor feed --dry-run`, or give them in separate runs", d.lines[0].File, other)
	case options.Column != "" || options.DateFormat != "" || options.Decimal != "" || options.Adjusted:
		return nil, fmt.Errorf("%s is in the names of kafka.fields: leave out --column, --date-format, --decimal and --adjusted, which are for tables", d.lines[0].File)
	}
	return d, nil
}

func (d *Dump) note(file, text string) {
	if d.options.Notes != nil {
		fmt.Fprintln(d.options.Notes, render.Text(file+": "+text))
	}
}

func (d *Dump) decode(l pricefile.Record) (price market.Price, wanted bool, err error) {
	price, err = d.fields.DecodeAt(d.options.Key(), []byte(l.Text), time.Time{})
	return price, err == nil && d.options.Wants(price), err
}

var errNoneLeft = errors.New("--series, --from, --to and --skip-bad-rows leave none of the messages")

// Messages returns the lines as they stand, unreadable ones included.
func (d *Dump) Messages() (messages []pricefile.Message, _ error) {
	for _, l := range d.lines {
		if _, wanted, err := d.decode(l); wanted || err != nil && !d.options.SkipBadRows {
			messages = append(messages, pricefile.Message{Key: d.options.Key(), Value: []byte(l.Text)})
		}
	}
	if messages == nil {
		return nil, errNoneLeft
	}
	return messages, nil
}

// Prices returns at least one price, oldest first. Those of one date keep their
// order, so a correction still follows what it corrects.
func (d *Dump) Prices() (prices []market.Price, _ error) {
	for _, l := range d.lines {
		switch price, wanted, err := d.decode(l); {
		case wanted:
			prices = append(prices, price)
		case err != nil && d.options.SkipBadRows:
			d.note(l.File, fmt.Sprintf("skipped line %d: %s", l.Line, err))
		case err != nil:
			return nil, fmt.Errorf("%s, line %d: %w", l.File, l.Line, err)
		}
	}
	if prices == nil {
		return nil, errNoneLeft
	}
	slices.SortStableFunc(prices, func(a, b market.Price) int { return cmp.Compare(a.Date, b.Date) })
	return prices, nil
}
