package quantreg

import (
	"math"
	"slices"
)

// These loops are written out because most vectors here have three or four
// entries, and because the order of every sum must not depend on where a slice
// lies in memory, as it does in some of gonum's assembly.

func dot(a, b []float64) float64 {
	b = b[:len(a)]
	var s0, s1, s2, s3 float64
	i := 0
	for ; i < len(a)-3; i += 4 {
		s0 += a[i] * b[i]
		s1 += a[i+1] * b[i+1]
		s2 += a[i+2] * b[i+2]
		s3 += a[i+3] * b[i+3]
	}
	for ; i < len(a); i++ {
		s0 += a[i] * b[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func absSum(a []float64) float64 {
	sum := 0.0
	for _, x := range a {
		sum += math.Abs(x)
	}
	return sum
}

func scaleBy(a []float64, factor float64) {
	for i := range a {
		a[i] *= factor
	}
}

func addScaled(a []float64, factor float64, b []float64) {
	b = b[:len(a)]
	for i := range a {
		a[i] += factor * b[i]
	}
}

// subtractProduct sets out = y - Xb, three columns to a pass.
func subtractProduct(out, y []float64, columns [][]float64, b []float64) {
	for ; len(columns) >= 3; columns, b, y = columns[3:], b[3:], out {
		from, x0, x1, x2 := y[:len(out)], columns[0][:len(out)], columns[1][:len(out)], columns[2][:len(out)]
		b0, b1, b2 := b[0], b[1], b[2]
		for i := range out {
			out[i] = from[i] - b0*x0[i] - b1*x1[i] - b2*x2[i]
		}
	}
	copy(out, y)
	for j, column := range columns {
		addScaled(out, -b[j], column)
	}
}

// resized returns n entries, reusing the memory and what it holds if it can.
func resized[S ~[]E, E any](s S, n int) S {
	return slices.Grow(s[:0], n)[:n]
}

func resizedMatrix(vectors [][]float64, count, length int) [][]float64 {
	vectors = resized(vectors, count)
	for j := range vectors {
		vectors[j] = resized(vectors[j], length)
	}
	return vectors
}
