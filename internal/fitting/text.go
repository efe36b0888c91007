package fitting

import (
	"fmt"
	"strings"

	"github.com/tailwatch/tailwatch/internal/render"
)

// Text writes a series' fits, its diagnostics, and then its forecasts in one table.
func (s Series) Text() string {
	var text strings.Builder
	name := render.Text(s.Name)
	for _, fit := range s.Fits {
		if !fit.Converged {
			fmt.Fprintf(&text, "%s: %s\n  not fitted: %s\n\n", name, fit.Title(), fit.Reason)
		} else if len(fit.Parameters) > 0 {
			rows := append([][]string{{"parameter", " estimate", " std error", " robust"}}, fit.Estimates()...)
			fmt.Fprintf(&text, "%s: %s\n%s  %s\n\n", name, fit.Title(), indented("llll", rows), fit.Quality())
		}
	}
	diagnostics := s.Diagnostics()
	fmt.Fprintf(&text, "%s: the returns, and each model's standardised residuals\n%s\n", name, indented("l"+strings.Repeat("r", len(diagnostics[0])-1), diagnostics))
	fmt.Fprintf(&text, "%s: the next day's loss\n%s", name, indented("lllllll", s.forecasts()))
	return text.String()
}

func indented(align string, rows [][]string) string {
	for _, row := range rows {
		row[0] = "  " + row[0]
	}
	return render.Table(align, rows)
}

func (s Series) forecasts() [][]string {
	rows := [][]string{{"model", "side", "level", " VaR", " ES", " expectile"}}
	for _, fit := range s.Fits {
		for _, f := range fit.Forecasts {
			note := ""
			if f.Fallback {
				note = "(fallback: riskmetrics)"
			} else if f.Interval != nil {
				note = fmt.Sprintf("(95%% interval for VaR:%s to%s)", render.Digits(f.Interval.Low, 5), render.Digits(f.Interval.High, 5))
			}
			rows = append(rows, []string{fit.Model, string(f.Side), render.Level(f.Level), render.Digits(f.VaR, 5), render.Digits(f.ES, 5), render.Digits(f.Expectile, 5), note})
		}
	}
	return rows
}
