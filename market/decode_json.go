package market

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/tidwall/gjson"
)

const (
	maxMessageBytes = 64 << 10
	maxNesting      = 32
)

// parseObject checks the limits first, so that refusing a message costs little.
func parseObject(value []byte) (gjson.Result, error) {
	if len(value) > maxMessageBytes {
		return gjson.Result{}, fmt.Errorf("the message has %d bytes, above the limit of %d: send one price a message", len(value), maxMessageBytes)
	}
	text := string(bytes.TrimPrefix(value, []byte("\uFEFF")))
	if nestsTooDeep(text) {
		return gjson.Result{}, fmt.Errorf("the message nests more than %d deep: send a flat JSON object", maxNesting)
	}
	if !gjson.Valid(text) {
		return gjson.Result{}, whyNotJSON(text)
	}
	object := gjson.Parse(text)
	if !object.IsObject() {
		return gjson.Result{}, fmt.Errorf("the message is %s, not a JSON object: send one object a message", excerpt(object.Raw))
	}
	return object, nil
}

func nestsTooDeep(text string) bool {
	if strings.Count(text, "{")+strings.Count(text, "[") <= maxNesting {
		return false
	}
	depth, inString := 0, false
	for i := 0; i < len(text) && depth <= maxNesting; i++ {
		switch c := text[i]; {
		case c == '"':
			inString = !inString
		case inString && c == '\\':
			i++
		case inString:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		}
	}
	return depth > maxNesting
}

// whyNotJSON asks encoding/json, which is slower than gjson but says where.
func whyNotJSON(text string) error {
	const cure = `send one UTF-8 object such as {"series": "EURCHF", "date": "2015-01-15", "close": 1.028}`
	if strings.TrimSpace(text) == "" {
		return errors.New("the message is empty: " + cure)
	}
	syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), new(json.RawMessage)))
	if !ok {
		return errors.New("the message is not JSON: " + cure)
	}
	if rest := text[max(syntax.Offset-1, 0):]; strings.HasPrefix(rest, "NaN") || strings.HasPrefix(rest, "Inf") {
		return fmt.Errorf("the message holds NaN or Infinity at byte %d, which JSON does not allow: send a finite number, or leave the field out", syntax.Offset)
	}
	return fmt.Errorf("the message is not JSON (%w, at byte %d): %s", syntax, syntax.Offset, cure)
}

// member is one name and value of a JSON object.
type member struct {
	name  string
	value gjson.Result
}

func (m member) String() string { return fmt.Sprintf("%q is %s", m.name, excerpt(m.value.Raw)) }

// seriesName also takes a whole number, as tickers in Tokyo are.
func (m member) seriesName() (string, error) {
	name := m.value.Str
	if m.value.Type != gjson.String {
		if name = m.value.Raw; strings.Trim(name, "0123456789") != "" {
			return "", fmt.Errorf("%s, not text: send the name in double quotes", m)
		}
	}
	return strings.Clone(name), nil // a name kept for years must not hold on to its message
}

func (m member) date() (Date, error) {
	if m.value.Type != gjson.String {
		return 0, fmt.Errorf(`%s, not text: send it as "YYYY-MM-DD"`, m)
	}
	return ParseDate(strings.TrimSpace(m.value.Str))
}

// number leaves NaN, infinities and overflow for Price.Check to refuse.
func (m member) number() (float64, error) {
	text := m.value.Raw
	if m.value.Type == gjson.String {
		text = strings.TrimSpace(m.value.Str)
	}
	value, err := strconv.ParseFloat(text, 64)
	if errors.Is(err, strconv.ErrSyntax) || strings.ContainsAny(text, "xX_") { // Go's own spellings
		return 0, fmt.Errorf("%s, not a number: write it as in 1234.5, with a decimal point and no thousands marks", m)
	}
	return value, nil
}

func (m member) flag() (bool, error) {
	if !m.value.IsBool() {
		return false, fmt.Errorf("%s: send true or false, without quotes", m)
	}
	return m.value.Bool(), nil
}

// excerpt shortens a producer's text and makes it safe to show.
func excerpt(text string) string {
	const longest = 40
	if len(text) > longest {
		text = text[:longest] + "..."
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}
