package quantile

import (
	"math"
	"sync"
)

// indirect is the VaR that a GARCH(1,1) implies, with or without an AR(1) mean
// (Kuester, Mittnik and Paolella 2006). With r' the return before r,
//
//	V = -a r + S,  S^2 = b1 + b2 S^2 + b3 (r - a r')^2,
//
// and a, the fourth parameter, is 0 without the mean.
type indirect struct{ autoregressive bool }

var indirectTerms = []term{{"beta1", 2}, {"beta2", 0}, {"beta3", 0}, {"a", 0}}

func (i indirect) terms() []term {
	if i.autoregressive {
		return indirectTerms
	}
	return indirectTerms[:3]
}

func (indirect) next(b *betas, v, r, before float64) float64 {
	s, shock := v+b[3]*before, r-b[3]*before
	return math.Sqrt(max(b[0]+b[1]*s*s+b[2]*shock*shock, 0)) - b[3]*r
}

func (indirect) persistence(b *betas) float64 { return b[1] }

func (i indirect) fit(s sample) (betas, error) {
	p := rootProfiles.Get().(*rootProfile)
	defer rootProfiles.Put(p)
	p.load(s, i)
	best := minimise(p.probe, s.memories)
	return p.nearest(best.at).beta, p.err
}

const (
	// A descent ends when a step promises or gains less than this share.
	descentTolerance = 1e-9
	mostDescents     = 30
)

// The parameters that a descent moves are b1, b3 and a. The first two have
// lower bounds; that of b1 keeps S, which the gradient divides by, off zero.
var (
	moving = [...]int{0, 2, 3}
	lowest = [...]float64{1e-12, 0}
)

// rootProfile is the least objective as a function of b2. Unrolled from day 0,
// S^2 is linear in b1 and b3, so V is nearly so, and a few regressions on its
// gradient (Gauss-Newton steps) find their optimum.
type rootProfile struct {
	sample
	rounded  []float64    // the memory of the losses
	previous []float64    // r by the day after it
	products [3][]float64 // r^2, r r' and r'^2 by day
	sums     [3][]float64 // of products, discounted by b2
	ones     []float64    // 1 + b2 + ...
	decayed  []float64    // b2^t V(0)^2

	roots, residuals []float64   // S and L - V at the last point evaluated
	gradient         [][]float64 // of V, by moving parameter
	target, zeros    []float64
	scores           []float64

	optima []optimum
	err    error // from any probe
}

// optimum is the best parameters for one b2.
type optimum struct {
	memory float64
	beta   betas
}

var rootProfiles = sync.Pool{New: func() any { return new(rootProfile) }}

func (p *rootProfile) load(s sample, rule indirect) {
	p.sample, p.optima, p.err = s, p.optima[:0], nil
	p.criterion.Reset()
	n := len(s.losses)
	for _, days := range []*[]float64{&p.rounded, &p.previous, &p.ones, &p.decayed, &p.roots, &p.residuals, &p.target, &p.zeros, &p.scores} {
		*days = resized(*days, n)
	}
	for j := range p.sums {
		p.products[j], p.sums[j] = resized(p.products[j], n), resized(p.sums[j], n)
		clear(p.sums[j])
	}
	p.gradient = resizedMatrix(p.gradient, len(rule.terms())-1, n)
	// The path of a descent can turn on the last bits of the data, which differ
	// from one unit to another. Seven digits do not.
	p.losses, p.start = p.rounded, float64(float32(s.start))
	before := 0.0
	for t, loss := range s.losses {
		p.losses[t] = float64(float32(loss))
		r := -p.losses[t]
		p.previous[t], p.products[0][t], p.products[1][t], p.products[2][t] = before, r*r, r*before, before*before
		before = r
	}
}

func (p *rootProfile) autoregressive() bool { return len(p.gradient) == len(moving) }

// nearest returns the optimum found at the closest memory, or a first guess.
func (p *rootProfile) nearest(memory float64) optimum {
	found, distance := optimum{beta: betas{3, 0, 1}}, math.Inf(1)
	for _, o := range p.optima {
		// Of two as close, rounding must not choose.
		if d := math.Abs(o.memory - memory); d < distance*(1-1e-6) {
			found, distance = o, d
		}
	}
	return found
}

// probe gives the profile and its slope, as [profile.probe] does.
func (p *rootProfile) probe(memory float64) probe {
	from, b2 := p.nearest(memory), persistence(memory)
	share := math.Exp(from.memory - memory) // keeps the long-run V
	b := betas{max(share*from.beta[0], lowest[0]), b2, share * from.beta[2], from.beta[3]}
	p.unroll(b2)
	value := p.descend(&b)
	p.optima = append(p.optima, optimum{memory, b})

	slope, derivative := 0.0, 0.0 // of S^2
	for t := 1; t < len(p.roots); t++ {
		derivative = p.roots[t-1]*p.roots[t-1] + b2*derivative
		slope -= p.scores[t] * derivative / (2 * p.roots[t])
	}
	return probe{memory, value, slope * (1 - b2)}
}

func (p *rootProfile) unroll(b2 float64) {
	power, sum := 1.0, 0.0
	for t := range p.ones {
		p.ones[t], p.decayed[t] = sum, power*p.start*p.start
		sum += power
		if power *= b2; power < 1e-30 { // stops short of subnormal numbers, which are slow
			power = 0
		}
	}
	discount(p.sums[0], p.products[0], b2)
	if p.autoregressive() {
		discount(p.sums[1], p.products[1], b2)
		discount(p.sums[2], p.products[2], b2)
	}
}

// evaluate sets the roots and residuals, and returns the objective.
func (p *rootProfile) evaluate(b *betas) float64 {
	n := len(p.losses)
	decayed, ones, previous, roots, residuals := p.decayed[:n], p.ones[:n], p.previous[:n], p.roots[:n], p.residuals[:n]
	squares, crosses, earlier := p.sums[0][:n], p.sums[1][:n], p.sums[2][:n]
	b1, b3, a := b[0], b[2], b[3]
	for t, loss := range p.losses {
		roots[t] = math.Sqrt(decayed[t] + b1*ones[t] + b3*math.Abs(squares[t]+a*(a*earlier[t]-2*crosses[t])))
		residuals[t] = loss + a*previous[t] - roots[t]
	}
	residuals[0] = p.losses[0] - p.start // which may be negative
	return p.criterion.sum(residuals, p.level)
}

// differentiate sets the gradient at the last point evaluated.
func (p *rootProfile) differentiate(b *betas) {
	n := len(p.roots)
	ones, squares, crosses, earlier := p.ones[:n], p.sums[0][:n], p.sums[1][:n], p.sums[2][:n]
	byB1, byB3, a := p.gradient[0][:n], p.gradient[1][:n], b[3]
	for t := 1; t < n; t++ {
		half := 0.5 / p.roots[t]
		byB1[t], byB3[t] = half*ones[t], half*(squares[t]+a*(a*earlier[t]-2*crosses[t]))
		if p.autoregressive() {
			p.gradient[2][t] = 2*half*b[2]*(a*earlier[t]-crosses[t]) - p.previous[t]
		}
	}
	for _, column := range p.gradient {
		column[0] = 0
	}
}

// descend moves b to the optimum for its b2, and returns the objective.
func (p *rootProfile) descend(b *betas) float64 {
	value := p.evaluate(b)
	for range mostDescents {
		p.differentiate(b)
		best := step{promise: math.Inf(1)}
		p.plan(b, [len(lowest)]bool{}, &best)
		if !(best.promise < value*(1-descentTolerance)) {
			break
		}
		before := value
		if value = p.advance(b, best, value); !(value < before*(1-descentTolerance)) {
			break
		}
	}
	return value
}

// step is a change of parameters, and the objective after it if V were linear.
type step struct {
	change  betas
	promise float64
}

// plan finds the best step within the bounds, with some parameters pinned to
// theirs. The problem is convex, so where its optimum breaks bounds, the
// bounded one lies on one of those.
func (p *rootProfile) plan(b *betas, pinned [len(lowest)]bool, best *step) {
	var found step
	columns := append(make([][]float64, 0, len(moving)), p.gradient...)
	copy(p.target, p.residuals)
	for j, least := range lowest {
		if pinned[j] {
			found.change[moving[j]] = least - b[moving[j]]
			addScaled(p.target, -found.change[moving[j]], columns[j])
			columns[j] = p.zeros
		}
	}
	solution, err := p.criterion.Solve(columns, p.target, p.level)
	if err != nil {
		p.err = err
		return
	}
	found.promise = solution.Objective
	for j, coefficient := range solution.Coefficients {
		found.change[moving[j]] += coefficient
	}
	within := true
	for j, least := range lowest {
		if !pinned[j] && b[moving[j]]+found.change[moving[j]] < least {
			more := pinned
			more[j], within = true, false
			p.plan(b, more, best)
		}
	}
	if within && found.promise < best.promise {
		*best = found
		p.criterion.Scores(p.scores)
	}
}

// advance takes the longest half, quarter ... of a step that keeps a tenth of
// its promise, and returns the objective.
func (p *rootProfile) advance(b *betas, s step, value float64) float64 {
	share := 1.0
	for range mostHalvings {
		trial := *b
		addScaled(trial[:], share, s.change[:])
		trial[0], trial[2], trial[3] = max(trial[0], lowest[0]), max(trial[2], lowest[1]), min(max(trial[3], -1), 1)
		if reached := p.evaluate(&trial); reached < value-0.1*share*(value-s.promise) {
			*b = trial
			return reached
		}
		share /= 2
	}
	return p.evaluate(b)
}
