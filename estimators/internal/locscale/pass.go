package locscale

import (
	"math"
	"slices"
	"sync"
)

// pass is the scratch space for running a model over a window. Each column has
// one entry a day. In the names, l is a day's log-likelihood, and the letters
// after it are what it is differentiated by: the residual e, the variance v, or
// a parameter s of the density.
type pass struct {
	returns, residuals, variances []float64
	meanSquare                    float64 // of the residuals

	le, lv, lee, lev, lvv []float64
	lse, lsv              [][]float64 // a column for each parameter of the density
	dResidual             [][]float64 // a column for each parameter of the mean
	dVariance             [][]float64 // the same, then one for each of the volatility
	onward                []float64   // the residual's effect on the likelihood through other days' variances
	work                  [2][]float64
	kept                  [5][]float64 // the volatility's own, from filter to differentiate

	// Of the log-likelihood; the Hessian by rows, in its upper triangle.
	gradient, hessian []float64

	memory  []float64
	columns [][]float64
}

// passes are pooled, since one is several times the size of a series' state.
var passes = sync.Pool{New: func() any { return new(pass) }}

// newPass lays out a pass over returns divided by scale. Call release after.
func newPass(s *spec, returns []float64, scale float64) *pass {
	p, _ := passes.Get().(*pass)
	singles := [...]*[]float64{
		&p.returns, &p.residuals, &p.variances, &p.le, &p.lv, &p.lee, &p.lev, &p.lvv, &p.onward, &p.work[0], &p.work[1],
	}
	n, shapes := len(returns), s.size-s.densityAt
	count := len(singles) + len(p.kept) + 2*shapes + s.volatilityAt + s.densityAt
	p.memory = slices.Grow(p.memory[:0], n*count)[:n*count]
	p.columns = slices.AppendSeq(p.columns[:0], slices.Chunk(p.memory, n))
	rest := p.columns
	take := func(count int) [][]float64 {
		taken := rest[:count]
		rest = rest[count:]
		return taken
	}
	for _, column := range singles {
		*column = take(1)[0]
	}
	p.lse, p.lsv, p.dResidual, p.dVariance = take(shapes), take(shapes), take(s.volatilityAt), take(s.densityAt)
	copy(p.kept[:], take(len(p.kept)))
	scaled := p.returns[:n]
	for t, r := range returns {
		scaled[t] = r / scale
	}
	return p
}

func (p *pass) release() { passes.Put(p) }

// addHessian adds to the second derivative in parameters i <= j.
func (p *pass) addHessian(i, j int, x float64) { p.hessian[i*len(p.gradient)+j] += x }

// addCross adds a term in parameters i and j, and its transpose.
func (p *pass) addCross(i, j int, x float64) {
	if i == j {
		x *= 2
	}
	p.addHessian(min(i, j), max(i, j), x)
}

// dMeanSquare is the derivative of meanSquare in a parameter of the mean.
func (p *pass) dMeanSquare(i int) float64 {
	return 2 * dot(p.residuals, p.dResidual[i]) / float64(len(p.residuals))
}

// standardised returns z, in scratch space.
func (p *pass) standardised() []float64 {
	z, variances := p.work[0][:len(p.residuals)], p.variances[:len(p.residuals)]
	for t, e := range p.residuals {
		z[t] = standardise(e, variances[t])
	}
	return z
}

func standardise(e, variance float64) float64 {
	if e == 0 { // a long run of zeros can take the variance to zero too
		return 0
	}
	return e / math.Sqrt(variance)
}
