package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	// grid is the side of the square in which paths are drawn, in whole numbers.
	grid = 4000
	// columns is how finely a long line is drawn: each keeps its highest and lowest point.
	columns = 1000
)

type point struct{ x, y float64 }

// points places a layer on the plot, with y from the top. A gap is kept as NaN.
func points(layer Layer, xs, ys scale) []point {
	placed := make([]point, min(len(layer.X), len(layer.Y)))
	for i := range placed {
		// Far outside the plot is as good as just outside it.
		placed[i] = point{xs.share(layer.X[i]), min(max(1-ys.share(layer.Y[i]), -2), 3)}
	}
	if len(placed) <= 3*columns || layer.Shape == Dots { // each dot counts, as a violation does
		return placed
	}
	return thinned(placed)
}

func thinned(all []point) (kept []point) {
	for start, end := 0, 0; start < len(all); start = end {
		low, high := start, start
		for ; end < len(all) && (end == start || int(all[end].x*columns) == int(all[start].x*columns)); end++ {
			if all[end].y < all[low].y || math.IsNaN(all[low].y) {
				low = end
			}
			if all[end].y > all[high].y || math.IsNaN(all[high].y) {
				high = end
			}
		}
		kept = append(kept, all[min(low, high)], all[max(low, high)])
	}
	return slices.Compact(kept)
}

// path is the d attribute of an SVG path.
type path struct{ strings.Builder }

func (p *path) add(command string, shares ...float64) {
	p.WriteString(command)
	for i, share := range shares {
		if i > 0 {
			p.WriteByte(' ')
		}
		p.WriteString(strconv.Itoa(int(math.Round(share * grid))))
	}
}

// outline draws points in a shape, given where zero is.
func outline(shape Shape, points []point, zero float64) string {
	var d path
	joined, half := false, 0.0
	if len(points) > 1 {
		half = 0.45 * (points[1].x - points[0].x)
	}
	for _, p := range points {
		if !finite(p.x) || !finite(p.y) {
			joined = false
			continue
		}
		switch {
		case shape == Spikes:
			d.add("M", p.x, zero)
			d.add("V", p.y)
		case shape == Bars:
			d.add("M", p.x-half, zero)
			d.add("V", p.y)
			d.add("H", p.x+half)
			d.add("V", zero)
		case shape == Dots || !joined: // a stroke of no length is a dot, round however the plot is stretched
			d.add("M", p.x, p.y)
			d.add("h0")
		case shape == Steps:
			d.add("H", p.x)
			d.add("V", p.y)
		default:
			d.add("L", p.x, p.y)
		}
		joined = true
	}
	return d.String()
}
