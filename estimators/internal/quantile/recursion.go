package quantile

import (
	"errors"
	"math"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// startDays is how many returns give the first V of a window, as published.
const startDays = 300

var errUnit = errors.New("the returns are too large or too small to square: give them in another unit")

// betas holds a recursion's parameters, from b1 on.
type betas [4]float64

// term describes a parameter.
type term struct {
	name   string
	degree float64 // the power of the returns' unit that it is measured in
}

// recursion is a rule for V, and the way to estimate it.
type recursion interface {
	terms() []term
	// next gives tomorrow's V from today's, today's return and the one before.
	next(b *betas, v, r, before float64) float64
	// persistence is the share of a change in V that the next day's V keeps.
	persistence(b *betas) float64
	// fit returns the parameters with the least objective, in the sample's unit.
	fit(s sample) (betas, error)
}

// sample is a window in units of its root mean square, and what to minimise on it.
type sample struct {
	losses    []float64
	start     float64 // V on the first day
	scale     float64 // the root mean square
	level     float64
	criterion criterion
	memories  []float64 // where the search for b2 starts and ends
}

// filter runs a recursion for one side and level, in the unit of the returns.
type filter struct {
	model.Target
	rule        recursion
	memories    []float64
	isExpectile bool // V is the expectile at the level, and not the VaR

	beta   betas
	v      float64 // for the next day
	before float64 // the last return, negated for a short side
}

// sample standardises returns that are not all zero, in the workspace.
func (f *filter) sample(returns []float64, objective criterion, w *workspace) sample {
	scale := model.Scale(returns)
	return sample{w.standardised(f.Side, returns, scale), f.start(returns, w) / scale, scale, f.Level, objective, f.memories}
}

// estimate fits the parameters. It starts afresh, so a poor optimum on one
// window cannot hold back the next.
func (f *filter) estimate(s sample) error {
	beta, err := f.rule.fit(s)
	if err != nil {
		return err
	}
	for j, term := range f.rule.terms() {
		unit := math.Pow(s.scale, term.degree)
		if term.degree > 1 && !(unit > 1e-280 && unit < 1e280) {
			return errUnit
		}
		f.beta[j] = beta[j] * unit
	}
	return nil
}

func (f *filter) start(returns []float64, w *workspace) float64 {
	losses := w.lossesOf(f.Side, returns[:min(len(returns), startDays)])
	if f.isExpectile {
		return expectile(losses, f.Level)
	}
	start, _ := tail(losses, f.Level)
	return start
}

// run restarts the recursion on a window, and returns each day's V in the workspace.
func (f *filter) run(returns []float64, w *workspace) []float64 {
	f.v, f.before = f.start(returns, w), 0
	w.path = resized(w.path, len(returns))
	for t, r := range returns {
		w.path[t] = f.v
		f.Update(r)
	}
	return w.path
}

func (f *filter) Filter(returns []float64) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	f.run(returns, w)
}

func (f *filter) Update(r float64) {
	r = -f.Side.Loss(r)
	f.v, f.before = f.rule.next(&f.beta, f.v, r, f.before), r
}

func (f *filter) State(codec *model.Codec) {
	codec.Floats(f.beta[:len(f.rule.terms())])
	codec.Float(&f.v, &f.before)
}

func (f *filter) Parameters() []model.Parameter { return named(f.rule.terms(), f.beta[:]) }

func named(terms []term, values []float64) []model.Parameter {
	parameters := make([]model.Parameter, len(terms))
	for j, term := range terms {
		parameters[j] = model.Parameter{Name: term.name, Value: values[j]}
	}
	return parameters
}

// inUnits converts figures, one a term, from units of scale to that of the returns.
func inUnits(values []float64, terms []term, scale float64) []float64 {
	for j, term := range terms {
		values[j] *= math.Pow(scale, term.degree)
	}
	return values
}
