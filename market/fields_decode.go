package market

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"
)

func (f Fields) decode(key, value []byte) (Price, error) {
	object, err := parseObject(value)
	if err != nil {
		return Price{}, err
	}
	var m message
	for name, value := range object.ForEach {
		if field := fieldOf(name.Str); !f.moved(field) && !f.taken(name.Str) {
			if err := m.read(field, member{name.Str, value}); err != nil {
				return Price{}, err
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(f)) { // so that a message always gets the same reason
		found := find(nil, object, f[name])
		// The key does not stand in for a mapped series: a mistyped mapping would make series of the keys.
		if len(found) == 0 && (name == "series" || name == "date") {
			return Price{}, f.absent(name)
		}
		for _, value := range found {
			if err := m.readMapped(name, member{f[name], value}); err != nil {
				return Price{}, fmt.Errorf("%s, by kafka.fields: %w", name, err)
			}
		}
	}
	price, err := m.price(key)
	if errors.Is(err, errNoFigure) {
		return Price{}, f.whyNoFigure()
	}
	return price, err
}

// Fits reports whether a message is in the topic's names: whether it has a field
// that only the mapping can read.
func (f Fields) Fits(value []byte) bool {
	object, err := parseObject(value)
	if err != nil {
		return false
	}
	for name, path := range f {
		found := find(nil, object, path)
		if len(found) > 0 && (path != name || name == "date" && found[0].Type == gjson.Number) {
			return true
		}
	}
	return false
}

// find appends the values at a path, but for null. A name may itself hold dots.
func find(found []gjson.Result, object gjson.Result, path string) []gjson.Result {
	for name, value := range object.ForEach {
		switch {
		case name.Str == path && value.Type != gjson.Null:
			found = append(found, value)
		case name.Str != path && within(path, name.Str) && value.IsObject():
			found = find(found, value, path[len(name.Str)+1:])
		}
	}
	return found
}

func (m *message) readMapped(name string, given member) error {
	field, level, hasLevel := strings.Cut(name, ".")
	switch {
	case hasLevel:
		given.value = gjson.Parse(`{"` + level + `":` + given.value.Raw + `}`)
	case field == "date" && given.value.Type == gjson.Number:
		return m.date.set(given, member.numberedDate)
	}
	return m.read(field, given)
}

// numberedDate tells the unit of a Unix time by its digits, which is certain from 1973-03-04 on.
func (m member) numberedDate() (Date, error) {
	const secondDigits = 10
	digits, _, _ := strings.Cut(m.value.Raw, ".")
	if strings.Trim(m.value.Raw, "0123456789.") == "" {
		switch len(digits) {
		case len("YYYYMMDD"):
			return ParseDate(digits[:4] + "-" + digits[4:6] + "-" + digits[6:])
		case 9, 10, 12, 13, 15, 16, 18, 19:
			for len(digits) > secondDigits {
				digits = digits[:len(digits)-3]
			}
			seconds, err := strconv.ParseInt(digits, 10, 64)
			return DateOf(time.Unix(seconds, 0).UTC()), err
		}
	}
	return 0, fmt.Errorf(`%s, not a date: send "YYYY-MM-DD", YYYYMMDD, or a Unix time after 1973-03-03`, m)
}

func (f Fields) absent(names ...string) error {
	places := make([]string, len(names))
	for i, name := range names {
		places[i] = fmt.Sprintf("%q, where kafka.fields puts %s", f[name], name)
	}
	return fmt.Errorf("the message has no %s: send it, or correct the mapping", strings.Join(places, ", nor "))
}

func (f Fields) whyNoFigure() error {
	figures := slices.DeleteFunc(slices.Sorted(maps.Keys(f)), func(name string) bool {
		return slices.Contains([]string{"series", "date", "split", "dividend", "exposure", "anchor", "backfill", "delete"}, name)
	})
	if len(figures) == 0 {
		return fmt.Errorf("%w; if the topic has another name for it, add that to kafka.fields", errNoFigure)
	}
	return f.absent(figures...)
}
