package market

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/tidwall/gjson"
)

// Decode reads the key and value of a Kafka record. The value is a JSON object
// of at most 64 KiB, nested at most 32 deep, with the fields of Price.
//
// Field names match in any letter case; "symbol" and "ticker" stand for
// "series", and "price" for "close". With no series in the value, the key names
// it. A number may come in a string, null means not sent, and unknown fields
// are ignored. An error names the field, its value and the cure.
func Decode(key, value []byte) (Price, error) {
	object, err := parseObject(value)
	if err != nil {
		return Price{}, err
	}
	var m message
	object.ForEach(func(name, value gjson.Result) bool {
		err = m.read(fieldOf(name.Str), member{name.Str, value})
		return err == nil
	})
	if err != nil {
		return Price{}, err
	}
	return m.price(key)
}

// maxDaysAhead allows for time zones, and for rates fixed some days in advance.
const maxDaysAhead = 7

// DecodeAt is Decode for a record with a timestamp. It also refuses a date more
// than 7 days after that timestamp, which would make every later price late.
// A timestamp at or before 1970 is taken as none, since Kafka writes none as -1.
func DecodeAt(key, value []byte, stamped time.Time) (Price, error) {
	price, err := Decode(key, value)
	if err != nil {
		return Price{}, err
	}
	return notAhead(price, stamped)
}

func notAhead(price Price, stamped time.Time) (Price, error) {
	if sent := DateOf(stamped.UTC()); stamped.Unix() > 0 && price.Date > sent+maxDaysAhead {
		return Price{}, fmt.Errorf("date %s is more than %d days after the record's timestamp, %s: correct the date, or the producer's clock",
			price.Date, maxDaysAhead, sent)
	}
	return price, nil
}

// message collects the known fields of one JSON object.
type message struct {
	series                                field[string]
	date                                  field[Date]
	close, ret, split, dividend, exposure field[float64]
	pnl, actual, theoretical              field[float64]
	// forecasts wait, since beside a close "var" may be a vendor's word for the day's variation.
	forecasts                []forecast
	anchor, backfill, delete field[bool]
}

// forecast is what was sent as "var", or else as "es".
type forecast struct {
	member
	isVaR bool
}

// fieldOf returns the field that a name in a message stands for, if any does.
func fieldOf(name string) string {
	switch name = strings.ToLower(strings.TrimSpace(name)); name {
	case "symbol", "ticker":
		return "series"
	case "price":
		return "close"
	}
	return name
}

func (m *message) read(field string, given member) error {
	if given.value.Type == gjson.Null {
		return nil
	}
	switch field {
	case "series":
		return m.series.set(given, member.seriesName)
	case "date":
		return m.date.set(given, member.date)
	case "close":
		return m.close.set(given, member.number)
	case "return":
		return m.ret.set(given, member.number)
	case "split":
		return m.split.set(given, member.number)
	case "dividend":
		return m.dividend.set(given, member.number)
	case "exposure":
		return m.exposure.set(given, member.number)
	case "pnl":
		return m.pnl.set(given, member.number)
	case "pnl_actual":
		return m.actual.set(given, member.number)
	case "pnl_theoretical":
		return m.theoretical.set(given, member.number)
	case "var", "es":
		m.forecasts = append(m.forecasts, forecast{given, field == "var"})
	case "anchor":
		return m.anchor.set(given, member.flag)
	case "backfill":
		return m.backfill.set(given, member.flag)
	case "delete":
		return m.delete.set(given, member.flag)
	}
	return nil
}

func (m *message) price(key []byte) (Price, error) {
	price := Price{
		Series: m.series.value, Date: m.date.value,
		Close: m.close.pointer(), Return: m.ret.pointer(),
		Split: m.split.pointer(), Dividend: m.dividend.pointer(), Exposure: m.exposure.pointer(),
		PnL: m.pnl.pointer(), PnLActual: m.actual.pointer(), PnLTheoretical: m.theoretical.pointer(),
		Anchor: m.anchor.value, Backfill: m.backfill.value, Delete: m.delete.value,
	}
	if err := m.readForecasts(&price); err != nil {
		return Price{}, err
	}
	if !m.series.sent() {
		if len(key) == 0 {
			return Price{}, errors.New(`the message names no series: add a "series" field, or key the record by its series`)
		}
		price.Series = string(key)
	}
	if !m.date.sent() {
		return Price{}, errors.New(`the message has no date: add a field such as "date": "2015-01-15"`)
	}
	if err := price.Check(); err != nil {
		return Price{}, err
	}
	return price, nil
}

func (m *message) readForecasts(price *Price) (err error) {
	if (m.close.sent() || m.ret.sent()) && !price.OfDesk() {
		return nil
	}
	for _, given := range m.forecasts {
		figures := &price.ES
		if given.isVaR {
			figures = &price.VaR
		}
		if *figures, err = given.byLevel(*figures); err != nil {
			return err
		}
	}
	return nil
}

// field is a value, with the name and text under which it was sent.
type field[T comparable] struct {
	value      T
	name, text string
}

func (f *field[T]) sent() bool { return f.name != "" }

// set refuses a second, different value: JSON does not say which one counts.
func (f *field[T]) set(given member, parse func(member) (T, error)) error {
	value, err := parse(given)
	if err != nil {
		return err
	}
	if f.sent() && value != f.value {
		return fmt.Errorf("%q is %s but %s, and they are the same field: send it once", f.name, excerpt(f.text), given)
	}
	*f = field[T]{value, given.name, given.value.Raw}
	return nil
}

func (f *field[T]) pointer() *T {
	if !f.sent() {
		return nil
	}
	return new(f.value)
}
