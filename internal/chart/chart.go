// Package chart draws SVG charts for the dashboard and the reports.
//
// A chart has no size or colour of its own. Shapes stretch to the page while text
// keeps its size, and the style sheet colours both, so one drawing serves a phone
// and a wall screen, in light and dark. Plotting libraries fix all three.
package chart

import (
	"math"

	"github.com/tailwatch/tailwatch/market"
)

// Chart is drawn by its HTML method.
type Chart struct {
	Title string
	// Note says how to read it.
	Note string
	// X is shared by the layers that have none of their own. It ascends.
	X      []float64
	Layers []Layer
	Bands  []Band
	XAxis  Axis
	YAxis  Axis
	Size   Size
	// Zooms lets a reader drag over a range of dates to open it.
	Zooms bool
}

// Size is a chart's height.
type Size string

// The sizes. The zero Size is between them.
const (
	Small Size = "small"
	Large Size = "large"
)

// Axis says how one direction is scaled and written.
type Axis struct {
	Label string
	// Format defaults to Plain. Dated values are market.Dates, and ignore it.
	Format Format
	Dated  bool
	// Log spaces powers of ten evenly.
	Log bool
	// Include holds values that are in range whatever the data.
	Include []float64
	// Least, if set, cuts off what lies below it.
	Least *float64
}

// Shape is how a layer's points are drawn.
type Shape int

// The shapes.
const (
	Line Shape = iota
	Steps
	// Spikes rise from zero, and Bars do too and fill the space between them.
	Spikes
	Bars
	Dots
)

// Tone names a colour of the style sheet.
type Tone string

// The tones.
const (
	Main   Tone = "main"
	Second Tone = "second"
	Muted  Tone = "muted"
	Alarm  Tone = "alarm"
)

// Layer is one set of points. A Y that is NaN leaves a gap.
type Layer struct {
	// Name is left empty to keep the layer out of the legend and the read-out.
	Name  string
	Shape Shape
	Tone  Tone
	X, Y  []float64
}

// Band shades a range of Y, and is named inside it. Class is a zone's name, or "plain".
type Band struct {
	Name, Class string
	From, To    float64
}

// Days returns dates as values of X.
func Days(dates []market.Date) []float64 {
	x := make([]float64, len(dates))
	for i, date := range dates {
		x[i] = float64(date)
	}
	return x
}

// Counting returns n values of X, from first on.
func Counting(first, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(first + i)
	}
	return x
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
