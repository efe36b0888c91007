// Package page holds what the dashboard and the reports share: the style, the
// ways to write figures, the table of results and the chart of a model's record.
package page

import (
	_ "embed"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strconv"

	"github.com/tailwatch/tailwatch/internal/chart"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/internal/validation"
)

//go:embed page.css
var style string

//go:embed shared.html
var shared string

// Style returns the whole style sheet.
func Style() string { return style + chart.Style }

// Templates returns a set with the shared templates and functions.
func Templates() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"text": render.Text, "level": render.Level, "count": render.Count, "pValue": validation.PValue,
		"figure": Figure, "money": Money, "number": Number, "uneven": uneven, "noFault": func() string { return validation.NoFault },
		"list": func(items ...any) []any { return items }, "significance": func() float64 { return validation.Significance },
	}).Parse(shared))
}

// Figure writes a loss or a forecast in the unit of its series, given its input.
func Figure(input any, value *float64) string {
	if value == nil {
		return "–"
	}
	return render.Figure(fmt.Sprint(input), value)
}

// Money writes an amount, or a dash.
func Money(amount *float64) string {
	if amount == nil {
		return "–"
	}
	return render.Money(*amount)
}

// Number writes a statistic or a parameter, or a dash.
func Number(x *float64) string {
	switch {
	case x == nil || math.IsNaN(*x):
		return "–"
	case math.Abs(*x) >= 1e4:
		return render.Money(*x)
	}
	return strconv.FormatFloat(*x, 'g', 4, 64)
}

// FormatOf returns how a chart writes a series' figures.
func FormatOf(input engine.Input) chart.Format {
	if input == engine.Prices || input == engine.Yields {
		return chart.Percent
	}
	return chart.Plain
}

// uneven reports whether results are on different numbers of days.
func uneven(results []*validation.Result) bool {
	return slices.ContainsFunc(results, func(r *validation.Result) bool { return r.Observations != results[0].Observations })
}

// marksOf places each violation at the loss that makes it one, or at 0 if a desk has not sent that.
func marksOf(t *validation.Track, trials []engine.Trial) []float64 {
	marks := slices.Repeat([]float64{math.NaN()}, len(t.Loss))
	for day, loss := range t.Loss {
		violated := t.VaR != nil && loss > t.VaR[day]
		if trials != nil {
			trial := trials[day]
			if violated = trial.Violated; !trial.ByLoss {
				loss = trial.Actual
			}
		}
		if violated && math.IsNaN(loss) {
			marks[day] = 0
		} else if violated {
			marks[day] = loss
		}
	}
	return marks
}

// LossChart draws losses against their forecasts, with the violations marked. Trials
// has the monitor's judgement of each day; without it, a violation is a loss above VaR.
func LossChart(title string, t *validation.Track, trials []engine.Trial) chart.Chart {
	x, marks, top := chart.Counting(t.First, len(t.Loss)), marksOf(t, trials), 0.0
	if t.Dates != nil {
		x = chart.Days(t.Dates)
	}
	var actual []float64
	for _, trial := range trials {
		actual = append(actual, trial.Actual)
	}
	for _, figure := range slices.Concat(t.Loss, t.ES, t.VaR, actual) {
		if figure > top {
			top = figure
		}
	}
	c := chart.Chart{
		Title: title, X: x, Size: chart.Large, XAxis: chart.Axis{Dated: t.Dates != nil},
		YAxis: chart.Axis{Format: FormatOf(t.Input)},
		Layers: []chart.Layer{
			{Name: "Loss", Shape: chart.Spikes, Tone: chart.Muted, Y: t.Loss},
			{Name: "ES", Tone: chart.Second, Y: t.ES},
			{Name: "VaR", Tone: chart.Main, Y: t.VaR},
			{Name: "Violation", Shape: chart.Dots, Tone: chart.Alarm, Y: marks},
		},
	}
	if top > 0 { // large gains are not what the chart is about
		c.YAxis.Least = new(-top / 2)
	}
	if t.VaR == nil {
		c.Layers[2].Name, c.Layers[2].Y = "Expectile", t.Expectile
	}
	if slices.ContainsFunc(actual, func(loss float64) bool { return !math.IsNaN(loss) }) {
		c.Layers[0].Name = "Hypothetical loss"
		c.Layers = slices.Insert(c.Layers, 1, chart.Layer{Name: "Actual loss", Shape: chart.Dots, Tone: chart.Muted, Y: actual})
	}
	return c
}
