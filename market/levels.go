package market

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"
)

// maxLevels bounds a message's forecasts.
const maxLevels = 8

// ByLevel holds forecasts by their confidence level. In JSON it is an object such
// as {"0.99": 1.1e6}.
type ByLevel map[float64]float64

// MarshalJSON implements json.Marshaler.
func (b ByLevel) MarshalJSON() ([]byte, error) {
	object := make(map[string]float64, len(b))
	for level, figure := range b {
		object[strconv.FormatFloat(level, 'f', -1, 64)] = figure
	}
	return json.Marshal(object)
}

// UnmarshalJSON implements json.Unmarshaler.
func (b *ByLevel) UnmarshalJSON(data []byte) (err error) {
	*b, err = member{"var", gjson.ParseBytes(data)}.byLevel(nil)
	return err
}

// byLevel adds the member's forecasts to those read so far.
func (m member) byLevel(read ByLevel) (_ ByLevel, err error) {
	if m.value.Type == gjson.Null {
		return read, nil
	}
	if !m.value.IsObject() {
		return nil, fmt.Errorf(`%s: give it by level, as in {"0.99": 1.1e6}`, m)
	}
	m.value.ForEach(func(key, value gjson.Result) bool {
		if value.Type != gjson.Null {
			read, err = member{m.name + " at " + excerpt(key.Str), value}.addTo(read, key.Str)
		}
		return err == nil
	})
	return read, err
}

func (m member) addTo(read ByLevel, key string) (ByLevel, error) {
	level, err := strconv.ParseFloat(strings.TrimSpace(key), 64)
	if err != nil || !(level > 0.5 && level < 1) {
		return nil, fmt.Errorf(`%q has no confidence level above 0.5 and below 1: write 99%% as "0.99"`, m.name)
	}
	figure, err := m.number()
	if earlier, sent := read[level]; err == nil && sent && earlier != figure {
		err = fmt.Errorf("%s and also %g: send it once", m, earlier)
	}
	if read == nil {
		read = ByLevel{}
	}
	read[level] = figure
	return read, err
}

func (b ByLevel) check(name string) error {
	if len(b) == 0 { // as for every price, which should not pay for the sorting below
		return nil
	}
	if len(b) > maxLevels {
		return fmt.Errorf("%q has %d levels: send at most %d", name, len(b), maxLevels)
	}
	for _, level := range slices.Sorted(maps.Keys(b)) {
		switch figure := b[level]; {
		case !(level > 0.5 && level < 1):
			return fmt.Errorf("%q has the level %g: give a confidence above 0.5 and below 1, as in 0.99", name, level)
		case figure < 0:
			return fmt.Errorf("%q at %g is %g: send it as a positive loss", name, level, figure)
		case !(figure <= maxMagnitude):
			return checkNumber(name, &figure)
		}
	}
	return nil
}
