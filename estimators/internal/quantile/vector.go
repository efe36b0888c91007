package quantile

import "slices"

// These loops are written out because the order of every sum must not depend on
// where a slice lies in memory, as it does in some of gonum's assembly.

func dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
	}
	for i, x := range a {
		s0 += x * b[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func addScaled(a []float64, factor float64, b []float64) {
	b = b[:len(a)]
	for i := range a {
		a[i] += factor * b[i]
	}
}

// push puts x first and drops the last entry.
func push(latest []float64, x float64) {
	if len(latest) > 0 {
		copy(latest[1:], latest)
		latest[0] = x
	}
}

func fill(a []float64, x float64) {
	for i := range a {
		a[i] = x
	}
}

// resized returns n entries, reusing the memory and what it holds if it can.
func resized[E any](s []E, n int) []E { return slices.Grow(s[:0], n)[:n] }

func resizedMatrix(vectors [][]float64, count, length int) [][]float64 {
	vectors = resized(vectors, count)
	for j := range vectors {
		vectors[j] = resized(vectors[j], length)
	}
	return vectors
}
