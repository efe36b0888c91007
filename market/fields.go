package market

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Fields says where the messages of an existing topic keep the fields of Price.
// A key is a field's JSON name, or one level of a desk's forecasts, as in
// "var.0.99". A value is the topic's name for it, with dots for nesting, as in
// "quote.px". A field that is left out keeps its own name, so nil maps nothing.
type Fields map[string]string

var fieldNames = []string{
	"series", "date", "close", "return", "split", "dividend", "exposure",
	"pnl", "pnl_actual", "pnl_theoretical", "var", "es", "anchor", "backfill", "delete",
}

// Check says why messages could not be read and written under the mapping, or
// returns nil. The other methods need a mapping that passes.
func (f Fields) Check() error {
	names := slices.Sorted(maps.Keys(f))
	for i, name := range names {
		if err := f.checkName(name); err != nil {
			return err
		}
		path := f[name]
		if parts := strings.Split(path, "."); slices.Contains(parts, "") || len(parts) >= maxNesting {
			return fmt.Errorf("%s is mapped to %q: give the topic's name for it, with dots for nesting, as in quote.px", name, excerpt(path))
		}
		for _, other := range names[:i] {
			if within(path, f[other]) || within(f[other], path) {
				return fmt.Errorf("%s is mapped to %q and %s to %q, which overlap: give each a place of its own", other, f[other], name, path)
			}
		}
	}
	if f.taken("date") && !f.moved("date") {
		return errors.New(`the topic's "date" is mapped to another field: map date too`)
	}
	return nil
}

func (f Fields) checkName(name string) error {
	field, text, hasLevel := strings.Cut(name, ".")
	if !slices.Contains(fieldNames, field) || hasLevel && field != "var" && field != "es" {
		return fmt.Errorf("%q is not a field of a price message: put one of %s first, and the topic's name second", excerpt(name), strings.Join(fieldNames, ", "))
	}
	if !hasLevel {
		return nil
	}
	if level, err := strconv.ParseFloat(text, 64); err != nil || !(level > 0.5 && level < 1) || text != strconv.FormatFloat(level, 'f', -1, 64) {
		return fmt.Errorf("%q has no confidence level above 0.5 and below 1: write it as in %s.0.99, with no zero at the end", excerpt(name), field)
	}
	if f[field] != "" {
		return fmt.Errorf("%s is mapped both whole and by level: keep one of the two", field)
	}
	return nil
}

// within reports whether a dotted name is outer, or lies inside it.
func within(name, outer string) bool {
	rest, ok := strings.CutPrefix(name, outer)
	return ok && (rest == "" || rest[0] == '.')
}

// moved reports whether a field, or a level of it, is mapped.
func (f Fields) moved(field string) bool {
	for name := range f {
		if within(name, field) {
			return true
		}
	}
	return false
}

// taken reports whether a mapped field is at or under a name of the top level.
func (f Fields) taken(top string) bool {
	for _, path := range f {
		if within(path, top) {
			return true
		}
	}
	return false
}

// Encode writes a price as a message of the topic. It refuses a price with a
// field for which the mapping leaves no place.
func (f Fields) Encode(price Price) ([]byte, error) {
	own, err := json.Marshal(price)
	if err != nil || len(f) == 0 {
		return own, err
	}
	object, err := parseObject(own)
	if err != nil {
		return nil, err
	}
	message := map[string]any{}
	for key, value := range object.ForEach {
		switch field := key.Str; {
		case f[field] != "":
			put(message, f[field], value.Raw)
		case f.moved(field):
			for level, figure := range value.ForEach {
				name := field + "." + level.Str
				if f[name] == "" {
					return nil, fmt.Errorf("kafka.fields gives %s no place: map it too", name)
				}
				put(message, f[name], figure.Raw)
			}
		case f.taken(field):
			return nil, fmt.Errorf("kafka.fields gives the name %q to another field: map %s too", field, field)
		default:
			put(message, field, value.Raw)
		}
	}
	return json.Marshal(message)
}

func put(object map[string]any, path, value string) {
	name, rest, nested := strings.Cut(path, ".")
	if !nested {
		object[name] = json.RawMessage(value)
		return
	}
	inner, ok := object[name].(map[string]any)
	if !ok {
		inner = map[string]any{}
		object[name] = inner
	}
	put(inner, rest, value)
}

// DecodeAt is the function of that name for a message of the topic. A mapped
// field is read only from its place, whose letter case counts. A mapped date may
// also be a number: YYYYMMDD, or a Unix time, whose date is taken in UTC.
func (f Fields) DecodeAt(key, value []byte, stamped time.Time) (Price, error) {
	if len(f) == 0 {
		return DecodeAt(key, value, stamped)
	}
	price, err := f.decode(key, value)
	if err != nil {
		return Price{}, err
	}
	return notAhead(price, stamped)
}
