package pricefile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/market"
)

// briefForecasts writes each day as its loss, VaR and ES.
func briefForecasts(all []*pricefile.Forecasts) string {
	var lines []string
	for _, f := range all {
		line := fmt.Sprint(f.Series, " ", f.Model, " ", f.Side, " ", f.Level)
		if f.Horizon > 0 {
			line += fmt.Sprint(" ", f.Horizon, f.Scaling)
		}
		for _, day := range f.Days {
			if f.Dated {
				line += fmt.Sprint(" ", day.Date.Time().Day(), ":")
			}
			line += fmt.Sprint(" ", []float64{day.Loss, day.VaR, day.ES})
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "; ")
}

func TestForecastFiles(t *testing.T) {
	const plain = "f reported long 0.99 15: [1.5 2 3]"
	for _, test := range []struct {
		text    string
		options pricefile.ForecastOptions
		want    string
	}{
		{text: "date,pnl,var,es\n2024-01-15,-1.5,2,3\n", want: plain},
		{text: "date,loss,var,es\n2024-01-15,1.5,2,3\n2024-01-15,1.5,2,3\n", want: plain},
		{text: "Backtest\n\nFecha;Retorno;VaR;CVaR\n15 ene 2024;-1,5;-2;-3\nFuente: el banco\n", want: plain},
		{text: gzipped("date\treturn\tvalue at risk\texpected shortfall\n45306\t-150%\t200%\t3\n"), want: plain},
		{text: `{"series":"f","date":"2024-01-15","pnl":-1.5,"var":{"0.99":2},"es":{"0.99":3}}`, want: plain},
		{text: workbook(t, false, sheet{"S", [][]any{{"Date", "P&L", "VaR 99%", "ES 99%"}, {day(15), -1.5, 2, 3}}}), want: plain},
		{text: "date,loss,var_0.99,es\n2024-01-15,1.5,2,3\n", want: plain},
		{text: "date,loss,1-day VaR (99%),ES_1d\n2024-01-15,1.5,2,3\n", want: plain},
		{text: "date,loss,97.5% VaR,hs 95% VaR\n2024-01-02,1,3,2\n", want: "f reported long 0.975 2: [1 3 NaN]; f hs long 0.95 2: [1 2 NaN]"},
		{text: "date,loss,var,var_95\n2024-01-02,1,3,2\n", options: pricefile.ForecastOptions{Level: 0.95}, want: "f reported long 0.99 2: [1 3 NaN]; f reported long 0.95 2: [1 2 NaN]"},
		{
			text: "date,loss,var,Horizon,Scaling\n2024-01-02,1,2,10,sqrt\n2024-01-02,1,3,10 days,Model\n2024-01-02,1,4,1.0,sqrt\n",
			want: "f reported long 0.99 10sqrt 2: [1 2 NaN]; f reported long 0.99 10model 2: [1 3 NaN]; f reported long 0.99 1 2: [1 4 NaN]",
		},
		{text: "date,series,model,level,side,loss,var,es,expectile,violation\n45306,f,reported,0.99,long,1.5,2,3,,0\n", want: plain},
		{text: "loss,var\n1,2\nNA,3\n", want: "f reported long 0.99 [1 2 NaN] [NaN 3 NaN]"},
		{text: "date,loss,var\n2024-01-03,1,2\n2024-01-02,3,4\n", want: "f reported long 0.99 2: [3 4 NaN] 3: [1 2 NaN]"},
		{text: "date,pnl,var\n2024-01-02,1,2\n", options: pricefile.ForecastOptions{Side: market.Short, Level: 0.95}, want: "f reported short 0.95 2: [1 2 NaN]"},
		{text: "date,loss,a_var,b_var_97.5\n2024-01-02,1,2,3\n", want: "f a long 0.99 2: [1 2 NaN]; f b long 0.975 2: [1 3 NaN]"},
		{text: "date,desk,model,level,side,loss,var\n2024-01-02,A,m,95,Short,1,2\n2024-01-02,B,m,0.99,,1,2\n", want: "A m short 0.95 2: [1 2 NaN]; B m long 0.99 2: [1 2 NaN]"},
		{text: "date,model,loss,var\n2024-01-02,Garch,1,2\n2024-01-03,GARCH,1,2\n", want: "f Garch long 0.99 2: [1 2 NaN] 3: [1 2 NaN]"},
		{text: "date,daily loss,var\n2024-01-02,1,2\n", options: pricefile.ForecastOptions{Options: options{Column: "daily loss"}}, want: "f reported long 0.99 2: [1 2 NaN]"},
		{text: "date,loss,a_var,b_var\n2024-01-02,1,2,x\n2024-01-03,1,2,3\n", options: pricefile.ForecastOptions{Options: skipping}, want: "f a long 0.99 3: [1 2 NaN]; f b long 0.99 3: [1 3 NaN]"},
		{
			text: "date,series,model,level,side,loss,var,es,expectile,violation\n3001,'=X,hs,0.99,long,1,2,3,,0\n3002,'=X,hs,0.99,long,1,-2,3,,1\n",
			want: "=X hs long 0.99 [1 2 3] [1 -2 3]",
		},
	} {
		all, err := pricefile.ReadForecasts(write(t, "f.csv", test.text)[0], test.options)
		if got := briefForecasts(all); got != test.want {
			t.Errorf("%.100q: got %s, %v", test.text, got, err)
		}
	}
}

var badForecasts = []refusal{
	{"date,var\n2024-01-02,2\n", options{}, `line 1: the header has no "pnl"`},
	{"date,pnl\n2024-01-02,2\n", options{}, `the header has no "var"`},
	{"date,pnl,var,VaR\n2024-01-02,1,2,2\n", options{}, "mean the same"},
	{"date,pnl,pnl,var\n2024-01-02,1,2,2\n", options{}, "more than one column"},
	{"date,pnl,var\n2024-01-02,,2\n", options{}, "no day with both"},
	{"date,pnl,var\n2024-01-02,1,1e200\n", options{}, "line 2: it holds 1e+200"},
	{"date,pnl,var\n2024-01-02,x,2\n2024-01-03,1,2\n", options{}, `line 2: column "pnl" holds "x"`},
	{"date,pnl,var\n01/02/2024,1,2\n", options{}, "--date-format"},
	{"date,model,pnl,var\n2024-01-02,\xc3\xe0\xe7,1,2\n", options{}, "cannot name a model"},
	{"date,side,pnl,var\n2024-01-02,up,1,2\n", options{}, `the side is "up"`},
	{"date,loss,var,es\n2024-01-02,1,2,200\n", options{}, "ES is typically 100 times VaR"},
	{"date,loss,var,horizon\n2024-01-02,1,2,1 week\n", options{}, `line 2: the horizon is "1 week"`},
	{"date,loss,var,horizon\n2024-01-02,1,2,251\n", options{}, "from 1 to 250"},
	{"date,level,loss,var\n2024-01-02,,1,2\n2024-01-03,0.95,1,2\n", options{}, "line 2: it has a forecast but no level"},
	{"date,loss,1% VaR\n2024-01-02,1,2\n", options{}, `the level in the header "1% VaR" is not clear`},
	{"date,side,loss,var,violation,input\n2024-01-02,long,1,2,0,levels\n", options{}, `the input is "levels"`},
	{"date,side,loss,var,es,violation\n2024-01-02,long,1,3,2,1\n", options{}, "ES is 2 and VaR 3"},
	{"loss,var\n1,2\n", options{From: january(2)}, "no dates"},
	{"date,desk,loss,var\n2024-01-02,FX,1,2\n", options{Series: []string{"fx"}}, `the nearest is "FX"`},
}

func TestBadForecastFilesAreRefused(t *testing.T) {
	for _, test := range badForecasts {
		if _, err := pricefile.ReadForecasts(write(t, "f.csv", test.text)[0], pricefile.ForecastOptions{Options: test.options}); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("%q: got %v, want %s", test.text, err, test.want)
		}
	}
}

func TestAnESWithNoVaRIsNamed(t *testing.T) {
	var notes strings.Builder
	_, err := pricefile.ReadForecasts(write(t, "f.csv", "date,pnl,VaR 99%,ES 97.5%\n2024-01-02,1,2,3\n")[0], pricefile.ForecastOptions{Options: options{Notes: &notes}})
	if !strings.Contains(notes.String(), "ES at 97.5% is not tested") {
		t.Errorf("got %s, %v", &notes, err)
	}
}
