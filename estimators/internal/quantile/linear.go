package quantile

import (
	"math"
	"sync"

	"github.com/tailwatch/tailwatch/internal/quantreg"
)

// linear is the recursion V = b1 + b2 V + b3 x + b4 x' ..., given by the
// functions that make the shocks x, x' ... from the return.
type linear []func(r float64) float64

var linearTerms = []term{{"beta1", 1}, {"beta2", 0}, {"beta3", 0}, {"beta4", 0}}

func (l linear) terms() []term { return linearTerms[:2+len(l)] }

func (linear) persistence(b *betas) float64 { return b[1] }

func (l linear) next(b *betas, v, r, _ float64) float64 {
	v = b[0] + b[1]*v
	for j, shock := range l {
		v += b[2+j] * shock(r)
	}
	return v
}

func (l linear) fit(s sample) (betas, error) {
	p := profiles.Get().(*profile)
	defer profiles.Put(p)
	p.load(s, l)
	b2 := persistence(minimise(p.probe, s.memories).at)
	if p.err != nil {
		return betas{}, p.err
	}
	solution, err := p.solve(b2)
	if err != nil {
		return betas{}, err
	}
	b := betas{solution.Coefficients[0], b2}
	copy(b[2:], solution.Coefficients[1:])
	return b, nil
}

// profile is the least objective as a function of b2. Unrolled from day 0,
//
//	V(t) = b2^t V(0) + b1 (1 + b2 + ...) + b3 (x(t-1) + b2 x(t-2) + ...) + ...
//
// is linear in the other parameters, so a regression gives them exactly.
type profile struct {
	sample
	shocks  [][]float64 // x, x' ... by day
	columns [][]float64 // the sums in brackets
	target  []float64   // the loss less b2^t V(0)
	scores  []float64
	err     error // from any probe
}

var profiles = sync.Pool{New: func() any { return new(profile) }}

func (p *profile) load(s sample, shocks linear) {
	n := len(s.losses)
	p.sample, p.err = s, nil
	p.criterion.Reset()
	p.target, p.scores = resized(p.target, n), resized(p.scores, n)
	p.shocks, p.columns = resizedMatrix(p.shocks, len(shocks), n), resizedMatrix(p.columns, len(shocks)+1, n)
	for j, shock := range shocks {
		for t, loss := range s.losses {
			p.shocks[j][t] = shock(-loss)
		}
	}
}

func (p *profile) solve(b2 float64) (quantreg.Solution, error) {
	ones, power, sum := p.columns[0], 1.0, 0.0
	t := 0
	for ; t < len(ones) && power > 1e-17; t++ { // stops short of subnormal numbers, which are slow
		ones[t], p.target[t] = sum, p.losses[t]-power*p.start
		sum += power
		power *= b2
	}
	copy(p.target[t:], p.losses[t:])
	for ; t < len(ones); t++ {
		ones[t] = sum
	}
	for j, shock := range p.shocks {
		discount(p.columns[j+1], shock, b2)
	}
	return p.criterion.Solve(p.columns, p.target, p.level)
}

// discount sets sums[t] = x[t-1] + b x[t-2] + b^2 x[t-3] ... It takes two days
// a step, which halves the chain of operations that wait on one another.
func discount(sums, x []float64, b float64) {
	x = x[:len(sums)]
	sum, square, t := 0.0, b*b, 0
	for ; t < len(sums)-1; t += 2 {
		sums[t], sums[t+1] = sum, x[t]+b*sum
		sum = (x[t+1] + b*x[t]) + square*sum
	}
	if t < len(sums) {
		sums[t] = sum
	}
}

// probe gives the profile and its slope. By the envelope theorem the slope is
// that of the objective with the other parameters held: -sum score(t) dV(t)/db2,
// where dV(t)/db2 = V(t-1) + b2 dV(t-1)/db2.
func (p *profile) probe(memory float64) probe {
	b2 := persistence(memory)
	solution, err := p.solve(b2)
	if err != nil {
		p.err = err
		return probe{at: memory, value: math.Inf(1)}
	}
	p.criterion.Scores(p.scores)
	losses, residuals := p.losses[:len(p.scores)], solution.Residuals[:len(p.scores)]
	slope, derivative := 0.0, 0.0
	for t, score := range p.scores {
		slope -= score * derivative
		derivative = (losses[t] - residuals[t]) + b2*derivative
	}
	return probe{memory, solution.Objective, slope * (1 - b2)}
}
