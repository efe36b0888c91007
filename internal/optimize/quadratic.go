package optimize

import (
	"math"
	"slices"
	"sync"
)

// quadratic minimises gradient·d + d'Hd/2 over steps d that stay in a region,
// by the primal active-set method.
type quadratic struct {
	n                 int
	gradient, hessian []float64
	rows              []Constraint // bounds and constraints alike
	slack             []float64    // of each row, before the step
	working           []int        // rows held as equalities

	factor, schur, pushes           []float64 // n by n
	free, step, target, multipliers []float64
	memory                          []float64 // of all those
}

var quadratics = sync.Pool{New: func() any { return new(quadratic) }}

// newQuadratic returns one whose gradient and Hessian are 0. Call recycle after.
func newQuadratic(region Region, n int) *quadratic {
	q, _ := quadratics.Get().(*quadratic)
	rows := 2*n + len(region.Constraints)
	q.memory = append(q.memory[:0], make([]float64, 6*n*n+5*n+rows)...)
	memory := q.memory
	take := func(size int) []float64 {
		part := memory[:size:size]
		memory = memory[size:]
		return part
	}
	*q = quadratic{
		n: n, memory: q.memory, rows: append(q.rows[:0], region.Constraints...), slack: take(rows), working: q.working[:0],
		hessian: take(n * n), factor: take(n * n), schur: take(n * n), pushes: take(n * n),
		gradient: take(n), free: take(n), step: take(n), target: take(n), multipliers: take(n),
	}
	bound := func(i int, sign, limit float64) {
		if finite(limit) {
			weights := take(n)
			weights[i] = sign
			q.rows = append(q.rows, Constraint{weights, sign * limit})
		}
	}
	for i := range n {
		bound(i, 1, region.Lower[i])
		bound(i, -1, region.Upper[i])
	}
	q.slack = q.slack[:len(q.rows)]
	return q
}

func (q *quadratic) recycle() { quadratics.Put(q) }

// minimise returns the best step from x, or false if the derivatives are not
// finite.
func (q *quadratic) minimise(x []float64) ([]float64, bool) {
	for i, row := range q.rows {
		q.slack[i] = dot(row.Weights, x) - row.Least
	}
	if !q.convexify() {
		return nil, false
	}
	for i, g := range q.gradient {
		q.free[i] = -g
	}
	solve(q.factor, q.free)
	clear(q.step)
	q.working = q.working[:0]
	for range 4*len(q.rows) + 1 { // bounds cycling at a degenerate corner
		if !q.solveWorking() {
			break
		}
		if row := q.advance(); row >= 0 {
			q.working = append(q.working, row)
		} else if !q.release() {
			break
		}
	}
	return q.step, finite(dot(q.gradient, q.step))
}

// convexify factors the Hessian, changed if need be to be positive definite.
// It first adds curvature across the constraints that x lies on, which leaves
// Newton's step along them as it is, and only then damps the diagonal.
func (q *quadratic) convexify() bool {
	if q.factorWith(0, 0) {
		return true
	}
	if slices.ContainsFunc(q.slack, touches) {
		for stiffness := 10.0; stiffness < 1e10; stiffness *= 100 {
			if q.factorWith(stiffness, 0) {
				return true
			}
		}
	}
	for damping := 1e-8; damping < 1e12; damping *= 4 {
		if q.factorWith(10, damping) {
			return q.factorWith(10, 2*damping) // well clear of singular
		}
	}
	return false
}

func touches(slack float64) bool { return slack < 1e-12 }

// curvature measures variable i, so that changes to the Hessian do not depend
// on its unit.
func (q *quadratic) curvature(i int) float64 { return math.Abs(q.hessian[i*q.n+i]) + 1e-8 }

func (q *quadratic) factorWith(stiffness, damping float64) bool {
	copy(q.factor, q.hessian)
	for i := range q.n {
		q.factor[i*q.n+i] += damping * q.curvature(i)
	}
	for i, row := range q.rows {
		if stiffness > 0 && touches(q.slack[i]) {
			q.stiffen(row.Weights, stiffness)
		}
	}
	return cholesky(q.factor, q.n)
}

func (q *quadratic) stiffen(weights []float64, stiffness float64) {
	norm := 0.0
	for i, w := range weights {
		norm += w * w / q.curvature(i)
	}
	for i, a := range weights {
		for j, b := range weights {
			q.factor[i*q.n+j] += stiffness * a * b / norm
		}
	}
}

// solveWorking sets target to the best step that lands on every working row,
// and multipliers to how hard each pushes. It fails if the rows are dependent.
func (q *quadratic) solveWorking() bool {
	n, k := q.n, len(q.working)
	if k > n {
		return false
	}
	for i, row := range q.working {
		push := q.pushes[i*n : (i+1)*n]
		clear(push[copy(push, q.rows[row].Weights):])
		solve(q.factor, push)
		for j, other := range q.working {
			q.schur[i*k+j] = dot(q.rows[other].Weights, push)
		}
		q.multipliers[i] = -q.slack[row] - dot(q.rows[row].Weights, q.free)
	}
	if !cholesky(q.schur, k) {
		return false
	}
	solve(q.schur, q.multipliers[:k])
	copy(q.target, q.free)
	for i, multiplier := range q.multipliers[:k] {
		for j := range q.target {
			q.target[j] += multiplier * q.pushes[i*n+j]
		}
	}
	return true
}

// advance moves step towards target, and returns the row that stops it, or -1.
func (q *quadratic) advance() int {
	share, blocking := 1.0, -1
	for i, row := range q.rows {
		after := q.slack[i] + dot(row.Weights, q.target)
		if after >= -1e-14 || slices.Contains(q.working, i) {
			continue
		}
		before := max(q.slack[i]+dot(row.Weights, q.step), 0)
		if reach := before / (before - after); reach < share {
			share, blocking = reach, i
		}
	}
	for i := range q.step {
		q.step[i] += share * (q.target[i] - q.step[i])
	}
	return blocking
}

// release frees the working row that pulls hardest, if any does.
func (q *quadratic) release() bool {
	multipliers := q.multipliers[:len(q.working)]
	if len(multipliers) == 0 || !(slices.Min(multipliers) < 0) {
		return false
	}
	i := slices.Index(multipliers, slices.Min(multipliers))
	q.working = slices.Delete(q.working, i, i+1)
	return true
}
