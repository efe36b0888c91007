package quantreg

import "math"

// workingSet shrinks a problem as Portnoy and Koenker (1997) do. Rows expected
// on the crowded side of the fit (below it, for tau >= 1/2) are summed into
// one pooled row. The loss is subadditive, so the small problem's optimum is a
// lower bound; and the bound is attained if no pooled row crosses the fit.
type workingSet struct {
	rows   []int     // rows that stand for themselves
	pooled []float64 // per row of the data: 1 if pooled, 0 if in rows
	tau    float64
	sparse float64 // the sign of residuals on the side with fewer rows
	heap   heap
}

func (w *workingSet) forget() { w.pooled = w.pooled[:0] }

// prepare chooses the rows for a problem with as many rows as last, which
// holds the previous solution's residuals if there was one of that shape.
func (w *workingSet) prepare(last []float64, columns int, tau float64) {
	if len(w.pooled) != len(last) || tau != w.tau {
		w.pooled = resized(w.pooled, len(last))
		w.tau, w.sparse = tau, math.Copysign(1, tau-0.5)
		w.takeAll()
		return
	}
	// Room for the sparse side, and a margin of the rows most likely to join it.
	beyond := min(tau, 1-tau) * float64(len(last))
	size := int(beyond+2*math.Sqrt(beyond*float64(columns))) + 6*columns
	if len(w.rows) > 3*size {
		w.takeOutermost(last, size)
	}
}

func (w *workingSet) takeAll() {
	clear(w.pooled)
	w.rows = resized(w.rows, len(w.pooled))
	for i := range w.rows {
		w.rows[i] = i
	}
}

// takeOutermost keeps the rows whose residuals lie furthest towards the sparse side.
func (w *workingSet) takeOutermost(residuals []float64, size int) {
	w.heap = resized(w.heap, size)
	for i := range w.heap {
		w.heap[i] = entry{w.sparse * residuals[i], i}
	}
	w.heap.order()
	for i := size; i < len(residuals); i++ {
		if key := w.sparse * residuals[i]; key > w.heap[0].key {
			w.heap[0] = entry{key, i}
			w.heap.sink(0)
		}
	}
	for i := range w.pooled {
		w.pooled[i] = 1
	}
	w.rows = w.rows[:0]
	for _, kept := range w.heap {
		w.admit(kept.row)
	}
}

// admitCrossed adds the pooled rows that lie on the sparse side, and reports
// whether there were any.
func (w *workingSet) admitCrossed(residuals []float64) bool {
	before, sparse, pooled := len(w.rows), w.sparse, w.pooled[:len(residuals)]
	for i, residual := range residuals {
		if sparse*residual*pooled[i] > 0 {
			w.admit(i)
		}
	}
	return len(w.rows) > before
}

func (w *workingSet) admit(row int) {
	w.rows = append(w.rows, row)
	w.pooled[row] = 0
}

// reduce writes a column's working rows, and then its pooled row.
func (w *workingSet) reduce(reduced, column []float64) {
	for position, row := range w.rows {
		reduced[position] = column[row]
	}
	reduced[len(w.rows)] = dot(w.pooled, column)
}
