package quantreg

import (
	"math"
	"slices"
)

// Process returns the coefficients at each of some quantiles. It is quicker than
// as many calls of Solve when each quantile is near the one before: only the
// rows in a band about the expected fit stand for themselves, and the rest are
// pooled on either side, as in [workingSet].
func (s *Solver) Process(columns [][]float64, y, taus []float64) ([][]float64, error) {
	process := make([][]float64, len(taus))
	b := band{columns: append(slices.Clip(columns), y), residuals: make([]float64, len(y))}
	for i, tau := range taus {
		if err := checkShape(columns, y, tau); err != nil {
			return nil, err
		}
		// The rank of a row moves by about the root of (columns * step / rows).
		width := 1.0
		if i > 0 {
			width = 2 * math.Sqrt(float64(len(columns))*math.Abs(tau-taus[i-1])/float64(len(y)))
		}
		b.choose(tau-width, tau+width)
		s.Reset()
		for crossed := true; crossed; crossed = b.admitCrossed() {
			solution, err := s.Solve(b.reduced[:len(columns)], b.reduced[len(columns)], tau)
			if err != nil {
				return nil, err
			}
			process[i] = append(process[i][:0], solution.Coefficients...)
			subtractProduct(b.residuals, y, columns, process[i])
		}
	}
	s.Reset()
	return process, nil
}

// band is a problem whose first two rows pool those below and above the fit.
type band struct {
	columns, reduced [][]float64 // each ends with y
	residuals        []float64
	pooled           [2][]float64 // per row of the data: 1 if pooled below, above
}

// choose keeps the rows whose residuals lie between two of their quantiles.
func (b *band) choose(from, to float64) {
	n, sorted := len(b.residuals), slices.Sorted(slices.Values(b.residuals))
	low, high := sorted[int(max(from, 0)*float64(n-1))], sorted[int(min(to, 1)*float64(n-1))]
	b.reduced = resizedMatrix(b.reduced, len(b.columns), len(b.pooled))
	b.pooled[0], b.pooled[1] = resized(b.pooled[0], n), resized(b.pooled[1], n)
	for row, residual := range b.residuals {
		switch {
		case residual < low:
			b.pooled[0][row], b.pooled[1][row] = 1, 0
		case residual > high:
			b.pooled[0][row], b.pooled[1][row] = 0, 1
		default:
			b.admit(row)
		}
	}
	b.pool()
}

// admitCrossed adds the pooled rows that lie on the wrong side, and reports
// whether there were any. The other rows keep their places, and so the basis.
func (b *band) admitCrossed() (crossed bool) {
	for row, residual := range b.residuals {
		if residual*(b.pooled[0][row]-b.pooled[1][row]) > 0 {
			b.admit(row)
			crossed = true
		}
	}
	if crossed {
		b.pool()
	}
	return crossed
}

func (b *band) admit(row int) {
	b.pooled[0][row], b.pooled[1][row] = 0, 0
	for j, column := range b.columns {
		b.reduced[j] = append(b.reduced[j], column[row])
	}
}

func (b *band) pool() {
	for j, column := range b.columns {
		b.reduced[j][0], b.reduced[j][1] = dot(b.pooled[0], column), dot(b.pooled[1], column)
	}
}
