package main

import (
	"bufio"
	"fmt"
	"math"

	"github.com/tailwatch/tailwatch/internal/diagnose"
	"github.com/tailwatch/tailwatch/internal/render"
)

// diagnostics describes a fit's residuals, or the returns if it has none.
func (r fitResult) diagnostics() (of string, summary diagnose.Summary) {
	if r.Residuals != nil {
		return "residuals", diagnose.Describe(r.Residuals)
	}
	return "returns", diagnose.Describe(r.returns[len(r.returns)-r.Observations:])
}

// writeDiagnostics prints a column for the returns, and one for each model's residuals.
func writeDiagnostics(w *bufio.Writer, results []fitResult) {
	rows := [][]string{
		{""},
		{"mean"},
		{"standard deviation"},
		{"skewness"},
		{"excess kurtosis"},
		{"Jarque-Bera, p"},
		{fmt.Sprintf("Ljung-Box, %d lags, p", diagnose.Lags)},
		{"the same on squares, p"},
		{"Hill's xi, long"},
		{"Hill's xi, short"},
	}
	align := "l"
	add := func(name string, s diagnose.Summary) {
		align += "r"
		for i, cell := range []string{
			name, fitFigure(s.Mean, 3), fitFigure(s.Deviation, 3), decimals(s.Skewness, 2), decimals(s.ExcessKurtosis, 2),
			render.PValue(s.JarqueBera.PValue), render.PValue(s.LjungBox.PValue), render.PValue(s.LjungBoxSquares.PValue),
			decimals(s.HillLong, 3), decimals(s.HillShort, 3),
		} {
			rows[i] = append(rows[i], cell)
		}
	}
	add("returns", diagnose.Describe(results[0].returns))
	for i, result := range results {
		if result.Residuals != nil && (i == 0 || results[i-1].model != result.model) {
			add(result.model, diagnose.Describe(result.Residuals))
		}
	}
	for _, row := range rows {
		row[0] = "  " + row[0]
	}
	fmt.Fprintf(w, "%s: the returns, and each model's standardised residuals\n%s\n", render.Text(results[0].series), render.Table(align, rows))
}

func decimals(x float64, places int) string {
	if math.IsNaN(x) {
		return "-"
	}
	return fmt.Sprintf("%.*f", places, x)
}

type diagnosticsJSON struct {
	Of              string   `json:"of"`
	Mean            *float64 `json:"mean"`
	StdDev          *float64 `json:"std_dev"`
	Skewness        *float64 `json:"skewness"`
	ExcessKurtosis  *float64 `json:"excess_kurtosis"`
	JarqueBera      testJSON `json:"jarque_bera"`
	LjungBox        testJSON `json:"ljung_box"`
	LjungBoxSquares testJSON `json:"ljung_box_squares"`
	HillLong        *float64 `json:"hill_long"`
	HillShort       *float64 `json:"hill_short"`
	Reason          string   `json:"reason,omitempty"`
}

type testJSON struct {
	Statistic *float64 `json:"statistic"`
	PValue    *float64 `json:"p_value"`
}

func (r fitResult) diagnosticsForJSON() diagnosticsJSON {
	of, s := r.diagnostics()
	out := diagnosticsJSON{Of: of}
	figure := func(x float64) *float64 {
		if finiteOrNull(x) == nil {
			out.Reason = "a figure is null where the sample is too short, or has too little variation"
		}
		return finiteOrNull(x)
	}
	test := func(t diagnose.Test) testJSON { return testJSON{figure(t.Statistic), figure(t.PValue)} }
	out.Mean, out.StdDev, out.Skewness, out.ExcessKurtosis = figure(s.Mean), figure(s.Deviation), figure(s.Skewness), figure(s.ExcessKurtosis)
	out.JarqueBera, out.LjungBox, out.LjungBoxSquares = test(s.JarqueBera), test(s.LjungBox), test(s.LjungBoxSquares)
	out.HillLong, out.HillShort = figure(s.HillLong), figure(s.HillShort)
	return out
}
