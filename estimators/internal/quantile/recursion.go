package quantile

import (
	"math"
	"strconv"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/quantreg"
)

// startDays is how many returns give the first V of a window, as published.
const startDays = 300

// betas holds a recursion's parameters, from b1 on.
type betas [4]float64

// recursion is a rule for V, and the way to estimate it.
type recursion interface {
	// degrees has an entry for each parameter: the power of the returns' unit
	// that the parameter is measured in.
	degrees() []float64
	// next gives tomorrow's V from today's, today's return and the one before.
	next(b *betas, v, r, before float64) float64
	// fit returns the parameters with the least objective, in the sample's unit.
	fit(s sample) (betas, error)
}

// sample is a window in units of its root mean square.
type sample struct {
	losses     []float64
	start      float64 // V on the first day
	level      float64
	regression regression
}

// regression minimises the model's objective over coefficients that enter
// linearly. Its methods are those of [quantreg.Solver].
type regression interface {
	Reset()
	Solve(columns [][]float64, y []float64, level float64) (quantreg.Solution, error)
	Scores(scores []float64)
}

// filter runs a recursion for one side and level, in the unit of the returns.
type filter struct {
	model.Target
	rule   recursion
	beta   betas
	v      float64 // for the next day
	before float64 // the last return, negated for a short side
}

// estimate fits the parameters to returns that are not all zero. It starts
// afresh, so a poor optimum on one window cannot hold back the next.
func (f *filter) estimate(returns []float64, solver regression, w *workspace) error {
	scale := model.Scale(returns)
	start := f.start(returns, w)
	losses := f.losses(returns, w)
	for t := range losses {
		losses[t] /= scale
	}
	beta, err := f.rule.fit(sample{losses, start / scale, f.Level, solver})
	if err != nil {
		return err
	}
	for j, degree := range f.rule.degrees() {
		f.beta[j] = beta[j] * math.Pow(scale, degree)
	}
	return nil
}

// losses returns this side's losses, in the workspace.
func (f *filter) losses(returns []float64, w *workspace) []float64 {
	w.losses = resized(w.losses, len(returns))
	sign := f.Side.Loss(1)
	for t, r := range returns {
		w.losses[t] = sign * r
	}
	return w.losses
}

func (f *filter) start(returns []float64, w *workspace) float64 {
	start, _ := tail(f.losses(returns[:min(len(returns), startDays)], w), f.Level)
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
	codec.Floats(f.beta[:len(f.rule.degrees())])
	codec.Float(&f.v, &f.before)
}

func (f *filter) Parameters() []model.Parameter {
	parameters := make([]model.Parameter, len(f.rule.degrees()))
	for j := range parameters {
		parameters[j] = model.Parameter{Name: "beta" + strconv.Itoa(j+1), Value: f.beta[j]}
	}
	return parameters
}
