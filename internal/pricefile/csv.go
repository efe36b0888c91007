package pricefile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// records yields the rows of a CSV file that are not blank, their cells trimmed.
type records struct {
	file   *file
	reader *csv.Reader
}

func (f *file) records() records {
	reader := csv.NewReader(bytes.NewReader(f.text))
	reader.FieldsPerRecord, reader.TrimLeadingSpace, reader.ReuseRecord = -1, true, true
	return records{f, reader}
}

// next returns nil cells at the end. They are valid until the next call.
func (r records) next() (cells []string, line int, err error) {
	for {
		cells, err := r.reader.Read()
		if errors.Is(err, io.EOF) {
			return nil, 0, nil
		}
		if cause, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, 0, r.file.failAt(cause.StartLine, fmt.Errorf("%w: save the file as CSV with commas between its fields", cause.Err))
		} else if err != nil {
			return nil, 0, r.file.fail(err)
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		if slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) {
			line, _ := r.reader.FieldPos(0)
			return cells, line, nil
		}
	}
}
