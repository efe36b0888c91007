package pricefile_test

import (
	"flag"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"pgregory.net/rapid"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/market"
)

// Property tests repeat from run to run. To explore, give -rapid.seed=0.
func init() {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
}

// style is one way of saving a table. The dates come from package time, and the numbers from x/text.
type style struct {
	layout, separator, lineEnd, above, below string
	printer                                  *message.Printer
	newestFirst                              bool
	encode                                   func(string) string
}

func drawStyle(t *rapid.T) style {
	pick := func(label string, from ...string) string { return rapid.SampledFrom(from).Draw(t, label) }
	return style{
		layout: pick("dates", time.DateOnly, time.DateTime, time.RFC3339, time.UnixDate, time.RFC1123, "02/01/2006", "1/2/2006", "01/02/06", "2.1.06", "06/01/02",
			"20060102", "02012006", "2-Jan-06", "Monday, January 2, 2006", "02Jan2006", "2006/1/2 3:04 PM", "serial", "unix"),
		separator: pick("separator", ",", ";", "\t", "|", ", "), lineEnd: pick("line end", "\n", "\r\n", "\r"),
		above: pick("above", "", "Prices; daily, in full\n\n", "Source,a bank\nExported,2020-02-02\n"), below: pick("below", "", "\nAll rights reserved, 2020\n"),
		printer:     message.NewPrinter(language.MustParse(pick("locale", "en", "de", "fr", "de-CH", "en-IN", "pt-BR"))),
		newestFirst: rapid.Bool().Draw(t, "newest first"),
		encode: []func(string) string{
			strings.Clone, gzipped, func(text string) string { return utf16(text, unicode.UseBOM) },
			func(text string) string {
				encoded, _ := charmap.Windows1252.NewEncoder().String(strings.ReplaceAll(text, "\u202f", "\u00a0"))
				return encoded
			},
		}[rapid.IntRange(0, 3).Draw(t, "encoding")],
	}
}

func (s style) row(cells ...string) string {
	for i, cell := range cells {
		if strings.Contains(cell, s.separator[:1]) {
			cells[i] = `"` + cell + `"`
		}
	}
	return strings.Join(cells, s.separator) + "\n"
}

func (s style) date(day market.Date) string {
	switch s.layout {
	case "serial":
		return strconv.Itoa(int(day.Time().Sub(time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)).Hours() / 24))
	case "unix":
		return strconv.FormatInt(day.Time().Unix(), 10)
	}
	return day.Time().Format(s.layout)
}

func TestATableSavedAnyWayReadsTheSame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const count = 45
		s, first := drawStyle(t), market.Date(rapid.IntRange(2000, 19000).Draw(t, "first day"))
		cents, rows := rapid.SliceOfN(rapid.IntRange(-1e9, 1e9), 2*count, 2*count).Draw(t, "cents"), ""
		for i := range count {
			row := s.row(s.date(first+market.Date(i)), s.printer.Sprintf("%.2f", float64(cents[2*i])/100), s.printer.Sprintf("%.2f", float64(cents[2*i+1])/100))
			if s.newestFirst {
				rows = row + rows
			} else {
				rows += row
			}
		}
		text := strings.ReplaceAll(s.above+s.row("Date", "Nestlé", "B")+rows+s.below, "\n", s.lineEnd)
		prices, err := readPrices([]string{"-"}, options{Stdin: strings.NewReader(s.encode(text))})
		if err != nil || len(prices) != 2*count {
			t.Fatalf("%d prices, %v, from\n%.300s", len(prices), err, text)
		}
		for i, p := range prices {
			if p.Series != []string{"Nestlé", "B"}[i%2] || p.Date != first+market.Date(i/2) || *p.Close != float64(cents[i])/100 {
				t.Fatalf("price %d is %s on %s, from\n%.300s", i, brief(prices[i:i+1]), p.Date, text)
			}
		}
	})
}

func TestReturnsWithoutDates(t *testing.T) {
	for _, text := range []string{
		"0.5\n-1.25\n", "x\n0,5\n-1,25\n", ",0\n0,0.5\n1,-1.25\n", "\"\",\"x\"\n\"1\",0.5\n\"2\",-1.25\n", "\"x\"\n\"1\" 0.5\n\"2\" -1.25\n",
		"Daily returns\n\nreturn;note\n0,5;a\nNA;b\n-1,25;c\nEnd\n", "Data\n5e-1\n-125%\n", "[[0.5],[-1.25]]", "[0.5, -1.25]",
	} {
		all, err := pricefile.Returns(write(t, "f.csv", text)[0], options{Input: engine.Returns})
		if got := fmt.Sprint(all); got != "[{f returns [0.5 -1.25] []}]" {
			t.Errorf("%q: got %s, %v", text, got, err)
		}
	}
	if _, err := pricefile.Returns(write(t, "f.csv", "x\n0.5\noops\n1\n")[0], options{Input: engine.Returns}); !strings.Contains(fmt.Sprint(err), `line 3: it holds "oops"`) {
		t.Error(err)
	}
}
