package pricefile

import (
	"bytes"
	"errors"
	"iter"
	"slices"

	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/market"
)

var errColumnOfMessages = errors.New("it holds messages, which have no columns: leave out --column")

// lines yields the lines that are not blank, with their numbers.
func (f *file) lines() iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		number := 0
		for line := range bytes.Lines(f.text) {
			number++
			if len(bytes.TrimSpace(line)) > 0 && !yield(number, bytes.TrimRight(line, "\r\n")) {
				return
			}
		}
	}
}

// key names the series of a message that does not name its own.
func (o Options) key() []byte {
	if len(o.Series) != 1 {
		return nil
	}
	return []byte(o.Series[0])
}

func (f *file) readMessages(options Options) (*contents, error) {
	if options.Column != "" {
		return nil, f.fail(errColumnOfMessages)
	}
	c, key := &contents{file: f, format: "JSON Lines"}, options.key()
	for number, line := range f.lines() {
		price, err := market.Decode(key, line)
		if err != nil {
			return nil, f.failAt(number, forFiles(err, line))
		}
		c.rows = append(c.rows, row{price, f, number})
	}
	return c, nil
}

// forFiles replaces advice about Kafka keys with the flag that does their job.
func forFiles(err error, line []byte) error {
	if _, withKey := market.Decode([]byte("key"), line); withKey == nil {
		return errors.New(`the message names no series: add a "series" field, or give --series NAME`)
	}
	return err
}

// rawMessages keeps every unreadable line, since nothing says which series or
// date it was meant for.
func (f *file) rawMessages(options Options) ([]Message, error) {
	if options.Column != "" {
		return nil, f.fail(errColumnOfMessages)
	}
	var messages []Message
	key := options.key()
	for _, line := range f.lines() {
		if message := (Message{key, line}); !options.excludes(message) {
			messages = append(messages, message)
		}
	}
	if len(messages) == 0 {
		return nil, f.fail(errors.New("--series, --from and --to leave none of its messages"))
	}
	options.note(f, render.Count(len(messages), "message")+"; JSON Lines, in their own order")
	return messages, nil
}

func (o Options) excludes(m Message) bool {
	if len(o.Series) == 0 && o.From == nil && o.To == nil {
		return false
	}
	price, err := market.Decode(m.Key, m.Value)
	return err == nil && (!o.covers(price.Date) || len(o.Series) > 0 && !slices.Contains(o.Series, price.Series))
}

// applyCorrections takes rows sorted by date, and keeps the last message of
// each series and date, unless it withdraws the price.
func (c *contents) applyCorrections() {
	kept := c.rows[:0]
	latest := map[string]int{}
	for _, r := range c.rows {
		if at, seen := latest[r.Series]; seen && kept[at].Date == r.Date {
			if r.OfDesk() && !kept[at].Delete {
				r, _ = mergeDesk(kept[at], r)
			}
			kept[at] = r
			continue
		}
		latest[r.Series] = len(kept)
		kept = append(kept, r)
	}
	kept = slices.DeleteFunc(kept, func(r row) bool { return r.Delete })
	c.remark(len(c.rows)-len(kept), "message", "repeated, corrected or withdrawn")
	c.rows = kept
}
