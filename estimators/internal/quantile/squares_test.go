package quantile

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// The loss is convex, so a fit whose weighted residuals are orthogonal to every
// column is optimal.
func TestExpectileRegressionIsOptimal(t *testing.T) {
	var solver expectileLoss // never reset: any start must do
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 7))
		rows, level := 1+random.IntN(4<<(seed%7)), []float64{0.5, 0.9, 0.99, 0.99999}[random.IntN(4)]
		draw := func() []float64 {
			x := make([]float64, rows)
			for i := range x {
				x[i] = []float64{random.NormFloat64(), random.NormFloat64() / random.Float64(), float64(random.IntN(5) / 4)}[seed%3]
			}
			return x
		}
		columns, y := [][]float64{slices.Repeat([]float64{1}, rows), draw(), draw()}[:1+random.IntN(3)], draw()
		if seed%5 == 0 {
			columns[len(columns)-1] = columns[len(columns)/3]
		}
		solution, err := solver.Solve(columns, y, level)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		weighted := slices.Clone(y)
		for j, column := range columns {
			floats.AddScaled(weighted, -solution.Coefficients[j], column)
		}
		for i, residual := range weighted {
			weighted[i] = level*max(residual, 0) + (1-level)*min(residual, 0)
		}
		for j, column := range columns {
			if slope := floats.Dot(weighted, column); !(math.Abs(slope) <= 1e-9*floats.Norm(y, 2)*floats.Norm(column, 2)) {
				t.Errorf("seed %d, %d rows at %v: the slope along column %d is %v", seed, rows, level, j, slope)
			}
		}
	}
}
