package pricefile_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/unicode"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/market"
)

type options = pricefile.Options

// write puts files, given as name and text in turn, in a new working folder.
func write(t *testing.T, namesAndTexts ...string) (paths []string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for pair := range slices.Chunk(namesAndTexts, 2) {
		if err := os.WriteFile(pair[0], []byte(pair[1]), 0o600); err != nil {
			t.Fatal(err)
		}
		paths = append(paths, pair[0])
	}
	return paths
}

func readPrices(paths []string, o options) ([]market.Price, error) {
	feed, err := pricefile.Prices(paths, o)
	if err != nil {
		return nil, err
	}
	return slices.Collect(feed.All), nil
}

// brief writes prices as "SERIES DAY close=1", with "; " between them.
func brief(prices []market.Price) string {
	var lines []string
	for _, p := range prices {
		line := fmt.Sprintf("%s %d", p.Series, p.Date.Time().Day())
		for i, value := range []*float64{p.Close, p.Return, p.Split, p.Dividend, p.Exposure} {
			if value != nil {
				line += fmt.Sprintf(" %s=%.6g", []string{"close", "return", "split", "dividend", "exposure"}[i], *value)
			}
		}
		if p.Anchor {
			line += " anchor"
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "; ")
}

// january is a day of January 2024, which began 54 years and 13 leap days after 1970.
func january(day market.Date) *market.Date { return new(54*365 + 13 + day - 1) }

func utf16(text string, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(unicode.LittleEndian, mark).NewEncoder().String(text)
	return encoded
}

const (
	one      = "date,close\n2024-01-02,1.5\n2024-01-03,2\n"
	oneRead  = "f 2 close=1.5; f 3 close=2"
	wide     = "Date,USD,LOW,OLD,\n2024-01-03,1.1,,,\n2024-01-02,1,7,N/A,\n"
	long     = "ticker,date,price\nB,2024-01-03,4\nA,2024-01-02,1\nB,2024-01-02,3\n"
	adjusted = "Date,Close,Split Ratio,Ex-Dividend,Adj. Close\n2024-01-02,400,1,0,100\n2024-01-03,200,4,0.5,200\n"
	lines    = `{"series":"A","date":"2024-01-03","close":2}` + "\r\n\n" + `{"series":"A","date":"2024-01-02","close":1}` + "\n" +
		`{"series":"A","date":"2024-01-03","close":4}`
)

type reading struct {
	name, text string
	options    options
	want, note string
}

var readable = []reading{
	{"one series", one, options{}, oneRead, `f.csv: 2 values of "f" from 2024-01-02 to 2024-01-03; CSV with closes in "close", dates in "date"` + "\n"},
	{"named", one, options{Series: []string{"X"}}, "X 2 close=1.5; X 3 close=2", ""},
	{"untidy", "\uFEFF\" CLOSE \", Date\r\n\r\n\"2\", 2024-01-03 16:00:00\r\n,\r\n1.5 ,2024-01-02", options{}, oneRead, ""},
	{"UTF-16", utf16(one, unicode.UseBOM), options{}, oneRead, ""},
	{"old Mac", strings.ReplaceAll(one, "\n", "\r"), options{}, oneRead, ""},
	{"unknown headers", ",when,DGS10\n0,2024-01-02,1.5\n1,2024-01-03,2\n", options{}, oneRead, `closes in "DGS10", dates in "when"`},
	{"repeat", one + "2024-01-02,1.50\n", options{}, oneRead, "1 identical repeat dropped"},
	{"wide", wide, options{}, "USD 2 close=1; LOW 2 close=7; USD 3 close=1.1", `3 empty cells skipped; no values at all of "OLD"`},
	{"wide by column", wide, options{Column: "low"}, "LOW 2 close=7", ""},
	{"wide by series", wide, options{Series: []string{"LOW"}}, "LOW 2 close=7", ""},
	{"long", long, options{}, "B 2 close=3; A 2 close=1; B 3 close=4", ""},
	{"long by series and date", long, options{Series: []string{"B"}, To: january(2)}, "B 2 close=3", ""},
	{"adjusted", adjusted, options{}, "f 2 close=100 anchor; f 3 close=200 return=0.693147", `ignoring "Close", "Split Ratio", "Ex-Dividend"`},
	{"adjusted from a date", adjusted, options{From: january(3)}, "f 3 close=200 return=0.693147", ""},
	{"raw close", adjusted, options{Column: "Close"}, "f 2 close=400; f 3 close=200 split=4 dividend=0.5", ""},
	{"exposure", "date,close,exposure\n2024-01-02,-1,-1e6\n2024-01-03,0,\n", options{}, "f 2 close=-1 exposure=-1e+06; f 3 close=0", ""},
	{"returns", "date,return\n2024-01-02,-0.01\n", options{}, "f 2 return=-0.01", ""},
	{"returns by flag", one, options{Input: engine.Returns}, "f 2 return=1.5; f 3 return=2", "if these are prices, leave out --input returns"},
	{"log returns", "date,close,return\n2024-01-02,1,\n2024-01-03,2,0.69\n", options{}, "f 2 close=1; f 3 close=2 return=0.69", ""},
	{"simple returns", "date,close,return\n2024-01-02,1.5,\n2024-01-03,2,0.3333\n", options{}, oneRead, "simple or percentage returns"},
	{"percentages", "date,close,return\n2024-01-03,2,33.3\n2024-01-02,1.5,\n", options{}, oneRead, "simple or percentage returns"},
	{"a correction stays last", lines, options{}, "A 2 close=1; A 3 close=2; A 3 close=4", "JSON Lines"},
	{"messages named by flag", `{"date":"2024-01-02","close":1}`, options{Series: []string{"X"}}, "X 2 close=1", ""},
}

type refusal struct {
	text    string
	options options
	want    string
}

var unreadable = []refusal{
	{" \n", options{}, "f.csv: it is empty"},
	{"date,close\n", options{}, "it holds no values"},
	{"rate\n0.1\n", options{}, `has no "date"`},
	{"rate\n0.1\n", options{Input: engine.Returns}, "it has no dates"},
	{one + "2024-01-04,1,5\n", options{}, "f.csv, line 4 has 3 fields, not 2"},
	{"date,close,\n2024-01-04,1,5\n", options{}, "line 2: field 3 holds \"5\", but its column has no header"},
	{one + "2024-01-04,\"1,500\"\n", options{}, `line 4: "1,500" may be 1500 or 1.5`},
	{one + "2024-01-04,1_500\n", options{}, "not a number"},
	{one + "2024-01-04,1e101\n", options{}, `line 4: "close" is 1e+101`},
	{one + "2024-01-04,\"1\n", options{}, "line 4: a quote opens"},
	{one + "01/04/2024,1\n", options{}, `line 4: the date "01/04/2024" is written day first, and the others in full`},
	{one + "2024-01-02,1.6\n", options{}, `lines 2 and 4 give "f" different values for 2024-01-02`},
	{"date,close,Close\n2024-01-02,1,2\n", options{}, `more than one column is headed "close"`},
	{"date,open,high,low\n2024-01-02,1,2,3\n", options{}, "name it with --column"},
	{"date,volume\n2024-01-02,1\n", options{}, "name it with --column"},
	{"date,A,B,exposure\n2024-01-02,1,2,3\n", options{}, "name it with --column"},
	{"date,close,split\n2024-01-02,,2\n", options{}, "line 2: it has a split or a dividend but no close"},
	{"date,return\n2024-01-02,1\n", options{Input: engine.Prices}, "give --input returns"},
	{one, options{Column: "clse"}, `the nearest is "close"`},
	{wide, options{Series: []string{"usd"}}, `the nearest is "USD"`},
	{one, options{From: january(4)}, "its dates run from 2024-01-02 to 2024-01-03"},
	{lines + "\n{oops", options{}, "line 5: the message is not JSON"},
	{lines + "\n" + `{"date":"2024-01-02","close":1}`, options{}, "give --series NAME"},
	{"\x1f\x8b\x08", options{}, "damaged or cut short"},
}

func TestPricesReads(t *testing.T) {
	for _, test := range slices.Concat(readable, formats, shapes, spellings) {
		var notes strings.Builder
		test.options.Notes = &notes
		prices, err := readPrices(write(t, "f.csv", test.text), test.options)
		if got := brief(prices); got != test.want || !strings.Contains(notes.String(), test.note) {
			t.Errorf("%s: error %v, note %s got %s\nwant %s", test.name, err, &notes, got, test.want)
		}
	}
}

func TestPricesRefuses(t *testing.T) {
	for _, test := range slices.Concat(unreadable, doubtful) {
		if _, err := readPrices(write(t, "f.csv", test.text), test.options); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("%.200q:\n got %v\nwant %s", test.text, err, test.want)
		}
	}
}

func TestFilesMergeOldestFirst(t *testing.T) {
	paths := write(t, "late.csv", "date,adj close\n2024-01-03,2\n2024-01-04,2\n", "early.csv", "date,adj close\n2024-01-02,1\n2024-01-03,2\n", "other.csv", one)
	prices, err := readPrices(paths[:2], options{Series: []string{"X"}})
	if got := brief(prices); got != "X 2 close=1 anchor; X 3 close=2 return=0.693147; X 4 close=2 return=0" {
		t.Errorf("got %s, %v", got, err)
	}
	_, err = readPrices(paths, options{Series: []string{"X"}})
	if want := `other.csv, line 2: "X" has other values for 2024-01-02 in early.csv, line 2`; !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("got %v", err)
	}
}

func TestMessagesKeepLinesAsTheyStand(t *testing.T) {
	paths := write(t, "f.csv", one, "m.jsonl", "\x00oops\n"+lines)
	messages, err := pricefile.Messages(paths, options{From: january(3)})
	var got []string
	if err != nil {
		t.Fatal(err)
	}
	for message := range messages {
		got = append(got, string(message.Key)+"|"+string(message.Value))
	}
	want := []string{
		`f|{"series":"f","date":"2024-01-03","close":2}`, "|\x00oops",
		`|{"series":"A","date":"2024-01-03","close":2}`, `|{"series":"A","date":"2024-01-03","close":4}`,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestReturns(t *testing.T) {
	third := []market.Date{*january(3)}
	for _, test := range []struct {
		text    string
		options options
		want    []pricefile.Series
	}{
		{adjusted, options{}, []pricefile.Series{{Name: "f", Returns: []float64{math.Ln2}, Dates: third}}},
		{adjusted, options{Column: "close"}, []pricefile.Series{{Name: "f", Returns: []float64{math.Log(2.005)}, Dates: third}}},
		{one, options{Input: engine.Differences}, []pricefile.Series{{Name: "f", Returns: []float64{0.5}, Dates: third}}},
		{"A,B\n2,-1\n1,3\n", options{Input: engine.Returns}, []pricefile.Series{{Name: "A", Returns: []float64{2, 1}, Dates: nil}, {Name: "B", Returns: []float64{-1, 3}, Dates: nil}}},
		{
			"date,loss\n2024-01-03,1\n2024-01-03,1\n2024-01-03,5\n2024-01-02,9\n",
			options{Input: engine.Returns, From: january(3)},
			[]pricefile.Series{{Name: "f", Returns: []float64{5, 1, 1}, Dates: []market.Date{third[0], third[0], third[0]}}},
		},
		{
			lines + "\n" + `{"series":"A","date":"2024-01-04","close":9}` + "\n" + `{"series":"A","date":"2024-01-04","delete":true}`,
			options{},
			[]pricefile.Series{{Name: "A", Returns: []float64{2 * math.Ln2}, Dates: third}},
		},
	} {
		got, err := pricefile.Returns(write(t, "f.csv", test.text)[0], test.options)
		if diff := cmp.Diff(test.want, got, cmpopts.EquateApprox(1e-15, 0), cmpopts.IgnoreFields(pricefile.Series{}, "Input")); diff != "" {
			t.Errorf("%q: error %v, difference:\n%s", test.text, err, diff)
		}
	}
	skipped, _ := pricefile.Returns(write(t, "f.csv", one+"2024-01-04,0\n2024-01-05,2\n")[0], skipping)
	if got := fmt.Sprint(skipped); !strings.HasSuffix(got, " 0] [2024-01-03 2024-01-05]}]") {
		t.Errorf("past a close of 0, got %s", got)
	}
	_, err := pricefile.Returns(write(t, "f.csv", one+"2024-01-04,-37.63\n")[0], options{})
	if want := `line 4: "f" is at -37.63, and only positive prices have log returns: use --input differences`; !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("got %v", err)
	}
}
