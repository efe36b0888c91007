package pricefile_test

import (
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// endless repeats a text, and counts what was taken.
type endless struct {
	text  string
	taken int
}

func (e *endless) Read(p []byte) (int, error) {
	n := 0
	for n < len(p) {
		n += copy(p[n:], e.text[(e.taken+n)%len(e.text):])
	}
	e.taken += n
	return n, nil
}

func TestEndlessInputIsRefusedEarly(t *testing.T) {
	var bomb strings.Builder
	packer := gzip.NewWriter(&bomb)
	if _, err := io.CopyN(packer, &endless{text: one}, 1<<20); err != nil || packer.Close() != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{"xxxx": "line 1: it is longer than the limit of 1 MiB", bomb.String(): "more than 200 times its size"} {
		in := &endless{text: text}
		if _, err := readPrices([]string{"-"}, options{Stdin: in}); !strings.Contains(fmt.Sprint(err), want) || in.taken > 2<<20 {
			t.Errorf("got %v after %d bytes, want %s", err, in.taken, want)
		}
	}
}

func TestLimitsOnColumnsAndDepth(t *testing.T) {
	for _, test := range []refusal{
		{one + "2024-01-04" + strings.Repeat(",1", 16384), skipping, "line 4: it has more columns than the limit of 16384"},
		{strings.Repeat("[", 1<<20), options{}, "the JSON is damaged"},
	} {
		if _, err := readPrices(write(t, "f.csv", test.text), test.options); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("got %v, want %s", err, test.want)
		}
	}
}

// longTable has a thousand series, each with all its days before the next.
func longTable(rows int) string {
	var text strings.Builder
	text.WriteString("date,symbol,close\n")
	for i := range rows {
		fmt.Fprintf(&text, "%s,S%03d,%d.%02d\n", synthetic.Weekday(i%(rows/1000)), i/(rows/1000), 100+i%50, i%97)
	}
	return text.String()
}

func TestManyRowsComeByDateAndThenInTheFilesOrder(t *testing.T) {
	prices, err := readPrices(write(t, "f.csv", longTable(5000)), options{})
	if err != nil || len(prices) != 5000 {
		t.Fatal(len(prices), err)
	}
	for i, p := range prices {
		line := i%1000*5 + i/1000
		if p.Date != synthetic.Weekday(i/1000) || p.Series != fmt.Sprintf("S%03d", i%1000) || fmt.Sprintf("%.2f", *p.Close) != fmt.Sprintf("%d.%02d", 100+line%50, line%97) {
			t.Fatalf("price %d is %s", i, brief(prices[i:i+1]))
		}
	}
}

func BenchmarkPrices(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			text := longTable(rows)
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := pricefile.Prices([]string{"-"}, options{Stdin: strings.NewReader(text)}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// FuzzRead checks that whatever is read is in order, is a message that the
// monitor accepts, and has finite returns.
func FuzzRead(f *testing.F) {
	for i, seed := range slices.Concat(readable, formats, shapes, spellings, desks) {
		f.Add(seed.text, byte(i%2*4))
	}
	for i, seed := range slices.Concat(unreadable, doubtful, badForecasts) {
		f.Add(seed.text, byte(i))
	}
	f.Fuzz(func(t *testing.T, text string, flags byte) {
		with := func() options {
			return options{
				Stdin: strings.NewReader(text), Notes: io.Discard, Input: []engine.Input{"", engine.Returns, engine.PnL, engine.Differences}[flags&3], SkipBadRows: flags&4 != 0,
				Series: [][]string{{"X"}, nil}[flags>>3&1], DateFormat: []string{"", "dmy"}[flags>>4&1], Column: []string{"", "2"}[flags>>5&1],
			}
		}
		prices, _ := readPrices([]string{"-"}, with())
		for i, price := range prices {
			message, _ := json.Marshal(price)
			if _, err := market.Decode(nil, message); err != nil || i > 0 && price.Date < prices[i-1].Date {
				t.Fatalf("price %d is %s: %v", i, message, err)
			}
		}
		series, _ := pricefile.Returns("-", with())
		if _, err := json.Marshal(series); err != nil {
			t.Fatal(err)
		}
		forecasts, _ := pricefile.ReadForecasts("-", pricefile.ForecastOptions{Options: with()})
		for _, f := range forecasts {
			if !slices.ContainsFunc(f.Days, pricefile.ForecastDay.Judged) || !(f.Level > 0.5 && f.Level < 1) {
				t.Fatalf("%+v", f)
			}
		}
	})
}
