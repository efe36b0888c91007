package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

func succeeds(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	got := runInProcess(t.Context(), strings.NewReader(stdin), args...)
	if got.code != exitDone {
		t.Fatalf("%q: %s", args, got.stderr)
	}
	return got.stdout
}

func asMessages(t *testing.T, prices []market.Price) string {
	var lines bytes.Buffer
	if err := writePrices(&lines, prices); err != nil {
		t.Fatal(err)
	}
	return lines.String()
}

func replayed(t *testing.T, yaml, messages string) eventlog.Log {
	path, log := filepath.Join(t.TempDir(), "config.yaml"), eventlog.Log{}
	if err := os.WriteFile(path, []byte(yaml), 0o600); err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(succeeds(t, messages, "replay", "--config", path, "-")) {
		if err := log.Add([]byte(line)); err != nil {
			t.Fatal(err)
		}
	}
	return log
}

func TestBacktestForecastsWhatReplayDoes(t *testing.T) {
	t.Parallel()
	const models = "gjr-evt,arma-egarch-skewt,caviar-ig,care-sav,cares-as,rq-arch,dpot,normal,hs"
	prices := synthetic.Prices("=X", 290, 1)
	want := map[string]events.ModelForecast{}
	log := replayed(t, "defaults: {models: ["+models+"], levels: [0.99, 0.95], side: both, window: 220, min_history: 200, refit_every: 45}", asMessages(t, prices))
	for day, forecast := range eventlog.Of[*events.Forecast](t, log, "=X") {
		for _, f := range forecast.Forecasts {
			want[fmt.Sprintf("%s'=X%s%g%s", synthetic.Weekday(201+day), f.Model, f.Level, f.Side)] = f
		}
	}
	rows, err := csv.NewReader(strings.NewReader(succeeds(t, asMessages(t, prices),
		"backtest", "--model", models, "--level", "0.99,0.95", "--side", "both", "--window", "220", "--min-history", "200", "--refit-every", "45", "--forecasts", "-", "-"))).ReadAll()
	if err != nil || len(rows) != 1+89*9*4 || strings.Join(rows[0], ",") != "date,series,model,level,side,loss,var,es,expectile,violation" {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	for _, row := range rows[1:] {
		f, found := want[strings.Join(row[:5], "")]
		for i, figure := range []*float64{f.VaR, f.ES, f.Expectile} {
			if got, _ := strconv.ParseFloat(row[6+i], 64); !found || (figure == nil) != (row[6+i] == "") || figure != nil && got != *figure {
				t.Fatalf("backtest has %v, and replay %+v", row, f)
			}
		}
	}
}

type judged struct {
	Results []struct {
		Violations    int
		Zone          string
		AverageCharge float64 `json:"average_charge"`
		Losses        map[string]float64
		Tests         map[string]struct{ Statistic float64 }
	}
}

func decodeJudged(t *testing.T, text string) (j judged) {
	if err := json.Unmarshal([]byte(text), &j); err != nil || len(j.Results) == 0 {
		t.Fatal(text, err)
	}
	return j
}

func meanCharge(charges []*events.Capital) (mean float64) {
	for _, c := range charges {
		mean += *c.Charge / float64(len(charges))
	}
	return mean
}

func TestBacktestEvaluateAndReplayAgree(t *testing.T) {
	t.Parallel()
	messages, file := asMessages(t, synthetic.Prices("X", 400, 3)), filepath.Join(t.TempDir(), "forecasts.csv")
	rolled := decodeJudged(t, succeeds(t, messages, "backtest", "--model", "riskmetrics", "--level", "0.99", "--side", "short",
		"--min-history", "50", "--exposure", "1e6", "--json", "--forecasts", file, "-")).Results[0]
	read := decodeJudged(t, succeeds(t, "", "evaluate", "--json", file)).Results[0]
	if rolled.Violations != read.Violations || rolled.Losses["fz0"] != read.Losses["fz0"] || rolled.Tests["gvar"] != read.Tests["gvar"] {
		t.Errorf("backtest has %+v, and evaluate %+v", rolled, read)
	}
	charges := eventlog.Of[*events.Capital](t, replayed(t, "defaults: {models: [riskmetrics], min_history: 50, exposure: -1e6}", messages), "X")
	if want := meanCharge(charges[:len(charges)-1]); math.Abs(rolled.AverageCharge/want-1) > 1e-12 || !slices.ContainsFunc(charges, func(c *events.Capital) bool { return c.Multiplier > 3 }) {
		t.Errorf("the average charge is %v, and %v in replay", rolled.AverageCharge, want)
	}
}

func TestEvaluateAndReplayJudgeADeskFileAlike(t *testing.T) {
	t.Parallel()
	table := "Date,Desk,PnL,PnL actual,VaR 99%\n"
	for day := range 100 {
		cells := []string{strconv.Itoa(day%30 - 28), strconv.Itoa(day%20 - 27), strconv.Itoa(-26 - day/50)}
		if day%40 == 17 {
			cells[day/40] = ""
		}
		table += fmt.Sprintf("%s,rates,%s\n", synthetic.Weekday(day), strings.Join(cells, ","))
	}
	table += synthetic.Weekday(100).String() + ",rates,0,0,-30\n"
	got := decodeJudged(t, succeeds(t, table, "evaluate", "--json", "-")).Results[0]
	charges := eventlog.Of[*events.Capital](t, replayed(t, "", succeeds(t, table, "feed", "--dry-run", "-")), "rates")
	// Hypothetical P&L is below VaR on days 0, 1, 30, 31, 60 and 90, and a figure of it is missing on 17 and 97.
	if last := charges[100]; got.Violations != 6 || last.Exceptions != 8 || got.Zone != "red" || math.Abs(got.AverageCharge/meanCharge(charges)-1) > 1e-12 {
		t.Errorf("evaluate has %+v, and replay %+v with a mean of %v", got, last, meanCharge(charges))
	}
}
