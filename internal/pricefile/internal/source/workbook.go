package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/tailwatch/tailwatch/internal/progress"
)

type workbook struct {
	*excelize.File
	from1904 bool
	rows     int // of the longest sheet
}

var errLargeWorkbook = errors.New("it is a workbook above the limit of 512 MiB, unpacked: save the sheet as CSV")

func damagedWorkbook(cause any) error {
	return fmt.Errorf("it is not an xlsx workbook, or a damaged one (%v): save it again, as xlsx or CSV", cause)
}

// refusePanic keeps a malformed workbook from crashing the program inside the library.
func refusePanic(err *error) {
	if cause := recover(); cause != nil {
		*err = damagedWorkbook(cause)
	}
}

func openWorkbook(raw string, unpacked uint64) (w *workbook, err error) {
	if unpacked > maxWorkbook {
		return nil, errLargeWorkbook
	}
	defer refusePanic(&err)
	// With the two limits equal, nothing goes to temporary files.
	file, err := excelize.OpenReader(strings.NewReader(raw), excelize.Options{RawCellValue: true, UnzipSizeLimit: maxWorkbook, UnzipXMLSizeLimit: maxWorkbook})
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	properties, err := file.GetWorkbookProps()
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	w = &workbook{File: file, from1904: properties.Date1904 != nil && *properties.Date1904}
	return w, w.measure()
}

// measure also catches a sheet that is cut short, which the library reads as far as it goes.
func (w *workbook) measure() (err error) {
	w.Pkg.Range(func(key, value any) bool {
		name, _ := key.(string)
		if xml, _ := value.([]byte); strings.HasPrefix(name, "xl/worksheets/sheet") && strings.HasSuffix(name, ".xml") {
			w.rows = max(w.rows, bytes.Count(xml, []byte("</row>")))
			if !bytes.Contains(xml[max(0, len(xml)-256):], []byte("worksheet>")) {
				err = damagedWorkbook(name + " is cut short")
			}
		}
		return err == nil
	})
	return err
}

func (f *File) sheets(wanted string, bar io.Writer, yield func(*Grid, error) bool) {
	names, err := f.workbook.choose(wanted)
	if err != nil {
		yield(nil, err)
		return
	}
	for _, name := range names {
		about := fmt.Sprintf("sheet %q", name)
		if len(names) > 1 {
			about += fmt.Sprintf(" of %d, and --sheet picks another", len(names))
		}
		text, err := f.workbook.flatten(name, bar)
		grid := sheetGrid(text, f.Describe("xlsx", about))
		if grid.From1904 = f.workbook.from1904; !yield(grid, err) {
			return
		}
	}
}

func sheetGrid(text, format string) *Grid {
	// A sheet of one column may be CSV that was opened with the wrong separator.
	if !strings.ContainsRune(text, unitSeparator) {
		if d := sniff(text); d.separator != unitSeparator && d.score() > 0 {
			return d.grid(format)
		}
	}
	grid := delimited{text, unitSeparator, true}.grid(format)
	grid.Separator, grid.Typed, grid.Ragged = 0, true, true
	return grid
}

func (w *workbook) choose(wanted string) ([]string, error) {
	names := w.GetSheetList()
	if wanted == "" {
		return slices.DeleteFunc(names, func(name string) bool {
			visible, _ := w.GetSheetVisible(name)
			return !visible
		}), nil
	}
	at := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) })
	if number, err := strconv.Atoi(wanted); at < 0 && err == nil && 1 <= number && number <= len(names) {
		at = number - 1
	}
	if at < 0 {
		return nil, fmt.Errorf("it has no sheet %q, which --sheet asks for: choose among %q", wanted, names)
	}
	return names[at : at+1], nil
}

var oneLine = strings.NewReplacer("\n", " ", "\r", " ", string(unitSeparator), " ")

// flatten writes a sheet as text, a line for each row, so that its XML is parsed only once.
func (w *workbook) flatten(sheet string, out io.Writer) (_ string, err error) {
	defer refusePanic(&err)
	rows, err := w.Rows(sheet)
	if err != nil {
		return "", damagedWorkbook(err)
	}
	bar := progress.New(out, "Unpacking", int64(w.rows))
	defer bar.Close()
	var text strings.Builder
	for count, width := 1, 0; rows.Next(); count++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return "", damagedWorkbook(err)
		}
		if width = max(width, len(cells)); count*width > maxCells {
			return "", errCells
		}
		for i, cell := range cells {
			if i > 0 {
				text.WriteByte(unitSeparator)
			}
			if text.WriteString(oneLine.Replace(cell)); text.Len() > maxWorkbook {
				return "", errLargeWorkbook
			}
		}
		text.WriteByte('\n')
		bar.Add(1)
	}
	if err := rows.Close(); err != nil {
		return "", damagedWorkbook(err)
	}
	return text.String(), nil
}
