package quantile

import (
	"math"
	"slices"
	"sync"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/quantreg"
)

// workspace is the memory that a fit borrows, so that a series holds none.
type workspace struct {
	losses, path []float64
	solver       quantreg.Solver
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func resized[E any](s []E, n int) []E { return slices.Grow(s[:0], n)[:n] }

// tail returns the empirical VaR and ES of losses in any order, and overwrites
// them. It sorts only the largest, which are all that the result depends on.
func tail(losses []float64, level float64) (valueAtRisk, shortfall float64) {
	needed := int(float64(len(losses))*(1-level)) + 1
	largest, bar := losses[:0], math.Inf(-1)
	for _, loss := range losses {
		if loss <= bar {
			continue
		}
		if largest = append(largest, loss); len(largest) == 2*needed {
			slices.Sort(largest)
			largest = append(largest[:0], largest[needed:]...)
			bar = largest[0]
		}
	}
	slices.Sort(largest)
	copy(losses[len(losses)-len(largest):], largest)
	return model.EmpiricalTail(losses, level)
}
