package chart

import (
	_ "embed"
	"encoding/json"
	"html/template"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Style and Script are what a page with charts must include.
var (
	//go:embed chart.css
	Style string
	//go:embed chart.js
	Script string
)

//go:embed chart.html
var markup string

var figure = template.Must(template.New("chart").Parse(markup))

// mostReadOut keeps the values behind the read-out to a few hundred kilobytes.
const mostReadOut = 12_000

type drawing struct {
	Chart
	Grid           int
	Paths, Legend  []drawnLayer
	Shades         []drawnBand
	XTicks, YTicks []drawnTick
	ReadOut        string
}

type drawnLayer struct{ Name, Class, D string }

type drawnBand struct{ Name, Class, Y, Height string }

type drawnTick struct{ At, Label string }

func percent(share float64) string { return strconv.FormatFloat(100*share, 'f', 2, 64) + "%" }

// HTML returns the chart as a figure with its title and legend.
func (c Chart) HTML() (template.HTML, error) {
	c.Layers = slices.Clone(c.Layers)
	xs, ys := c.scales()
	d := drawing{Chart: c, Grid: grid, ReadOut: c.readOut(xs)}
	for _, layer := range c.Layers {
		class := [...]string{"line", "line", "spikes", "bars", "dots"}[layer.Shape] + " " + string(layer.Tone)
		drawn := drawnLayer{layer.Name, class, outline(layer.Shape, points(layer, xs, ys), min(max(1-ys.share(0), 0), 1))}
		if d.Paths = append(d.Paths, drawn); layer.Name != "" && drawn.D != "" && len(c.Layers) > 1 {
			d.Legend = append(d.Legend, drawn)
		}
	}
	for _, band := range c.Bands {
		if top, bottom := max(1-ys.share(band.To), 0), min(1-ys.share(band.From), 1); top < bottom {
			d.Shades = append(d.Shades, drawnBand{band.Name, band.Class, percent(top), percent(bottom - top)})
		}
	}
	across, up := 7, map[Size]int{Small: 4, "": 6, Large: 8}[c.Size]
	if c.Size == Small {
		across = 4
	}
	for _, t := range xs.ticks(across) {
		d.XTicks = append(d.XTicks, drawnTick{percent(t.share), t.label})
	}
	for _, t := range ys.ticks(up) {
		d.YTicks = append(d.YTicks, drawnTick{percent(1 - t.share), t.label})
	}
	var html strings.Builder
	err := figure.Execute(&html, d)
	return template.HTML(html.String()), err //nolint:gosec // the template has escaped it
}

// scales also gives each layer its X.
func (c Chart) scales() (xs, ys scale) {
	var across, up [][]float64
	padding := 0.0
	for i := range c.Layers {
		layer := &c.Layers[i]
		if layer.X == nil {
			layer.X = c.X
		}
		if across, up = append(across, layer.X), append(up, layer.Y); layer.Shape == Spikes || layer.Shape == Bars {
			up = append(up, []float64{0})
		}
		if !c.XAxis.Dated {
			padding = 0.02
		}
	}
	return newScale(c.XAxis, padding+0.004, across...), newScale(c.YAxis, 0.05, up...)
}

// readOut is what the script shows under the pointer, for the layers that share X.
func (c Chart) readOut(xs scale) string {
	if len(c.X) == 0 || len(c.X) > mostReadOut || c.XAxis.Log {
		return ""
	}
	rounded := func(values []float64, digits int) []any {
		list := make([]any, len(values))
		for i, x := range values {
			if math.Abs(x) >= 1e4 && math.Abs(x) < 1e15 { // money keeps its units
				list[i] = json.Number(strconv.FormatFloat(x, 'f', 0, 64))
			} else if finite(x) {
				list[i] = json.Number(strconv.FormatFloat(x, 'g', digits, 64))
			}
		}
		return list
	}
	var layers []any
	for _, layer := range c.Layers {
		if layer.Name != "" && len(layer.X) > 0 && &layer.X[0] == &c.X[0] {
			layers = append(layers, map[string]any{"name": layer.Name, "y": rounded(layer.Y, 5)})
		}
	}
	text, _ := json.Marshal(map[string]any{ // every number is finite
		"low": xs.low, "high": xs.high, "dated": c.XAxis.Dated, "percent": c.YAxis.Format == Percent, "x": rounded(c.X, 7), "layers": layers,
	})
	return string(text)
}
