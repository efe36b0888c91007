package source

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/tidwall/gjson"
)

// JSON is a file of records: JSON Lines, or the elements of an array.
type JSON struct {
	// IsLines is set for JSON Lines, whose records may be any text at all.
	IsLines bool

	text    string
	records []Record // of an array
	columns gjson.Result
	index   []gjson.Result // the labels of rows, where they stand apart
}

// Record is the text of one line or element.
type Record struct {
	Text         string
	Line, Offset int
}

// IsComment reports whether a line is a comment, or the fence round pasted code.
func (r Record) IsComment() bool {
	text := strings.TrimSpace(r.Text)
	return strings.HasPrefix(text, "//") || strings.HasPrefix(text, "#") || strings.HasPrefix(text, "```")
}

// looksLikeJSON looks beyond the first line, which may be a damaged message.
var looksLikeJSON = regexp.MustCompile(`(?m)^\s*\{\s*("|$)|\A\[\s*([\[{\]]|-?[\d.e-]+\s*,)`)

// commentsAbove matches the comments, or the fence, above a JSON array.
var commentsAbove = regexp.MustCompile("\\A((?:\\s*(?://|#|```).*\n)+)\\s*\\[\\s*[\\[{]")

// bareArray blanks what stands round a pasted array, and keeps the numbers of its lines.
func bareArray(text string) string {
	above := commentsAbove.FindStringSubmatch(text[:min(len(text), 4096)])
	if above == nil {
		return text
	}
	return strings.Repeat("\n", strings.Count(above[1], "\n")) + strings.TrimSuffix(strings.TrimSpace(text[len(above[1]):]), "```")
}

// Size is the last Offset.
func (j *JSON) Size() int { return len(j.text) }

// Count is about the number of records.
func (j *JSON) Count() int {
	if j.IsLines {
		return strings.Count(j.text, "\n") + 1
	}
	return len(j.records)
}

// AsLines is the same text, read as JSON Lines.
func (j *JSON) AsLines() *JSON { return &JSON{IsLines: true, text: j.text} }

// Name is that of the format.
func (j *JSON) Name() string {
	if j.IsLines {
		return "JSON Lines"
	}
	return "JSON"
}

// Records yields those that are not blank.
func (j *JSON) Records(yield func(Record) bool) {
	if !j.IsLines {
		for _, record := range j.records {
			if !yield(record) {
				return
			}
		}
		return
	}
	number, offset := 0, 0
	for line := range strings.Lines(j.text) {
		number, offset = number+1, offset+len(line)
		if strings.TrimSpace(line) != "" && !yield(Record{strings.TrimRight(line, "\r\n"), number, offset}) {
			return
		}
	}
}

func openJSON(text string) (*JSON, error) {
	if !strings.Contains(text, "\n") {
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	j := &JSON{text: text}
	first, rest, _ := strings.Cut(strings.TrimSpace(text), "\n")
	isArray := strings.HasPrefix(first, "[")
	if j.IsLines = !isArray && !strings.HasPrefix(first, "{") || rest != "" && json.Valid([]byte(first)); j.IsLines {
		return j, nil
	}
	values, err := j.values()
	if err != nil && isArray && strings.Contains(text, "NaN") {
		j.text = withoutNaN.Replace(text)
		values, err = j.values()
	}
	switch {
	case err != nil && (isArray && (rest == "" || strings.HasSuffix(rest, "]") || strings.HasSuffix(first, ",")) || len(strings.TrimSpace(first)) == 1):
		return nil, err
	case err != nil:
		j.IsLines = true
	case len(values) > 1:
		j.keep(values)
	default:
		return j, j.findArray(values[0], rest == "")
	}
	return j, nil
}

// values returns the top-level values. Package json checks them, since it bounds their depth.
func (j *JSON) values() (values []gjson.Result, err error) {
	for decoder := json.NewDecoder(strings.NewReader(j.text)); ; {
		var value skipped
		if err := decoder.Decode(&value); errors.Is(err, io.EOF) {
			return values, nil
		} else if err != nil {
			at := len(j.text)
			if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
				at = min(at, int(syntax.Offset))
			}
			return nil, AtLine(1+strings.Count(j.text[:at], "\n"), fmt.Errorf("the JSON is damaged (%w): mend it, or download it again", err))
		}
		end := int(decoder.InputOffset())
		parsed := gjson.Parse(j.text[end-value.size : end])
		parsed.Index = end - value.size
		values = append(values, parsed)
	}
}

type skipped struct{ size int }

func (s *skipped) UnmarshalJSON(text []byte) error {
	s.size = len(text)
	return nil
}

// findArray looks inside an object for its one array of records, as web services send them.
func (j *JSON) findArray(value gjson.Result, oneLine bool) error {
	if value.IsArray() {
		j.keepElements(value)
		return nil
	}
	switch holder, arrays := arraysIn(value, 3); {
	case oneLine && (len(arrays) == 0 || value.Get("date").Exists()):
		j.IsLines = true
	case len(arrays) == 1:
		j.columns, j.index = holder.Get("columns"), holder.Get("index").Array()
		if !j.columns.IsArray() {
			j.columns = holder.Get("column_names")
		}
		j.keepElements(arrays[0])
	case len(arrays) > 1:
		return errors.New("it holds more than one array of records: pick one, as `jq .prices` does")
	default:
		j.keep([]gjson.Result{value})
	}
	return nil
}

// arraysIn returns the shallowest arrays of objects or of arrays, and the object that holds them.
func arraysIn(object gjson.Result, depth int) (holder gjson.Result, arrays []gjson.Result) {
	var inner []gjson.Result
	for _, member := range object.ForEach {
		if member.IsArray() && member.Get("0").Type == gjson.JSON {
			holder, arrays = object, append(arrays, member)
		} else if member.IsObject() && depth > 1 {
			inner = append(inner, member)
		}
	}
	if len(arrays) > 0 {
		return holder, arrays
	}
	for _, member := range inner {
		if within, found := arraysIn(member, depth-1); len(found) > 0 {
			holder, arrays = within, append(arrays, found...)
		}
	}
	return holder, arrays
}

func (j *JSON) keep(values []gjson.Result) {
	for _, value := range values {
		j.add(value)
	}
}

func (j *JSON) keepElements(array gjson.Result) {
	for _, element := range array.ForEach {
		j.add(element)
	}
}

func (j *JSON) add(value gjson.Result) {
	last := Record{Line: 1}
	if len(j.records) > 0 {
		last = j.records[len(j.records)-1]
	}
	at := min(max(value.Index, last.Offset), len(j.text))
	j.records = append(j.records, Record{value.Raw, last.Line + strings.Count(j.text[last.Offset:at], "\n"), at})
}
