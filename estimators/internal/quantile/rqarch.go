package quantile

import (
	"math"
	"slices"
	"strconv"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// rqARCH is the model of Koenker and Zhao (1996). Least squares fit an AR mean
// m, with residuals e; a quantile regression then fits
//
//	V = -m + b1 + b2 |e(t-1)| + b3 |e(t-2)| ...
//
// Before the window a return is 0, and |e| is its mean over the window.
type rqARCH struct {
	model.Target
	figures
	terms []term
	// mean is mu, phi1 ... of the returns as given, on either side.
	mean, beta     []float64
	returns, sizes []float64 // the latest r and |e|, newest first
}

func newRQARCH(target model.Target, ar, arch int) *rqARCH {
	terms := []term{{"mu", 1}}
	for j := range ar {
		terms = append(terms, term{"phi" + strconv.Itoa(j+1), 0})
	}
	terms = append(terms, term{"beta1", 1})
	for j := range arch {
		terms = append(terms, term{"beta" + strconv.Itoa(j+2), 0})
	}
	return &rqARCH{
		Target: target, terms: terms,
		mean: make([]float64, 1+ar), beta: make([]float64, 1+arch),
		returns: make([]float64, ar), sizes: make([]float64, arch),
	}
}

func (a *rqARCH) Fit(window *model.Sample) error {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	returns := window.Returns
	if err := checkRows(len(returns), len(a.terms)); err != nil {
		return err
	}
	empirical, err := empiricalVaR(a.Target, returns, w)
	if err != nil {
		return err
	}
	scale := model.Scale(returns)
	x := w.scaled(returns, scale)
	w.expectiles.Reset()
	mean, err := w.expectiles.Solve(w.lagged(x, len(a.returns), 0), x, 0.5)
	if err != nil {
		return err
	}
	w.quantiles.Reset()
	spread, err := w.quantiles.Solve(w.laggedSizes(mean.Residuals, len(a.sizes)), w.lossesOf(a.Side, mean.Residuals), a.Level)
	if err != nil {
		return err
	}
	copy(a.mean, mean.Coefficients)
	copy(a.beta, spread.Coefficients)
	a.mean[0] *= scale
	a.beta[0] *= scale
	a.figures = calibrate(a.Target, empirical, returns, a.run(returns, w), w)
	return nil
}

// checkRows refuses a regression with too few days to tell its coefficients from noise.
func checkRows(returns, coefficients int) error {
	const perCoefficient = 5
	if returns < perCoefficient*coefficients {
		return model.TooFewf("%d returns are too few for a regression with %d coefficients, which needs %d",
			returns, coefficients, perCoefficient*coefficients)
	}
	return nil
}

// shocks returns each day's e, in the workspace.
func (a *rqARCH) shocks(returns []float64, w *workspace) []float64 {
	w.path = resized(w.path, len(returns))
	for t, r := range returns {
		w.path[t] = r - a.mean[0]
		for j := 1; j < len(a.mean) && j <= t; j++ {
			w.path[t] -= a.mean[j] * returns[t-j]
		}
	}
	return w.path
}

// run restarts the lags on a window, and returns each day's V in the workspace.
func (a *rqARCH) run(returns []float64, w *workspace) []float64 {
	clear(a.returns)
	fill(a.sizes, meanSize(a.shocks(returns, w)))
	for t, r := range returns {
		w.path[t] = a.v()
		a.Update(r)
	}
	return w.path
}

func (a *rqARCH) expected() float64 { return a.mean[0] + dot(a.mean[1:], a.returns) }

func (a *rqARCH) v() float64 {
	return a.Side.Loss(a.expected()) + a.beta[0] + dot(a.beta[1:], a.sizes)
}

func (a *rqARCH) Filter(returns []float64) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	a.run(returns, w)
}

func (a *rqARCH) Update(r float64) {
	push(a.sizes, math.Abs(r-a.expected()))
	push(a.returns, r)
}

func (a *rqARCH) Forecast(int) model.Forecast { return a.forecast(a.v()) }

func (a *rqARCH) State(codec *model.Codec) {
	for _, values := range [...][]float64{a.mean, a.beta, a.returns, a.sizes} {
		codec.Floats(values)
	}
	a.figuresState(codec)
}

func (a *rqARCH) Parameters() []model.Parameter { return named(a.terms, slices.Concat(a.mean, a.beta)) }

// Infer takes the mean as given for the errors of the betas. The persistence is
// the share of the mean V + m that comes from past shocks, as an ARCH's is.
func (a *rqARCH) Infer(returns []float64) model.Inference {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	scale := model.Scale(returns)
	shocks := slices.Clone(w.scaled(a.shocks(returns, w), scale))
	meanErrors := expectileErrors(w.lagged(w.scaled(returns, scale), len(a.returns), 0), shocks, 0.5)

	beta := slices.Concat([]float64{a.beta[0] / scale}, a.beta[1:])
	inference := inferRegression(w.laggedSizes(shocks, len(a.sizes)), w.lossesOf(a.Side, shocks), beta, a.Level, scale)
	inference.StdErrors = inUnits(append(meanErrors, inference.StdErrors...), a.terms, scale)
	carried := model.Sum(beta[1:]) * meanSize(shocks)
	inference.Persistence = carried / (beta[0] + carried)
	return inference
}

// inferRegression judges a quantile regression that is given in units of scale,
// and leaves its errors in them.
func inferRegression(columns [][]float64, losses, beta []float64, level, scale float64) model.Inference {
	residuals := slices.Clone(losses)
	for j, column := range columns {
		addScaled(residuals, -beta[j], column)
	}
	inference := model.NoInference()
	inference.Objective = scale * new(quantileLoss).sum(residuals, level)
	inference.StdErrors = quantileErrors(columns, residuals, level)
	return inference
}
