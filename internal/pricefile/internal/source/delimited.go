package source

import (
	"errors"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// delimited is CSV with any separator. Package csv would copy every row, and
// stop at a stray quote in a title; here a cell is a part of the file's text.
type delimited struct {
	text      string
	separator byte
	// literal is set where a quote is a character like any other.
	literal bool
}

// unitSeparator divides the cells of a sheet, and nothing in a file of one column.
const unitSeparator = '\x1f'

var errQuote = errors.New("a quote opens and is not closed at the end of its field: mend the quotes")

func (d delimited) grid(format string) *Grid {
	lines := max(strings.Count(d.text, "\n"), strings.Count(d.text, "\r")) + 1
	return &Grid{Format: format, Rows: d.rows, Size: len(d.text), Lines: lines, Separator: d.separator}
}

func (d delimited) rows(yield func(*Row) bool) {
	var row Row
	for at, line, afterBlank := 0, 1, false; at < len(d.text); {
		row = Row{Cells: row.Cells[:0], Line: line, AfterBlank: afterBlank}
		end := d.readRow(&row, at)
		if damage := row.Damage; damage != nil { // only its first line is lost
			row.Cells, row.Damage = row.Cells[:0], nil
			end = delimited{d.text, d.separator, true}.readRow(&row, at)
			row.Damage = damage
		} else if row.Quoted {
			line += strings.Count(d.text[at:end], "\n")
		}
		if at, line = end+1, line+1; strings.HasPrefix(d.text[end:], "\r\n") {
			at++
		} else if strings.HasPrefix(d.text[end:], "\r\r\n") { // a line end translated twice
			at += 2
		}
		row.Offset = min(at, len(d.text))
		afterBlank = !slices.ContainsFunc(row.Cells, func(cell string) bool { return cell != "" })
		if row.Fatal != nil {
			yield(&row)
			return
		}
		if !afterBlank && !yield(&row) {
			return
		}
	}
}

// readRow returns where the row's line end is.
func (d delimited) readRow(row *Row, at int) int {
	for {
		at = d.skipSpaces(at)
		if d.separator == ' ' && d.endsRow(at) {
			return at
		}
		var cell string
		if rest := d.text[at:]; !d.literal && (strings.HasPrefix(rest, `"`) || strings.HasPrefix(rest, `="`)) {
			row.Quoted = true
			cell, at, row.Damage = d.quoted(at + strings.IndexByte(rest, '"') + 1)
		} else {
			start := at
			for !d.endsRow(at) && d.text[at] != d.separator {
				at++
			}
			cell = d.text[start:at]
		}
		if row.Cells = append(row.Cells, trim(cell)); len(row.Cells) > maxColumns {
			row.Fatal = AtLine(row.Line, errColumns)
		}
		if row.Fatal != nil || row.Damage != nil || d.endsRow(at) {
			return at
		}
		at++
	}
}

func (d delimited) endsRow(at int) bool {
	return at >= len(d.text) || d.text[at] == '\n' || d.text[at] == '\r'
}

func (d delimited) skipSpaces(at int) int {
	for at < len(d.text) && d.text[at] == ' ' {
		at++
	}
	return at
}

// quoted reads from after an opening quote to the end of the field.
func (d delimited) quoted(start int) (cell string, end int, err error) {
	rest := d.text[start:min(len(d.text), start+maxLine)]
	for at, doubled := 0, false; ; at, doubled = at+2, true {
		next := strings.IndexByte(rest[at:], '"')
		if next < 0 {
			return "", start, errQuote
		}
		if at += next; strings.HasPrefix(rest[at:], `""`) {
			continue
		}
		if cell, end = rest[:at], start+at+1; d.separator != ' ' {
			end = d.skipSpaces(end)
		}
		if !d.endsRow(end) && d.text[end] != d.separator {
			return "", start, errQuote
		}
		if doubled {
			cell = strings.ReplaceAll(cell, `""`, `"`)
		}
		return cell, end, nil
	}
}

// trim also takes off what cannot be seen, such as the byte-order mark of a second file joined on.
func trim(cell string) string {
	isPlain := func(b byte) bool { return ' ' < b && b < utf8.RuneSelf }
	if cell == "" || isPlain(cell[0]) && isPlain(cell[len(cell)-1]) {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool { return r == 0 || unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}
