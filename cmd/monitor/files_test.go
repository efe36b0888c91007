package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

const quickModel = "defaults: {models: [normal], levels: [0.99], window: 20, min_history: 20, refit_every: 1}"

func wave(day int) float64 { return 4 + math.Sin(float64(day*day)) }

// waveTable has a row for each of some weekdays.
func waveTable(header string, from, to int, cells func(day int) string) string {
	for day := from; day < to; day++ {
		header += fmt.Sprintf("\n%s,%s", synthetic.Weekday(day), cells(day))
	}
	return header + "\n"
}

// download has adjusted closes as a vendor gives them: on some scale, and to six decimals.
func download(from, to int, scale float64) string {
	return waveTable("Date,Adj Close", from, to, func(day int) string { return fmt.Sprintf("%.6f", (100+wave(day))*scale) })
}

func fed(t *testing.T, table string, flags ...string) string {
	return succeeds(t, table, append([]string{"feed", "--dry-run", "--series", "X", "-"}, flags...)...)
}

func TestBacktestTakesTheReturnsThatReplayDoes(t *testing.T) {
	t.Parallel()
	config := filepath.Join(t.TempDir(), "config.yaml")
	if err := os.WriteFile(config, []byte(quickModel), 0o600); err != nil {
		t.Fatal(err)
	}
	levels := waveTable("date,close", 0, 40, func(day int) string { return fmt.Sprint(wave(day)) })
	changes := waveTable("date,pnl", 0, 40, func(day int) string { return fmt.Sprint(wave(day) - 4) })
	for name, test := range map[string]struct{ file, flags string }{
		"prices":      {levels, ""},
		"differences": {levels, "--input differences"},
		"yields":      {levels, "--input yields --maturity 7.5"},
		"returns":     {strings.Replace(changes, "pnl", "x", 1), "--input returns"},
		"pnl":         {changes, "--input pnl"},
		"splits and dividends": {waveTable("date,close,split,dividend", 0, 40, func(day int) string {
			return fmt.Sprintf("%g,%d,%g", wave(day), 1+day%7/6, float64(day%5)/100)
		}), ""},
		"adjusted, from a date": {download(0, 40, 1), "--from " + synthetic.Weekday(3).String()},
		"two downloads":         {fed(t, download(0, 15, 1)) + fed(t, download(5, 40, 0.25)), ""},
	} {
		flags, log := strings.Fields(test.flags+" --series X -"), eventlog.Log{}
		for line := range strings.Lines(succeeds(t, test.file, append([]string{"replay", "--config", config}, flags...)...)) {
			if err := log.Add([]byte(line)); err != nil {
				t.Fatal(err)
			}
		}
		forecasts := eventlog.Of[*events.Forecast](t, log, "X")
		rows, err := csv.NewReader(strings.NewReader(succeeds(t, test.file,
			append(strings.Fields("backtest --model normal --level 0.99 --window 20 --refit-every 1 --forecasts -"), flags...)...))).ReadAll()
		if err != nil || len(rows) != len(forecasts) || len(rows) < 15 {
			t.Fatalf("%s: %d rows for %d forecasts, %v", name, len(rows), len(forecasts), err)
		}
		for i, row := range rows[1:] {
			if got, _ := strconv.ParseFloat(row[6], 64); got != *forecasts[i].Forecasts[0].VaR {
				t.Fatalf("%s: backtest has %v, and replay a VaR of %g", name, row, *forecasts[i].Forecasts[0].VaR)
			}
		}
	}
}

func TestARescaledDownloadAddsOnlyItsNewDays(t *testing.T) {
	t.Parallel()
	want := eventlog.Of[*events.Forecast](t, replayed(t, quickModel, fed(t, download(0, 60, 1))), "X")
	unmarked := func(table string) string { return strings.Replace(table, "Adj Close", "Close", 1) }
	for name, messages := range map[string]string{
		"the whole history": fed(t, download(0, 40, 1)) + fed(t, download(0, 60, 0.25)),
		"one day's overlap": fed(t, download(0, 40, 1)) + fed(t, download(39, 60, 0.25)),
		"marked by flag":    fed(t, unmarked(download(0, 40, 1)), "--adjusted") + fed(t, unmarked(download(10, 60, 0.25)), "--adjusted"),
	} {
		log := replayed(t, quickModel, messages)
		got := eventlog.Of[*events.Forecast](t, log, "X")
		if flagged := len(eventlog.Of[*events.Quality](t, log, "X")) + len(eventlog.Of[*events.Restatement](t, log, "X")); flagged > 0 || len(got) != 40 {
			t.Fatalf("%s: %d quality events and restatements, %d forecasts", name, flagged, len(got))
		}
		for i := range got {
			if a, b := *got[i].Forecasts[0].VaR, *want[i].Forecasts[0].VaR; math.Abs(a-b) > 1e-6 {
				t.Errorf("%s: forecast %d has a VaR of %g, and of %g with no rescaling", name, i, a, b)
			}
		}
	}
	// Taken for raw closes, the same downloads do restate the history.
	if log := replayed(t, quickModel, fed(t, unmarked(download(0, 40, 1)))+fed(t, unmarked(download(10, 60, 0.25)))); len(eventlog.Of[*events.Restatement](t, log, "X")) == 0 {
		t.Error("raw closes on another scale gave no restatement")
	}
}
