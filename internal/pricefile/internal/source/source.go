// Package source opens a file of any format, and gives it as rows of cells.
package source

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/tailwatch/tailwatch/internal/textfile"
)

// File is an opened file. Close it after use.
type File struct {
	// JSON is nil unless the file is JSON.
	JSON *JSON

	text     string
	workbook *workbook
	traits   []string // how it was packed and encoded
}

// Open reads a file to its end. The size is a hint, or 0. With asLines, text is
// JSON Lines however it looks.
func Open(r io.Reader, size int64, asLines bool) (*File, error) {
	f := new(File)
	raw, err := f.unpack(r, size)
	if err != nil || f.workbook != nil {
		return f, err
	}
	if err := refuseOtherFormats(raw); err != nil {
		return nil, err
	}
	text, encoding := textfile.Decode(raw)
	if encoding != textfile.UTF8 {
		f.traits = append(f.traits, string(encoding))
	}
	f.text = strings.TrimSuffix(text, "\x1a") // the end of a file, under DOS
	f.text = bareArray(f.text)
	start := strings.TrimSpace(f.text)
	start = strings.ToLower(start[:min(len(start), 4096)])
	switch {
	case start == "":
		return nil, errors.New("it is empty")
	case asLines || looksLikeJSON.MatchString(start):
		f.JSON, err = openJSON(f.text)
	case strings.Count(start, "\x00") > len(start)/16:
		err = errors.New("it is not text: save it as CSV or xlsx")
	case strings.HasPrefix(start, "<!doctype") || strings.HasPrefix(start, "<html") || strings.HasPrefix(start, "<?xml") || strings.HasPrefix(start, "<table"):
		err = errors.New("it is a web page or XML, as a failed download may be: download it again, or open it in a spreadsheet and save it as CSV or xlsx")
	}
	return f, err
}

// Close frees what the file holds.
func (f *File) Close() {
	if f.workbook != nil {
		_ = f.workbook.Close() // it was only read
	}
	*f = File{}
}

// Describe adds to the name of a format how the file was packed and encoded.
func (f *File) Describe(format string, traits ...string) string {
	if traits = append(traits, f.traits...); len(traits) > 0 {
		return fmt.Sprintf("%s (%s)", format, strings.Join(traits, ", "))
	}
	return format
}

// Grids yields the file's one grid, or else its visible sheets, or the sheet
// asked for. A bar on progress follows the reading of a sheet.
func (f *File) Grids(sheet string, progress io.Writer) iter.Seq2[*Grid, error] {
	return func(yield func(*Grid, error) bool) {
		switch {
		case f.workbook != nil:
			f.sheets(sheet, progress, yield)
		case f.JSON != nil:
			yield(f.jsonGrid())
		default:
			d := sniff(f.text)
			yield(d.grid(f.Describe("CSV", d.traits()...)), nil)
		}
	}
}

// Grid is rows of cells, which can be read more than once.
type Grid struct {
	// Format is for the user to read.
	Format string
	// Rows leaves out blank rows. A row and its cells are valid until the next,
	// and their text for ever. An error that ends the reading comes as the last row's Fatal.
	Rows iter.Seq[*Row]
	// Size is the last Offset, and Lines is about the number of rows.
	Size, Lines int
	// Separator is that of CSV, or else 0.
	Separator byte
	// Typed is set where numbers are not text, and so have a decimal point.
	Typed bool
	// Ragged is set where a row stops at its last value.
	Ragged bool
	// From1904 is set for a workbook that counts days from that year.
	From1904 bool
}

// Row is the trimmed cells of one row.
type Row struct {
	Cells        []string
	Line, Offset int
	// AfterBlank is set if a blank row came before, and Quoted if a cell was in quotes.
	AfterBlank, Quoted bool
	// Damage says why the cells cannot be trusted, and Fatal why no more rows come.
	Damage, Fatal error
}

// Cell returns "" for a column that the row lacks.
func (r *Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// AtLine says where in a file an error lies.
func AtLine(line int, err error) error { return fmt.Errorf("line %d: %w", line, err) }
