package source

import (
	"regexp"
	"strings"

	"github.com/tailwatch/tailwatch/internal/cell"
)

const sniffedRows, sniffedBytes = 400, 4 << 20

// sniff finds the separator that best sets dates and numbers apart. A comma comes
// late in the order, since it is also a decimal mark, and a space is the last resort.
func sniff(text string) delimited {
	best, most := delimited{text: text, separator: ','}, 0
	for _, separator := range []byte("\t;|, ") {
		if !strings.Contains(text[:min(len(text), sniffedBytes)], string(separator)) {
			continue
		}
		d := delimited{text: text, separator: separator}
		if score := d.score(); score > most+most/8 && (separator != ' ' || score > 2*most) {
			best, most = d, score
		}
	}
	if most == 0 {
		return best.withoutValues()
	}
	if best.separator == ',' && best.isOneColumn() {
		best.separator = unitSeparator
	}
	return best
}

func (d delimited) sample(yield func(*Row) bool) {
	count := 0
	for row := range d.rows {
		if count++; !yield(row) || count == sniffedRows || row.Offset > sniffedBytes {
			return
		}
	}
}

func (d delimited) score() (score int) {
	for row := range d.sample {
		if len(row.Cells) < 2 || row.Damage != nil {
			continue
		}
		var has [cell.Word + 1]int
		for _, text := range row.Cells[:min(len(row.Cells), 20)] {
			has[cell.KindOf(text)] = 1
		}
		// Cut at its commas, a row of "date;1,5" has numbers too, but still holds its true separator.
		if d.separator == ',' && !row.Quoted && strings.ContainsAny(row.Cells[0], ";\t|") {
			continue
		}
		score += 2*has[cell.Dated] + has[cell.Numeric]
	}
	return score
}

var commaNumber = regexp.MustCompile(`^[-+]?[\d.]+,\d+([eE][-+]?\d+|%)?$`)

// isOneColumn reports whether a lone header stands over numbers with decimal commas.
func (d delimited) isOneColumn() bool {
	headed, numbers := false, 0
	for row := range d.sample {
		switch {
		case len(row.Cells) == 1:
			headed = headed || numbers == 0 && cell.KindOf(row.Cells[0]) == cell.Word
		case row.Quoted || !commaNumber.MatchString(strings.Join(row.Cells, ",")):
			return false
		default:
			numbers++
		}
	}
	return headed
}

// withoutValues takes a text in which no separator finds a row. A spreadsheet that
// did not know the separator may have saved each whole line in quotes.
func (d delimited) withoutValues() delimited {
	var inner strings.Builder
	line, wrapped := 1, false
	for row := range d.rows {
		if len(row.Cells) > 1 || row.Damage != nil || !wrapped && row.Line > sniffedRows {
			return d
		}
		wrapped = wrapped || row.Quoted && strings.ContainsAny(row.Cells[0], ",;\t") && !cell.IsNumber(row.Cells[0])
		inner.WriteString(strings.Repeat("\n", row.Line-line) + row.Cells[0])
		line = row.Line
	}
	if unwrapped := (delimited{text: inner.String()}); wrapped {
		for _, unwrapped.separator = range []byte("\t;,") {
			if unwrapped.score() > 0 {
				return unwrapped
			}
		}
	}
	return d
}

func (d delimited) traits() []string {
	if name, ok := map[byte]string{'\t': "tabs", ';': "semicolons", '|': "bars", ' ': "spaces"}[d.separator]; ok {
		return []string{name}
	}
	return nil
}
