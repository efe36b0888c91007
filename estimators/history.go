package estimators

import (
	"math"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// history holds a series' trailing returns in one piece, oldest first.
type history struct {
	lookback int // 0 keeps all
	returns  []float64
}

// add appends a return. A full buffer slides down rather than grow, and keeps
// the return that has just left the lookback, which rolling models must drop.
func (h *history) add(r float64) {
	if h.lookback > 0 && len(h.returns) > h.lookback && len(h.returns) == cap(h.returns) {
		h.returns = h.returns[:copy(h.returns, h.last(h.lookback))]
	}
	h.returns = append(model.Room(h.returns), r)
}

// last returns up to n trailing returns; 0 means all.
func (h *history) last(n int) []float64 {
	end := len(h.returns)
	if n == 0 || n > end {
		n = end
	}
	return h.returns[end-n : end : end]
}

// window follows the last size returns of a history, and the largest of them.
type window struct {
	history *history
	size    int     // 0 expands
	largest float64 // absolute value
	age     int     // days since the largest
}

func (w *window) returns() []float64 { return w.history.last(w.size) }

// left gives the return that the latest one pushed out, if any.
func (w *window) left() (r float64, ok bool) {
	all := w.history.returns
	if w.size == 0 || len(all) <= w.size {
		return 0, false
	}
	return all[len(all)-1-w.size], true
}

// advance takes in the history's latest return. It reads the whole window only
// on the day that the largest leaves it.
func (w *window) advance(r float64) {
	w.note(r)
	if w.size > 0 && w.age >= w.size {
		w.rescan()
	}
}

func (w *window) rescan() {
	w.largest = 0
	for _, r := range w.returns() {
		w.note(r)
	}
}

func (w *window) note(r float64) {
	w.age++
	if math.Abs(r) >= w.largest {
		w.largest, w.age = math.Abs(r), 0
	}
}
