package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/backtest"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

func requireReport(t *testing.T, html string, inOrder ...string) {
	t.Helper()
	// Each report has its one script, and loads nothing.
	if bad := regexp.MustCompile(`<img|<link|<script src|https?://|NaN|\bInf\b|ZgotmplZ|<nil>`).FindString(html); bad != "" || !strings.Contains(html, "script-src &#39;sha256-") {
		t.Errorf("the report has %q, or no policy", bad)
	}
	for _, part := range inOrder {
		_, rest, found := strings.Cut(html, part)
		if html = rest; !found {
			t.Fatalf("%q is missing, or out of order", part)
		}
	}
}

func TestReports(t *testing.T) {
	t.Parallel()
	const name, shown = "<img src=x onerror=alert(1)>", "&lt;img src=x onerror=alert(1)&gt;"
	messages, dir := asMessages(t, synthetic.Prices(name, 330, 1)), t.TempDir()
	prices, forecasts := filepath.Join(dir, "my prices.jsonl"), filepath.Join(dir, "forecasts.csv")
	if err := os.WriteFile(prices, []byte(messages), 0o600); err != nil {
		t.Fatal(err)
	}
	html := succeeds(t, "", "backtest", "--model", "hs,riskmetrics,care-sav", "--level", "0.95", "--forecasts", forecasts, "--html", "-", prices)
	requireReport(t, html, "<h2>Verdict", shown, "<h2>Ranking", `aria-label="hs: `, "Too many violations",
		"--level=0.95 --model=hs --model=riskmetrics", "my prices.jsonl&#39;", buildVersion(), fmt.Sprintf("%x", sha256.Sum256([]byte(messages))), "window 1000")
	for _, test := range backtest.Tests() {
		if !regexp.MustCompile(`>` + test + `</th><td class="words soft">\w`).MatchString(html) {
			t.Errorf("it does not say what %s means", test)
		}
	}
	requireReport(t, succeeds(t, "", "evaluate", "--html", "-", forecasts), "<h2>Verdict", shown, "assuming generalised Pareto")
	requireReport(t, succeeds(t, "", "fit", "--side", "both", "--html", "-", prices), shown, "twice the volatility of gjr-evt", "Histogram", "QQ plot against",
		"Autocorrelation of returns", "Hill plot, long", "Mean excess, long", "Pareto tail, short", "tail_xi", "QQ plot of residuals", "Tail, long", "Autocorrelation of squared residuals", "Not fitted")
}

func TestReportsOnSeriesWithLittleInThem(t *testing.T) {
	t.Parallel()
	for _, returns := range []string{"1\n-1\n", strings.Repeat("0\n", 300), strings.Repeat("1e99\n-1e99\n0\n", 100)} {
		requireReport(t, succeeds(t, "return\n"+returns, "fit", "--input", "returns", "--model", "hs,normal,pot,dpot,ewma-fhs,care-sav", "--html", "-", "-"), "Histogram")
		requireReport(t, succeeds(t, "return\n"+returns, "backtest", "--input", "returns", "--model", "hs", "--min-history", "1", "--level", "0.9", "--html", "-", "-"), "Verdict")
	}
}

func TestAReportOnOverlappingLossesAndManyModels(t *testing.T) {
	t.Parallel()
	// Losses over two days are 0, except that both of those with day 302 in them are 100.
	returns := "return\n" + strings.Repeat("1\n-1\n", 150) + "1\n-101\n" + strings.Repeat("1\n-1\n", 20)
	html := succeeds(t, returns, "backtest", "--input", "returns", "--horizon", "2", "--level", "0.99",
		"--model", "hs,normal,riskmetrics,hs:window=100,hs:window=200", "--html", "-", "-")
	requireReport(t, html, ">Tested</th>", `<td class="n">2</td><td class="n">0.9</td><td class="n">1</td>`)
	if tables := strings.Count(html, `aria-label="Tests"`); tables != 2 {
		t.Errorf("five models are in %d tables of tests, and a printed page holds four across", tables)
	}
	for _, loss := range backtest.Losses() {
		if !regexp.MustCompile(`>` + loss + `</th><td class="words soft">\w`).MatchString(html) {
			t.Errorf("it does not say what %s measures", loss)
		}
	}
}
