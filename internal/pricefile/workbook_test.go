package pricefile_test

import (
	"archive/zip"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

type sheet struct {
	name string
	rows [][]any
}

func workbook(t testing.TB, from1904 bool, sheets ...sheet) string {
	t.Helper()
	book := excelize.NewFile()
	errs := []error{book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904})}
	for _, s := range sheets {
		_, err := book.NewSheet(s.name)
		errs = append(errs, err)
		for i, row := range s.rows {
			errs = append(errs, book.SetSheetRow(s.name, fmt.Sprint("A", i+1), &row))
		}
	}
	packed, err := book.WriteToBuffer()
	for _, err := range append(errs, err) {
		if err != nil {
			t.Fatal(err)
		}
	}
	return packed.String()
}

func day(n int) time.Time { return time.Date(2024, 1, n, 0, 0, 0, 0, time.UTC) }

var priceSheet = sheet{"Prices", [][]any{{"A title"}, {}, {nil, "Date", "Close"}, {nil, day(2), 1.5, nil, "a remark"}, {nil, day(3), 2}, {nil, day(4)}, {"Source: a bank"}}}

func TestWorkbooks(t *testing.T) {
	cover, other := sheet{"Cover", [][]any{{"Contents"}, {"Rows", 2}}}, sheet{"Other", [][]any{{"Date", "Close"}, {day(5), 1.234}}}
	unsplit := sheet{"Text", [][]any{{"date;close"}, {"2024-01-02;1,5"}, {"2024-01-03;2"}}}
	bare := sheet{"Bare", [][]any{{day(2), 1.5}, {day(3), 2}}}
	for _, test := range []reading{
		{"the sheet with a table", workbook(t, false, cover, priceSheet, other), options{}, oneRead, `sheet "Prices" of 4`},
		{"by name", workbook(t, false, priceSheet, other), options{Sheet: "other"}, "f 5 close=1.234", ""},
		{"by number", workbook(t, false, priceSheet, other), options{Sheet: "3"}, "f 5 close=1.234", ""},
		{"counted from 1904", workbook(t, true, priceSheet), options{}, oneRead, ""},
		{"CSV in one column", workbook(t, false, unsplit), options{}, oneRead, ""},
		{"no header", workbook(t, false, bare), options{}, oneRead, ""},
		{"packed", gzipped(workbook(t, false, priceSheet)), options{}, oneRead, "gzip"},
	} {
		var notes strings.Builder
		test.options.Notes = &notes
		prices, err := readPrices(write(t, "f.xlsx", test.text), test.options)
		if got := brief(prices); got != test.want || !strings.Contains(notes.String(), test.note) {
			t.Errorf("%s: error %v, note %s got %s", test.name, err, &notes, got)
		}
	}
}

// withSheet replaces the XML of a workbook's second sheet.
func withSheet(t *testing.T, book string, edit func(string) string) string {
	archive, err := zip.NewReader(strings.NewReader(book), int64(len(book)))
	if err != nil {
		t.Fatal(err)
	}
	var members []string
	for _, member := range archive.File {
		opened, _ := member.Open()
		text, _ := io.ReadAll(opened)
		if member.Name == "xl/worksheets/sheet2.xml" {
			text = []byte(edit(string(text)))
		}
		members = append(members, member.Name, string(text))
	}
	return zipped(members...)
}

func TestDamagedWorkbooksAreRefused(t *testing.T) {
	book := workbook(t, false, priceSheet)
	for _, test := range []refusal{
		{book, options{Sheet: "Price"}, `choose among ["Sheet1" "Prices"]`},
		{book[:len(book)/2], options{}, "damaged or cut short"},
		{withSheet(t, book, func(xml string) string { return strings.Split(xml, `<row r="5"`)[0] }), options{}, "sheet2.xml is cut short"},
		{workbook(t, false, sheet{"S", [][]any{{"Date", "Close"}, {}, {day(2), "soon"}, {day(3), 1}}}), options{}, `line 3: column "Close" holds "soon"`},
		{withSheet(t, book, func(xml string) string { return strings.Replace(xml, "<row", strings.Repeat(" ", 17<<20)+"<row", 1) }), options{}, "more than 200 times its size"},
		{withSheet(t, book, func(xml string) string {
			return strings.Replace(xml, "</sheetData>", `<row r="1000000"><c r="XFD1000000"><v>1</v></c></row></sheetData>`, 1)
		}), options{}, "more cells than the limit"},
	} {
		if _, err := readPrices(write(t, "f.xlsx", test.text), test.options); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("got %v, want %s", err, test.want)
		}
	}
}
