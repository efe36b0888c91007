package source

import (
	"encoding/json"
	"errors"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/tailwatch/tailwatch/internal/cell"
)

var withoutNaN = strings.NewReplacer(":NaN", ":null", ": NaN", ": null", ",NaN", ",null", ", NaN", ", null")

var (
	errRecord = errors.New("it is not a JSON object or array: mend it")
	errKeyed  = errors.New("it is JSON keyed by date or by column: save it as an array with an object for each row, or as CSV")
)

// jsonGrid has a column for each field of objects, or for each place in arrays.
func (f *File) jsonGrid() (*Grid, error) {
	g := jsonGrid{JSON: f.JSON, places: map[string]int{}}
	if g.columns.IsArray() {
		if len(g.index) > 0 {
			g.header = append(g.header, "")
		}
		for _, name := range g.columns.ForEach {
			g.header = append(g.header, name.String())
		}
	}
	for record := range g.Records {
		if err := g.noteFields(record); err != nil {
			return nil, AtLine(record.Line, err)
		}
	}
	if len(g.header)*g.Count() > maxCells {
		return nil, errCells
	}
	return &Grid{Format: f.Describe(g.Name()), Rows: g.rows, Size: g.Size(), Lines: g.Count(), Typed: true}, nil
}

type jsonGrid struct {
	*JSON
	header []string
	places map[string]int
}

func (g *jsonGrid) noteFields(record Record) error {
	if len(record.Text) > maxLine {
		return errLongLine
	}
	if value, ok := g.parse(record); ok && value.IsObject() {
		if len(g.places) == 0 && isKeyed(value) {
			return errKeyed
		}
		fields(value, func(name string, _ gjson.Result) {
			if _, seen := g.places[name]; !seen {
				g.places[name], g.header = len(g.header), append(g.header, trim(name))
			}
		})
	}
	if len(g.header) > maxColumns {
		return errColumns
	}
	return nil
}

// isKeyed finds a whole table in one object, with dates or columns as its keys.
func isKeyed(object gjson.Result) bool {
	dated, nested, members := false, 0, 0
	for name, value := range object.ForEach {
		if members++; value.Type == gjson.JSON {
			nested++
		}
		dated = dated || cell.KindOf(name.Str) == cell.Dated
	}
	return dated || nested > 0 && nested == members
}

// parse forgives the NaN that Python writes.
func (g *jsonGrid) parse(record Record) (gjson.Result, bool) {
	text := record.Text
	valid := !g.IsLines || json.Valid([]byte(text))
	if !valid {
		text = withoutNaN.Replace(text)
		valid = json.Valid([]byte(text))
	}
	value := gjson.Parse(text)
	return value, valid && value.Type == gjson.JSON
}

// fields flattens one level, so that {"var": {"0.99": 1}} has the field var_0.99.
func fields(object gjson.Result, visit func(string, gjson.Result)) {
	for name, value := range object.ForEach {
		if !value.IsObject() {
			visit(name.Str, value)
			continue
		}
		for inner, value := range value.ForEach {
			visit(name.Str+"_"+inner.Str, value)
		}
	}
}

func cellOf(value gjson.Result) string {
	if value.Type == gjson.String {
		return trim(value.Str)
	}
	return value.Raw
}

func (g *jsonGrid) rows(yield func(*Row) bool) {
	if len(g.header) > 0 && !yield(&Row{Cells: g.header, Line: 1}) {
		return
	}
	var row Row
	count := 0
	for record := range g.Records {
		if record.IsComment() {
			continue
		}
		row = Row{Cells: row.Cells[:0], Line: record.Line, Offset: record.Offset}
		g.fill(&row, record, count)
		if count++; len(row.Cells) > 0 && !yield(&row) || row.Fatal != nil {
			return
		}
	}
}

func (g *jsonGrid) fill(row *Row, record Record, count int) {
	switch value, ok := g.parse(record); {
	case !ok && !g.IsLines: // an array of bare values
		row.Cells = append(row.Cells, cellOf(value))
	case !ok:
		row.Cells, row.Damage = append(row.Cells, record.Text), errRecord
	case value.IsObject():
		row.Cells = append(row.Cells, make([]string, len(g.header))...)
		fields(value, func(name string, value gjson.Result) { row.Cells[g.places[name]] = cellOf(value) })
	default:
		if count < len(g.index) {
			row.Cells = append(row.Cells, cellOf(g.index[count]))
		}
		for _, element := range value.ForEach {
			row.Cells = append(row.Cells, cellOf(element))
		}
		if len(row.Cells) > maxColumns {
			row.Fatal = AtLine(row.Line, errColumns)
		}
	}
}
