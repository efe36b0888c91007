package main

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/tailwatch/tailwatch/internal/render"
)

// writeFits prints each series' fits, and then its forecasts in one table.
func writeFits(w *bufio.Writer, results []fitResult) {
	first := 0
	for i, result := range results {
		if i > 0 && i == first {
			fmt.Fprintln(w)
		}
		if len(result.Parameters) > 0 || !result.Converged {
			result.writeEstimates(w)
		}
		if i+1 == len(results) || results[i+1].series != result.series {
			writeDiagnostics(w, results[first:i+1])
			writeFitForecasts(w, results[first:i+1])
			first = i + 1
		}
	}
}

func (r fitResult) writeEstimates(w *bufio.Writer) {
	title := []string{r.model}
	if r.Side != "" {
		title = append(title, string(r.Side))
	}
	if r.Level != 0 {
		title = append(title, render.Level(r.Level))
	}
	fmt.Fprintf(w, "%s: %s, on %s\n", render.Text(r.series), strings.Join(title, ", "), render.Count(r.Observations, "return"))
	if !r.Converged {
		fmt.Fprintf(w, "  not fitted: %s\n\n", r.Reason)
		return
	}
	writeTable(w, func(table io.Writer) {
		fmt.Fprintln(table, "  parameter\t estimate\t std error\t robust")
		for i, parameter := range r.Parameters {
			fmt.Fprintf(table, "  %s\t%s\t%s\t%s\n", parameter.Name,
				fitFigure(parameter.Value, 6), fitFigure(errorAt(r.StdErrors, i), 3), fitFigure(errorAt(r.RobustStdErrors, i), 3))
		}
	})
	var figures []string
	note := func(format string, figure float64) {
		if !math.IsNaN(figure) {
			figures = append(figures, fmt.Sprintf(format, figure))
		}
	}
	note("log-likelihood %.4f", r.LogLikelihood)
	note("AIC %.2f", r.AIC)
	note("objective %.6g", r.Objective)
	note("persistence %.6g", r.Persistence)
	fmt.Fprintf(w, "  %s\n\n", strings.Join(figures, ", "))
}

func writeFitForecasts(w *bufio.Writer, results []fitResult) {
	fmt.Fprintf(w, "%s: the next day's loss\n", render.Text(results[0].series))
	writeTable(w, func(table io.Writer) {
		fmt.Fprintln(table, "  model\tside\tlevel\t VaR\t ES\t expectile")
		for _, result := range results {
			for _, f := range result.forecasts {
				note := ""
				if f.Fallback {
					note = "  (fallback: riskmetrics)"
				} else if f.interval != nil {
					note = fmt.Sprintf("  (95%% interval for VaR:%s to%s)", fitFigure(f.interval.Low, 5), fitFigure(f.interval.High, 5))
				}
				fmt.Fprintf(table, "  %s\t%s\t%s\t%s\t%s\t%s%s\n", result.model, f.side, render.Level(f.level),
					fitFigure(f.VaR, 5), fitFigure(f.ES, 5), fitFigure(f.Expectile, 5), note)
			}
		}
	})
}

// errorAt returns a parameter's standard error, or NaN if the model has none.
func errorAt(stdErrors []float64, i int) float64 {
	if stdErrors == nil {
		return math.NaN()
	}
	return stdErrors[i]
}

// fitFigure leaves room for a sign, and writes an undefined figure as a dash.
func fitFigure(x float64, digits int) string {
	switch {
	case math.IsNaN(x):
		return " -"
	case math.Abs(x) >= math.Pow10(digits-1) && math.Abs(x) < 1e15: // money reads badly with an exponent
		return fmt.Sprintf("% .0f", x)
	}
	return fmt.Sprintf("% #.*g", digits, x)
}
