package locscale

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// dot multiplies a by the start of b.
func dot(a, b []float64) float64 { return floats.Dot(a, b[:len(a)]) }

// multiply sets each to[t] to a[t]*b[t]. Four days a step make it twice as fast
// as gonum's.
func multiply(to, a, b []float64) {
	n, t := len(to), 0
	a, b = a[:n], b[:n]
	for ; t < n-3; t += 4 {
		to[t] = a[t] * b[t]
		to[t+1] = a[t+1] * b[t+1]
		to[t+2] = a[t+2] * b[t+2]
		to[t+3] = a[t+3] * b[t+3]
	}
	for ; t < n; t++ {
		to[t] = a[t] * b[t]
	}
}

// multiplyAdd sets each to[t] to a[t]*b[t] + c[t]*d[t].
func multiplyAdd(to, a, b, c, d []float64) {
	a, b, c, d = a[:len(to)], b[:len(to)], c[:len(to)], d[:len(to)]
	for t := range to {
		to[t] = a[t]*b[t] + c[t]*d[t]
	}
}

// logSum adds logarithms by multiplying, and takes one only when the product
// nears the end of the floating-point range.
type logSum struct{ logs, product float64 }

func newLogSum() logSum { return logSum{product: 1} }

func moderate(x float64) bool { return x > 1e-100 && x < 1e100 }

func (s *logSum) add(x []float64) {
	const batch = 8
	logs, product := s.logs, s.product
	for ; len(x) >= batch; x = x[batch:] {
		if next := product * ((x[0] * x[1]) * (x[2] * x[3]) * ((x[4] * x[5]) * (x[6] * x[7]))); moderate(next) {
			product = next
		} else {
			logs, product = logs+math.Log(product)+eachLog(x[:batch]), 1
		}
	}
	s.logs, s.product = logs+eachLog(x), product
}

func (s *logSum) value() float64 { return s.logs + math.Log(s.product) }

func eachLog(x []float64) (sum float64) {
	for _, v := range x {
		sum += math.Log(v)
	}
	return sum
}

func sumLogs(x []float64) float64 {
	sum := newLogSum()
	sum.add(x)
	return sum.value()
}

// kernelBatch is how many days' kernels a density keeps on the stack, to sum
// their logarithms.
const kernelBatch = 128
