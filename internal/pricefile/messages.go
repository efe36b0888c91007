package pricefile

import (
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/heading"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/source"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/table"
	"github.com/tailwatch/tailwatch/internal/progress"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/market"
)

// Key names the series of a message that does not name its own.
func (o Options) Key() []byte {
	if len(o.Series) != 1 {
		return nil
	}
	return []byte(o.Series[0])
}

// holdsMessages tells price messages from other JSON, which is read as a table.
// Records that all fail as messages are a table's only if they have its dates.
func (f *file) holdsMessages() bool {
	const enough = 100
	if f.source.JSON == nil || f.Column != "" || f.DateFormat != "" || f.Decimal != "" || f.Adjusted {
		return false
	}
	count, anyRecord := 0, false
	for record := range f.source.JSON.Records {
		if price, err := market.Decode([]byte("key"), []byte(record.Text)); err == nil {
			named := price.Series != "key" || f.Key() != nil || price.Delete || price.Anchor || price.Backfill
			return named && !hasField(record.Text, func(name string, _ gjson.Result) bool { return heading.Of(name).Is(heading.Adjusted) })
		}
		anyRecord = anyRecord || isRowOfTable(record.Text)
		if count++; count == enough {
			break
		}
	}
	return !anyRecord && f.source.JSON.IsLines
}

func hasField(record string, test func(name string, value gjson.Result) bool) bool {
	for name, value := range gjson.Parse(record).ForEach {
		if test(name.Str, value) {
			return true
		}
	}
	return false
}

// isRowOfTable is false for a broken message of ours, which replay must pass on.
func isRowOfTable(record string) bool {
	if parsed := gjson.Parse(record); parsed.Type != gjson.JSON || !strings.ContainsAny(record, "}]") {
		return false
	}
	date := gjson.Get(record, "date")
	if !gjson.Get(record, "series").Exists() {
		return true
	}
	_, notOurs := market.ParseDate(date.Str)
	readings := cell.ReadDate(date.String())
	return notOurs != nil && readings.First() != cell.NoFormat ||
		hasField(record, func(name string, _ gjson.Result) bool {
			return name != "close" && heading.Of(name).Is(heading.Adjusted, heading.Close, heading.Value)
		})
}

func (c *contents) readMessages() error {
	records, key := c.file.source.JSON, c.file.Key()
	bad, missing := table.BadRows{Skip: c.file.SkipBadRows}, 0
	c.format, c.rows = c.file.source.Describe(records.Name()), make([]row, 0, min(records.Count(), records.Size()/32))
	c.figures = slices.Grow(c.figures, cap(c.rows))
	bar, shown := progress.New(c.file.Notes, "Reading", int64(records.Size())), 0
	defer bar.Close()
	var text []byte
	for record := range records.Records {
		if record.Offset-shown > 1<<20 {
			bar.Add(record.Offset - shown)
			shown = record.Offset
		}
		text = append(text[:0], record.Text...)
		switch price, err := market.Decode(key, text); {
		case err == nil:
			c.rows = append(c.rows, c.pack(&price, record.Line))
		case lacksValue(record.Text):
			missing++
		case !record.IsComment():
			if err := bad.Add(1, source.AtLine(record.Line, forFiles(err, text))); err != nil {
				return err
			}
		}
	}
	c.remark(missing, "empty value", "skipped")
	c.remarks = append(c.remarks, bad.Remarks()...)
	return nil
}

// lacksValue finds a close or return that is null or a mark for none.
func lacksValue(record string) bool {
	record = strings.ReplaceAll(record, "NaN", "null") // as Python writes none
	isValue := func(name string) bool { return heading.Of(name).Is(heading.Close, heading.Return) }
	isMissing := func(value gjson.Result) bool { return cell.IsMissing(strings.Trim(value.Raw, `"`)) }
	return strings.HasSuffix(strings.TrimSpace(record), "}") &&
		hasField(record, func(name string, value gjson.Result) bool { return isValue(name) && isMissing(value) }) &&
		!hasField(record, func(name string, value gjson.Result) bool {
			return heading.Of(name).IsField() && !heading.Of(name).Is(heading.Fact, heading.LikelyFact) && !isMissing(value)
		})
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
func (f *file) rawMessages() (iter.Seq[Message], error) {
	records, key := f.source.JSON, f.Key()
	messages := func(yield func(Message) bool) {
		for record := range records.Records {
			if message := (Message{key, []byte(record.Text)}); !f.excludes(message) && !yield(message) {
				return
			}
		}
	}
	count := 0
	for range messages {
		count++
	}
	if count == 0 {
		return nil, f.fail(errors.New("--series, --from and --to leave none of its messages"))
	}
	f.note(render.Count(count, "message") + "; " + f.source.Describe(records.Name()) + ", in their own order")
	return messages, nil
}

func (o Options) excludes(m Message) bool {
	if len(o.Series) == 0 && o.From == nil && o.To == nil && !o.SkipBadRows {
		return false
	}
	price, err := market.Decode(m.Key, m.Value)
	if err != nil {
		return o.SkipBadRows
	}
	return !o.Wants(price)
}

// Wants reports whether Series, From and To keep a price.
func (o Options) Wants(price market.Price) bool {
	return o.covers(price.Date) && (len(o.Series) == 0 || slices.Contains(o.Series, price.Series))
}
