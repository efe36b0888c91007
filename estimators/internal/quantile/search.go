package quantile

import (
	"math"
	"slices"
)

const (
	// The search ends when no gap promises to lower the best value by this share.
	searchTolerance = 1e-7
	// A gap of width w may hide a dip of roughness * w^2 times the value.
	// Without this allowance the search misses narrow valleys in market data.
	roughness = 0.02
	// Values closer than this share differ by rounding, and the first one wins,
	// so that a level stretch gives the same answer in any unit.
	tie       = 1e-12
	maxProbes = 100
)

// memoriesUpTo returns where the search for b2 starts, from 0 to its bound. It runs
// over the logarithm of the memory 1/(1 - b2), in which valleys are about equally wide.
func memoriesUpTo(bound float64) []float64 {
	grid, last := []float64{0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4.2, 5, 6, 7.4}, -math.Log1p(-bound)
	below, _ := slices.BinarySearch(grid, last)
	return append(grid[:below], last)
}

func persistence(memory float64) float64 { return -math.Expm1(-memory) }

// probe is a function's value and slope at one point.
type probe struct{ at, value, slope float64 }

// minimise returns the lowest point that it finds between the ends of an
// ascending grid, for a positive function with kinks and several local minima.
// It probes the grid, and then always the gap that could hold the lowest value,
// so it refines every valley that might beat the best one, and no other.
func minimise(f func(at float64) probe, grid []float64) probe {
	probes := make([]probe, 0, maxProbes)
	var best probe
	visit := func(position int, at float64) {
		found := f(at)
		if len(probes) == 0 || found.value < best.value*(1-tie) {
			best = found
		}
		probes = slices.Insert(probes, position, found)
	}
	for position, at := range grid {
		visit(position, at)
	}
	for len(probes) < maxProbes {
		gap, next, lowest := 0, 0.0, best.value*(1-searchTolerance)
		for i := 1; i < len(probes); i++ {
			if at, value := promise(probes[i-1], probes[i]); value < lowest*(1-tie) {
				gap, next, lowest = i, at, value
			}
		}
		if gap == 0 {
			break
		}
		visit(gap, next)
	}
	return best
}

// promise estimates how low the function could go between two probes, and where.
func promise(left, right probe) (at, value float64) {
	width := right.at - left.at
	secant := (right.value - left.value) / width
	share := 0.5
	switch {
	case left.slope < min(secant, 0) && right.slope > max(secant, 0):
		// The tangents meet below a convex valley, and at the bottom of a kink.
		share = (right.slope - secant) / (right.slope - left.slope)
		value = left.value + left.slope*share*width
		share = min(max(share, 0.02), 0.98)
	case secant >= 0:
		value = left.value + min(left.slope, 0)*width/2
	default:
		value = right.value - max(right.slope, 0)*width/2
	}
	return left.at + share*width, value * (1 - roughness*width*width)
}
