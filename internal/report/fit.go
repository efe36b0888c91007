package report

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/chart"
	"github.com/tailwatch/tailwatch/internal/fitting"
	"github.com/tailwatch/tailwatch/internal/page"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/market"
)

type fittedSeries struct {
	fitting.Series
	Charted bool
}

// Fit writes the report of fit.
func Fit(w io.Writer, all []fitting.Series, origin Origin) error {
	var content []fittedSeries
	charted := 0
	for _, series := range all {
		content, charted = append(content, fittedSeries{series, charted < mostCharted}), charted+1+len(series.Fits)
	}
	return document{origin, "Fit", content}.write(w, "fit.html")
}

func (s fittedSeries) Span() string {
	span := render.Count(len(s.Returns), "return")
	if s.Dates != nil {
		span += fmt.Sprintf(" from %s to %s", s.Dates[0], s.Dates[len(s.Dates)-1])
	}
	return span
}

func (s fittedSeries) Figure(x float64) string {
	if math.IsNaN(x) {
		return page.Figure(s.Input, nil)
	}
	return page.Figure(s.Input, &x)
}

// Volatility shows that of the first model which has one.
func (s fittedSeries) Volatility() chart.Chart {
	c := chart.Chart{
		Title: "Returns", Size: chart.Large, X: chart.Counting(1, len(s.Returns)), YAxis: chart.Axis{Format: page.FormatOf(s.Input)},
		Layers: []chart.Layer{{Name: "Return", Shape: chart.Spikes, Tone: chart.Muted, Y: s.Returns}},
	}
	if s.Dates != nil {
		c.X, c.XAxis.Dated = chart.Days(s.Dates), true
	}
	var fit fitting.Fit
	if first := slices.IndexFunc(s.Fits, func(fit fitting.Fit) bool { return fit.Volatility != nil }); first >= 0 {
		fit = s.Fits[first]
	} else {
		fit = s.own("riskmetrics", market.Long)
	}
	above := slices.Repeat([]float64{math.NaN()}, len(s.Returns)-len(fit.Volatility))
	below := slices.Clone(above)
	for _, sigma := range fit.Volatility {
		above, below = append(above, 2*sigma), append(below, -2*sigma)
	}
	c.Title += ", and twice the volatility of " + fit.Model
	c.Layers = append(c.Layers, chart.Layer{Name: "2σ", Tone: chart.Main, Y: above}, chart.Layer{Tone: chart.Main, Y: below})
	return c
}

// own fits a model that a chart needs.
func (s fittedSeries) own(name string, side market.Side) fitting.Fit {
	model, _ := estimators.Parse(name) // the name is ours, and the returns have been fitted before
	again, _ := fitting.FitSeries(estimators.Config{Models: []estimators.Model{model}, Sides: []market.Side{side}, Levels: []float64{0.99}}, s.Series.Series)
	return again.Fits[0]
}

// Charts describe the returns themselves.
func (s fittedSeries) Charts() []chart.Chart {
	format := page.FormatOf(s.Input)
	charts := []chart.Chart{histogram(s.Returns, format), normalQQ(s.Returns, format), correlogram("returns", s.Returns), correlogram("squared returns", squared(s.Returns))}
	for _, side := range s.Sides {
		charts = append(charts, hillPlot(s.Returns, side), meanExcess(s.Returns, side, format))
		if law := s.own("pot", side).Laws[side]; law != nil {
			charts = append(charts, tailPlot("Pareto tail, "+string(side), s.Returns, side, law, format))
		}
	}
	return charts
}

// ChartsOf describe how well a model fits.
func (s fittedSeries) ChartsOf(fit fitting.Fit) (charts []chart.Chart) {
	sample, what, format := fit.Residuals, "residuals", chart.Plain
	if sample == nil {
		sample, what, format = s.Returns[len(s.Returns)-fit.Observations:], "losses", page.FormatOf(s.Input)
	}
	for _, side := range s.Sides {
		if law := fit.Laws[side]; law != nil && fit.Parameters != nil {
			charts = append(charts, lawQQ(what, sample, side, law, format), tailPlot("Tail, "+string(side), sample, side, law, format))
		}
	}
	if fit.Residuals != nil {
		charts = append(charts, correlogram("residuals", sample), correlogram("squared residuals", squared(sample)))
	}
	return charts
}
