package quantile

import (
	"errors"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/internal/quantreg"
)

const (
	// mostColumns is enough for every recursion and every AR mean.
	mostColumns = 3
	// A column with less than this share of its square sum unexplained by the
	// earlier ones gets a coefficient of 0.
	collinear = 1e-11
	// A fit that leaves less than this share of y's square sum is exact.
	exactFit = 1e-18

	mostReweightings = 100
	mostHalvings     = 20
)

var errUnsettled = errors.New("expectile regression: the weights did not settle")

// expectileLoss is the sum of |tau - 1{L > e}|(L - e)^2, tau being 1 - level:
// the asymmetric least squares of Newey and Powell (1987).
type expectileLoss struct {
	level        float64
	coefficients [mostColumns]float64
	residuals    []float64
	above, spare []int // rows with a positive residual
}

// moments holds the upper triangle of X'WX, with X'Wy after the last column.
type moments [mostColumns][mostColumns + 1]float64

func (e *expectileLoss) Reset() { e.above = e.above[:0] }

// Solve takes Newton steps: each is a least-squares fit, weighted by which rows
// lay above the one before. It ends when they are the same rows again, which
// the rows of the last problem often are at once.
func (e *expectileLoss) Solve(columns [][]float64, y []float64, level float64) (quantreg.Solution, error) {
	if len(e.residuals) != len(y) {
		e.Reset()
	}
	e.level, e.residuals = level, resized(e.residuals, len(y))
	all, exact, objective := crossProducts(columns, y), exactFit*dot(y, y), math.Inf(1)
	for range mostReweightings {
		from, before := e.coefficients, objective
		e.coefficients = e.weighted(all, columns, y).solve(len(columns))
		objective = e.evaluate(columns, y)
		settled := slices.Equal(e.above, e.spare) || objective <= exact
		// Full steps can cycle.
		for halvings := 0; !settled && objective >= before; halvings++ {
			for j := range from {
				e.coefficients[j] = (from[j] + e.coefficients[j]) / 2
			}
			objective, settled = e.evaluate(columns, y), halvings == mostHalvings
		}
		if settled || objective > before*(1-tie) {
			return quantreg.Solution{Coefficients: e.coefficients[:len(columns)], Residuals: e.residuals, Objective: objective}, nil
		}
	}
	return quantreg.Solution{}, errUnsettled
}

func crossProducts(columns [][]float64, y []float64) (m moments) {
	for i, column := range columns {
		for j := i; j < len(columns); j++ {
			m[i][j] = dot(column, columns[j])
		}
		m[i][len(columns)] = dot(column, y)
	}
	return m
}

// weighted adds the extra weight of the few rows above the fit to the moments of all.
func (e *expectileLoss) weighted(m moments, columns [][]float64, y []float64) moments {
	extra := (2*e.level - 1) / (1 - e.level)
	for _, row := range e.above {
		for i, column := range columns {
			x := extra * column[row]
			for j := i; j < len(columns); j++ {
				m[i][j] += x * columns[j][row]
			}
			m[i][len(columns)] += x * y[row]
		}
	}
	return m
}

// solve solves k normal equations by elimination.
func (m moments) solve(k int) (b [mostColumns]float64) {
	original := m
	needed := func(i int) bool { return m[i][i] > collinear*original[i][i] }
	for i := range k {
		for row := i + 1; row < k && needed(i); row++ {
			for j := row; j <= k; j++ {
				m[row][j] -= m[i][row] / m[i][i] * m[i][j]
			}
		}
	}
	for i := k - 1; i >= 0; i-- {
		if needed(i) {
			b[i] = (m[i][k] - dot(m[i][i+1:k], b[i+1:])) / m[i][i]
		}
	}
	return b
}

// evaluate sets the residuals and the rows above the fit, keeps the earlier
// rows in spare, and returns the objective.
func (e *expectileLoss) evaluate(columns [][]float64, y []float64) float64 {
	last := len(columns) - 1 // a missing column has a coefficient of 0
	x0, x1, x2 := columns[0][:len(y)], columns[min(1, last)][:len(y)], columns[last][:len(y)]
	b0, b1, b2 := e.coefficients[0], e.coefficients[1], e.coefficients[2]
	residuals, rows := e.residuals[:len(y)], e.spare[:0]
	var all, above float64
	for t := range y {
		residual := y[t] - b0*x0[t] - b1*x1[t] - b2*x2[t]
		residuals[t] = residual
		all += residual * residual
		if residual > 0 {
			above += residual * residual
			rows = append(rows, t)
		}
	}
	e.above, e.spare = rows, e.above
	return (1-e.level)*all + (2*e.level-1)*above
}

func (e *expectileLoss) Scores(scores []float64) {
	for t, residual := range e.residuals {
		scores[t] = 2 * (1 - e.level) * residual
	}
	for _, t := range e.above {
		scores[t] = 2 * e.level * e.residuals[t]
	}
}

func (*expectileLoss) sum(residuals []float64, level float64) float64 {
	var all, above float64
	for _, residual := range residuals {
		all += residual * residual
		if residual > 0 {
			above += residual * residual
		}
	}
	return (1-level)*all + (2*level-1)*above
}
