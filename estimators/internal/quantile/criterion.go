package quantile

import "github.com/tailwatch/tailwatch/internal/quantreg"

// criterion is the sum that a model minimises. Reset, Solve and Scores do so
// over coefficients that enter linearly, as those of [quantreg.Solver] do.
type criterion interface {
	Reset()
	Solve(columns [][]float64, y []float64, level float64) (quantreg.Solution, error)
	Scores(scores []float64)
	// sum is the objective of the residuals L - V.
	sum(residuals []float64, level float64) float64
}

// quantileLoss is the sum of (1{L > V} - p)(L - V), p being 1 - level.
type quantileLoss struct{ quantreg.Solver }

func (*quantileLoss) sum(residuals []float64, level float64) float64 {
	var all, above float64
	for _, residual := range residuals {
		all += residual
		if residual > 0 {
			above += residual
		}
	}
	return above - (1-level)*all
}
