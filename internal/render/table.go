package render

import (
	"strings"
)

// Table lays rows out in columns. Align has a letter for each: l for left, r for
// right. Unlike text/tabwriter it allows for wide scripts, and makes cells safe.
func Table(align string, rows [][]string) string {
	widths := make([]int, len(align))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], columnsOf(Text(cell)))
		}
	}
	var table strings.Builder
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			if cells[i] = padded(cell, widths[i]); align[i] == 'r' {
				cells[i] = strings.Repeat(" ", widths[i]-columnsOf(Text(cell))) + Text(cell)
			}
		}
		table.WriteString(strings.TrimRight(strings.Join(cells, "  "), " ") + "\n")
	}
	return table.String()
}
