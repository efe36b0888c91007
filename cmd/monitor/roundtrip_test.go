package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// needLaws are the tests that use each day's distribution or volatility, which no file holds.
var needLaws = []string{"z1", "z2", "du_escanciano", "gain_loss"}

func judgedFigures(t *testing.T, text string, withLaws bool) []map[string]any {
	t.Helper()
	var all struct{ Results []map[string]any }
	if err := json.Unmarshal([]byte(text), &all); err != nil || len(all.Results) == 0 {
		t.Fatal(text, err)
	}
	for _, result := range all.Results {
		if tests, _ := result["tests"].(map[string]any); withLaws {
			for _, name := range needLaws {
				delete(tests, name)
			}
		}
	}
	return all.Results
}

func TestEvaluateGivesBackWhatBacktestFound(t *testing.T) {
	t.Parallel()
	levels := waveTable("date,close", 0, 90, func(day int) string { return fmt.Sprint(20 + wave(day)) })
	undated := func(days int) string {
		text := "x\n"
		for day := range days {
			text += fmt.Sprintln(wave(day) - 4)
		}
		return text
	}
	for name, test := range map[string]struct{ file, flags string }{
		"one day":             {levels, "--side both"},
		"both scalings":       {levels, "--horizon 3 --scaling both --model normal"},
		"differences":         {levels, "--input differences"},
		"yields, for days":    {levels, "--input yields --maturity 2 --horizon 2"},
		"a desk":              {waveTable("date,pnl", 0, 90, func(day int) string { return fmt.Sprint(wave(day) - 4) }), ""},
		"numbered days":       {undated(90), "--input returns --horizon 2"},
		"numbered as serials": {undated(3040), "--input returns --window 100 --min-history 2970"},
		"a negative VaR":      {waveTable("date,return", 0, 90, func(day int) string { return fmt.Sprint(wave(day)) }), ""},
	} {
		file := filepath.Join(t.TempDir(), "forecasts.csv")
		flags := append(strings.Fields("backtest - --json --model hs --level 0.99 --min-history 30 "+test.flags), "--forecasts", file)
		withLaws := !strings.Contains(test.flags, "--horizon")
		rolled := judgedFigures(t, succeeds(t, test.file, flags...), withLaws)
		if diff := cmp.Diff(rolled, judgedFigures(t, succeeds(t, "", "evaluate", "--json", file), withLaws)); diff != "" {
			t.Errorf("%s (-backtest +evaluate):\n%s", name, diff)
		}
	}
}

func TestNamesStayTextAndReadBack(t *testing.T) {
	t.Parallel()
	levels := waveTable("date,close", 0, 34, func(day int) string { return fmt.Sprint(wave(day)) })
	for name, written := range map[string]string{
		"=1+1": "'=1+1", "+A": "'+A", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", "'=A": "''=A", "'A": "'A",
		`=T("a,b")`: `"'=T(""a,b"")"`, "NA": "NA", "007": "007", "2024-01-02": "2024-01-02",
	} {
		file := succeeds(t, levels, "backtest", "-", "--model", "hs", "--level", "0.99", "--min-history", "30", "--forecasts", "-", "--series="+name)
		if strings.Count(file, ","+written+",hs,") != 3 {
			t.Errorf("%s is written as in\n%s", name, file)
		}
		if got := judgedFigures(t, succeeds(t, file, "evaluate", "--json", "-"), false)[0]["series"]; got != name {
			t.Errorf("%s reads back as %s", name, got)
		}
	}
}
