// Package quantreg solves linear quantile regressions exactly: it finds the b
// that minimises the sum of (tau - 1{e < 0}) e over the residuals e = y - Xb.
//
// It is built for long runs of similar problems with few regressors. A Solver
// remembers the rows that its last solution passed through and the rows near
// them, so that the next problem costs a few pivots on a few dozen rows and
// two passes over the rest.
package quantreg

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

var (
	errNotFinite = errors.New("quantile regression: the data are not finite, or overflow when summed")
	errStalled   = errors.New("quantile regression: no optimum within the limit of pivots")
)

// maxRounds bounds how often the working set grows before it takes every row.
const maxRounds = 6

// Solver holds scratch memory and the starting point for the next problem.
// The zero value is ready to use. It is not safe for concurrent use.
//
// Results depend only on the calls made since the last Reset.
type Solver struct {
	simplex simplex
	working workingSet

	basis        []int // rows of the data that the last solution passed through
	coefficients []float64
	residuals    []float64
}

// Solution is an optimum. Its slices belong to the Solver, and hold until its
// next Solve.
type Solution struct {
	// Coefficients has one entry a column. Where columns are collinear, the
	// ones that are not needed get 0.
	Coefficients []float64
	Residuals    []float64
	Objective    float64
}

// Reset forgets earlier problems and keeps the memory.
func (s *Solver) Reset() {
	s.basis = s.basis[:0]
	s.working.forget()
}

// Solve regresses y on the columns at quantile tau, in (0, 1). An intercept is
// a column of ones. It starts from the last solution, which changes the time
// taken but not the objective reached.
func (s *Solver) Solve(columns [][]float64, y []float64, tau float64) (Solution, error) {
	if err := checkShape(columns, y, tau); err != nil {
		return Solution{}, err
	}
	s.coefficients = resized(s.coefficients, len(columns))
	s.residuals = resized(s.residuals, len(y))
	s.working.prepare(s.residuals, len(columns), tau)
	for round := 1; ; round++ {
		if round == maxRounds {
			s.working.takeAll()
		}
		if err := s.solveWorkingSet(columns, y, tau); err != nil {
			s.Reset()
			return Solution{}, err
		}
		subtractProduct(s.residuals, y, columns, s.coefficients)
		if !s.working.admitCrossed(s.residuals) {
			return Solution{s.coefficients, s.residuals, s.simplex.objective(s.coefficients)}, nil
		}
	}
}

// Scores writes the dual solution of the last successful Solve, one entry a
// row: tau above the fit, tau - 1 below it, and on it the values between that
// make every column's sum of products with the scores zero. A score is the
// derivative of the optimal objective with respect to that row's y.
func (s *Solver) Scores(scores []float64) {
	reduced := s.simplex.scores()
	pooled := reduced[len(s.working.rows)]
	for i := range scores {
		scores[i] = pooled
	}
	for position, row := range s.working.rows {
		scores[row] = reduced[position]
	}
}

func (s *Solver) solveWorkingSet(columns [][]float64, y []float64, tau float64) error {
	lp, rows := &s.simplex, s.working.rows
	lp.resize(len(rows)+1, len(columns))
	for j, column := range columns {
		s.working.reduce(lp.columns[j], column)
	}
	s.working.reduce(lp.y, y)

	start := s.basis[:0]
	for _, row := range s.basis {
		if position := slices.Index(rows, row); position >= 0 {
			start = append(start, position)
		}
	}
	if err := lp.solve(s.coefficients, tau, start); err != nil {
		return err
	}
	s.basis = s.basis[:0]
	for _, position := range lp.basis {
		if position != pinned && position < len(rows) {
			s.basis = append(s.basis, rows[position])
		}
	}
	return nil
}

func checkShape(columns [][]float64, y []float64, tau float64) error {
	if math.IsNaN(tau) || tau <= 0 || tau >= 1 {
		return fmt.Errorf("quantile regression: tau is %v, and must lie strictly between 0 and 1", tau)
	}
	if len(y) == 0 || len(columns) == 0 {
		return errors.New("quantile regression: needs at least one row and one column")
	}
	for j, column := range columns {
		if len(column) != len(y) {
			return fmt.Errorf("quantile regression: column %d has %d rows, and y has %d", j, len(column), len(y))
		}
	}
	return nil
}
