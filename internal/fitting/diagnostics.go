package fitting

import (
	"fmt"

	"github.com/tailwatch/tailwatch/internal/diagnose"
	"github.com/tailwatch/tailwatch/internal/render"
)

// diagnostics describes a fit's residuals, or the returns if it has none.
func (f Fit) diagnostics(returns []float64) (of string, summary diagnose.Summary) {
	if f.Residuals != nil {
		return "residuals", diagnose.Describe(f.Residuals)
	}
	return "returns", diagnose.Describe(returns[len(returns)-f.Observations:])
}

// Diagnostics is a table with a column for the returns, and one for each model's residuals.
func (s Series) Diagnostics() [][]string {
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
	add := func(name string, s diagnose.Summary) {
		for i, cell := range []string{
			name, render.Digits(s.Mean, 3), render.Digits(s.Deviation, 3), render.Decimals(s.Skewness, 2), render.Decimals(s.ExcessKurtosis, 2),
			render.PValue(s.JarqueBera.PValue), render.PValue(s.LjungBox.PValue), render.PValue(s.LjungBoxSquares.PValue),
			render.Decimals(s.HillLong, 3), render.Decimals(s.HillShort, 3),
		} {
			rows[i] = append(rows[i], cell)
		}
	}
	add("returns", diagnose.Describe(s.Returns))
	for i, result := range s.Fits {
		if result.Residuals != nil && (i == 0 || s.Fits[i-1].Model != result.Model) {
			add(result.Model, diagnose.Describe(result.Residuals))
		}
	}
	return rows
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

func (f Fit) diagnosticsForJSON(returns []float64) diagnosticsJSON {
	of, s := f.diagnostics(returns)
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
