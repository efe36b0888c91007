package quantile

import (
	"errors"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

const (
	// The first step fits the quantiles at 1/20, 2/20 ... 19/20.
	sieveParts = 20
	// mostLags is reached at 3.3 million returns.
	mostLags = 128
)

var (
	rqGARCHTerms = []term{{"beta1", 1}, {"beta2", 1}, {"beta3", 0}}

	errNoSpread = errors.New("the returns have no spread after quiet days, so no volatility can be fitted: too many are equal")
)

// rqGARCH is the model of Xiao and Koenker (2009). A first step approximates
// the volatility of a linear GARCH by sigma(t) = 1 + sum a(j) |r(t-j)|; a
// quantile regression then fits
//
//	V = b1 + b2 sigma(t-1) + b3 |r(t-1)|
//
// Before the window, |r| is its mean over the window.
type rqGARCH struct {
	model.Target
	figures
	beta    [3]float64
	weights []float64 // a(1) ... a(m)
	sizes   []float64 // the latest m + 1 values of |r|, newest first
}

// sieve is the first step's result, in units of the window's root mean square.
// Every side and level shares it.
type sieve struct {
	weights []float64
	err     error
}

type sieveKey struct{}

func sieveLags(n int) int {
	return min(int(math.Ceil(3*math.Sqrt(math.Sqrt(float64(n))))), mostLags)
}

func (g *rqGARCH) Fit(window *model.Sample) error {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	returns := window.Returns
	if err := checkRows(len(returns), 1+sieveLags(len(returns))); err != nil {
		return err
	}
	empirical, err := empiricalVaR(g.Target, returns, w)
	if err != nil {
		return err
	}
	scale := model.Scale(returns)
	first := model.Shared(window, sieveKey{}, func() sieve { return fitSieve(w.scaled(returns, scale), w) })
	if first.err != nil {
		return first.err
	}
	g.resize(len(first.weights))
	for j, weight := range first.weights {
		g.weights[j] = weight / scale
	}
	w.quantiles.Reset()
	solution, err := w.quantiles.Solve(g.regressors(returns, scale, w), w.standardised(g.Side, returns, scale), g.Level)
	if err != nil {
		return err
	}
	copy(g.beta[:], solution.Coefficients)
	inUnits(g.beta[:], rqGARCHTerms, scale)
	g.figures = calibrate(g.Target, empirical, returns, g.run(returns, w), w)
	return nil
}

// fitSieve regresses each quantile of x on lags of |x|. Under the model, the
// coefficients at every quantile are one multiple or another of 1, a(1) ... a(m).
func fitSieve(x []float64, w *workspace) sieve {
	taus := make([]float64, sieveParts-1)
	for i := range taus {
		taus[i] = float64(i+1) / sieveParts
	}
	rows, err := w.quantiles.Process(w.laggedSizes(x, sieveLags(len(x))), x, taus)
	if err != nil {
		return sieve{err: err}
	}
	direction := leadingDirection(rows)
	if !(math.Abs(direction[0]) > 1e-8) {
		return sieve{err: errNoSpread}
	}
	weights := direction[1:]
	for j := range weights {
		weights[j] /= direction[0]
	}
	return sieve{weights: weights}
}

// leadingDirection returns the unit vector whose multiples fit the rows best
// by least squares, or NaN if their first entries are all zero. It iterates
// from the first axis, as gonum's SVD does not repeat bit for bit.
func leadingDirection(rows [][]float64) []float64 {
	direction, next := make([]float64, len(rows[0])), make([]float64, len(rows[0]))
	direction[0] = 1
	for range 2000 {
		clear(next)
		for _, row := range rows {
			addScaled(next, dot(row, direction), row)
		}
		norm, moved := math.Sqrt(dot(next, next)), 0.0
		if norm < 1e-16 { // the rows are rounding errors
			norm = math.NaN()
		}
		for j, x := range next {
			moved += math.Abs(x/norm - direction[j])
			direction[j] = x / norm
		}
		if !(moved > 1e-13) {
			break
		}
	}
	return direction
}

func (g *rqGARCH) resize(lags int) {
	g.weights, g.sizes = resized(g.weights, lags), resized(g.sizes, lags+1)
}

// regressors returns 1, sigma(t-1) and |r(t-1)|/scale, in the workspace.
func (g *rqGARCH) regressors(returns []float64, scale float64, w *workspace) [][]float64 {
	lags := w.laggedSizes(w.scaled(returns, scale), len(g.sizes))
	w.path = append(w.path[:0], lags[0]...)
	for j, weight := range g.weights {
		addScaled(w.path, weight*scale, lags[j+2])
	}
	return [][]float64{lags[0], w.path, lags[1]}
}

// run restarts the lags on a window, and returns each day's V in the workspace.
func (g *rqGARCH) run(returns []float64, w *workspace) []float64 {
	fill(g.sizes, meanSize(returns))
	w.path = resized(w.path, len(returns))
	for t, r := range returns {
		w.path[t] = g.v()
		g.Update(r)
	}
	return w.path
}

func (g *rqGARCH) v() float64 {
	return g.beta[0] + g.beta[1]*(1+dot(g.weights, g.sizes[1:])) + g.beta[2]*g.sizes[0]
}

func (g *rqGARCH) Filter(returns []float64) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	g.run(returns, w)
}

func (g *rqGARCH) Update(r float64) { push(g.sizes, math.Abs(r)) }

func (g *rqGARCH) Forecast(int) model.Forecast { return g.forecast(g.v()) }

func (g *rqGARCH) State(codec *model.Codec) {
	lags := len(g.weights)
	codec.Count(&lags, mostLags)
	g.resize(lags)
	for _, values := range [...][]float64{g.beta[:], g.weights, g.sizes} {
		codec.Floats(values)
	}
	g.figuresState(codec)
}

func (g *rqGARCH) Parameters() []model.Parameter { return named(rqGARCHTerms, g.beta[:]) }

// Infer takes sigma as given. V is a multiple of sigma under the model, so the
// persistence is b2 over the ratio of their means.
func (g *rqGARCH) Infer(returns []float64) model.Inference {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	scale := model.Scale(returns)
	beta, columns := inUnits(slices.Clone(g.beta[:]), rqGARCHTerms, 1/scale), g.regressors(returns, scale, w)
	inference := inferRegression(columns, w.standardised(g.Side, returns, scale), beta, g.Level, scale)
	inUnits(inference.StdErrors, rqGARCHTerms, scale)
	carried := beta[1] * model.Sum(columns[1])
	inference.Persistence = carried / (beta[0]*float64(len(returns)) + carried + beta[2]*model.Sum(columns[2]))
	return inference
}
