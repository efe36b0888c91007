package pricefile_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile"
)

var desks = []reading{
	{
		"every figure", "date,desk,pnl,pnl_actual,pnl_theoretical,var,ES 97.5%,trader\n2024-01-02,FX,-1,-2,-3,4,5,x\n2024-01-03,FX,,,,,,x\n",
		options{},
		`{"series":"FX","date":"2024-01-02","pnl":-1,"pnl_actual":-2,"pnl_theoretical":-3,"var":{"0.99":4},"es":{"0.975":5}}`, `ignoring "trader"; 1 empty row skipped`,
	},
	{
		"as an accountant has it", "Report\n\nDatum;P&L (EUR);VaR (EUR)\n15.01.2024;(1.300,50 €);-1.100 €\nTotal;(1.300,50 €);\n",
		options{},
		`{"series":"f","date":"2024-01-15","pnl":-1300.5,"var":{"0.99":1100}}`, "VaR is written as a negative return",
	},
	{
		"a row for each level", "date,level,pnl,var\n2024-01-02,99.9,1,4\n2024-01-02,97.5%,,3\n",
		options{},
		`{"series":"f","date":"2024-01-02","pnl":1,"var":{"0.975":3,"0.999":4}}`, "1 row merged",
	},
	{"losses", "date,loss,var\n2024-01-02,1,4\n", options{}, `{"series":"f","date":"2024-01-02","pnl":-1,"var":{"0.99":4}}`, `"loss" is read as a negative P&L`},
	{"the level first", "date,pnl,97.5% VaR\n2024-01-02,1,4\n", options{}, `{"series":"f","date":"2024-01-02","pnl":1,"var":{"0.975":4}}`, ""},
	{"forecasts alone", "date,var_0.99\n2024-01-02,4\n", options{Series: []string{"X"}}, `{"series":"X","date":"2024-01-02","var":{"0.99":4}}`, ""},
	{"an unknown header", "date,result\n2024-01-02,4\n", options{Input: engine.PnL}, `{"series":"f","date":"2024-01-02","pnl":4}`, ""},
	{"picked", "date,a,b\n2024-01-02,4,5\n", options{Input: engine.PnL, Column: "b"}, `{"series":"f","date":"2024-01-02","pnl":5}`, ""},
	{"a bad row's sign", "date,pnl,var\n2024-01-02,x,-4\n2024-01-03,1,4\n", skipping, `{"series":"f","date":"2024-01-03","pnl":1,"var":{"0.99":4}}`, "1 bad row"},
	{"tickers", "date,ES,NQ\n2024-01-02,4,\n", options{}, `{"series":"ES","date":"2024-01-02","close":4}`, ""},
	{
		"messages", `{"series":"FX","date":"2024-01-02","pnl":1,"var":{"0.975":3,"0.99":4},"es":{"0.975":5},"backfill":true}`,
		options{},
		`{"series":"FX","date":"2024-01-02","pnl":1,"var":{"0.975":3,"0.99":4},"es":{"0.975":5},"backfill":true}`, "",
	},
}

func TestDeskFiles(t *testing.T) {
	for _, test := range desks {
		var notes strings.Builder
		test.options.Notes = &notes
		prices, err := readPrices(write(t, "f.csv", test.text), test.options)
		if got, _ := json.Marshal(prices); string(got) != "["+test.want+"]" || !strings.Contains(notes.String(), test.note) {
			t.Errorf("%s: error %v, note %s got %s", test.name, err, &notes, got)
		}
	}
}

func TestDeskFilesMergeByDate(t *testing.T) {
	paths := write(t, "var.csv", "date,desk,var\n2024-01-02,FX,4\n", "pnl.csv", "date,desk,pnl\n2024-01-02,FX,1\n")
	prices, err := readPrices(paths, options{})
	if got, _ := json.Marshal(prices); string(got) != `[{"series":"FX","date":"2024-01-02","pnl":1,"var":{"0.99":4}}]` {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestBadDeskFilesAreRefused(t *testing.T) {
	for _, test := range []refusal{
		{"date,pnl,var\n2024-01-02,1,4\n2024-01-03,1,-4\n", options{}, "positive on line 2 and negative on line 3"},
		{"date,pnl\n2024-01-02,1\n2024-01-02,2\n", options{}, "lines 2 and 3"},
		{"date,pnl,var,var_99\n2024-01-02,1,4,5\n", options{}, `"var" and "var_99" mean the same`},
		{"date,level,pnl,var,var_99\n2024-01-02,0.99,1,4,5\n", options{}, "different forecasts at one level"},
		{"date,model,side,loss,var\n2024-01-02,hs,long,1,4\n", options{}, "monitor evaluate"},
		{"date,pnl,var_1\n2024-01-02,1,4\n", options{}, `the level in the header "var_1" is not clear`},
		{"date,level,pnl,var\n2024-01-02,0.01,1,4\n", options{}, `line 2: the level is "0.01"`},
		{"pnl,var\n1,4\n", options{}, `no "date"`},
		{"date,loss\n2024-01-02,1\n", options{Input: engine.PnL}, "with a profit positive"},
	} {
		if _, err := readPrices(write(t, "f.csv", test.text), test.options); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("%q: got %v, want %s", test.text, err, test.want)
		}
	}
}

func TestADesksReturnsAreItsPnL(t *testing.T) {
	all, err := pricefile.Returns(write(t, "f.csv", "date,pnl,var\n2024-01-02,-1,4\n2024-01-03,,4\n2024-01-04,2,\n")[0], options{})
	if got := fmt.Sprint(all); got != "[{f pnl [-1 2] [2024-01-02 2024-01-04]}]" {
		t.Errorf("got %s, %v", got, err)
	}
}
