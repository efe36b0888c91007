package optimize

import "math"

// cholesky overwrites the lower triangle of a, n by n, with L such that
// LL' = a, and reports whether a is positive definite beyond rounding.
func cholesky(a []float64, n int) bool {
	for i := range n {
		row := a[i*n : i*n+i+1]
		for j := range i {
			row[j] = (row[j] - dot(row[:j], a[j*n:])) / a[j*n+j]
		}
		pivot := row[i] - dot(row[:i], row)
		if !(pivot > 1e-13*row[i] && finite(pivot)) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// solve overwrites b with the x that solves LL'x = b.
func solve(l, b []float64) {
	n := len(b)
	for i := range n {
		b[i] = (b[i] - dot(b[:i], l[i*n:])) / l[i*n+i]
	}
	for i := n - 1; i >= 0; i-- {
		for j := i + 1; j < n; j++ {
			b[i] -= l[j*n+i] * b[j]
		}
		b[i] /= l[i*n+i]
	}
}

// dot multiplies a by the start of b.
func dot(a, b []float64) float64 {
	sum := 0.0
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}
