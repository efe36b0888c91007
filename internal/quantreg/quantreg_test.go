package quantreg_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/tailwatch/tailwatch/internal/quantreg"
)

type problem struct {
	columns [][]float64
	y       []float64
	tau     float64
}

func (p problem) solve(t testing.TB, solver *quantreg.Solver) quantreg.Solution {
	t.Helper()
	solution, err := solver.Solve(p.columns, p.y, p.tau)
	if err != nil {
		t.Fatal(err)
	}
	return solution
}

func (p problem) loss(coefficients []float64) (sum float64) {
	for i, residual := range p.y {
		for j, column := range p.columns {
			residual -= coefficients[j] * column[i]
		}
		sum += max(p.tau*residual, (p.tau-1)*residual)
	}
	return sum
}

// draw makes a problem with an intercept, and every other entry from value.
func draw(random *rand.Rand, rows, columns int, value func(*rand.Rand) float64) problem {
	vectors := make([][]float64, columns+1)
	for j := range vectors {
		vectors[j] = make([]float64, rows)
		for i := range rows {
			vectors[j][i] = value(random)
		}
	}
	vectors[0] = slices.Repeat([]float64{1}, rows)
	taus := []float64{0.001, 0.05, 0.25, 0.5, 0.9, 0.975, 0.99}
	return problem{vectors[:columns], vectors[columns], taus[random.IntN(len(taus))]}
}

var values = map[string]func(*rand.Rand) float64{
	"normal":        (*rand.Rand).NormFloat64,
	"cauchy":        func(r *rand.Rand) float64 { return r.NormFloat64() / r.NormFloat64() },
	"whole numbers": func(r *rand.Rand) float64 { return float64(r.IntN(3)) },
	"60% zeros":     func(r *rand.Rand) float64 { return float64(r.IntN(5)/3) * r.NormFloat64() },
	"99% zeros":     func(r *rand.Rand) float64 { return float64(r.IntN(100)/99) * r.NormFloat64() },
	"constant":      func(*rand.Rand) float64 { return 0.1 },
	"zero":          func(*rand.Rand) float64 { return 0 },
}

var distortions = map[string]func(problem){
	"plain": func(problem) {},
	"collinear": func(p problem) {
		last := len(p.columns) - 1
		floats.AddScaledTo(p.columns[last], p.columns[0], 0.3, p.columns[last/2])
	},
	"exact fit": func(p problem) { floats.AddScaledTo(p.y, p.columns[0], -0.7, p.columns[len(p.columns)-1]) },
	"mixed units": func(p problem) {
		for j, column := range p.columns {
			floats.Scale(math.Pow(1e6, float64(j%3-1)), column)
		}
		floats.Scale(1e-9, p.y)
	},
	"repeated rows": func(p problem) {
		for _, vector := range append([][]float64{p.y}, p.columns...) {
			copy(vector[len(vector)/2:], vector)
		}
	},
}

// linearProgramme minimises tau u + (1 - tau) v subject to X(b+ - b-) + u - v = y.
func linearProgramme(t *testing.T, p problem) float64 {
	t.Helper()
	n, k := len(p.y), len(p.columns)
	a, cost, start := mat.NewDense(n, 2*n+2*k, nil), make([]float64, 2*n+2*k), make([]int, n)
	for i := range n {
		a.Set(i, i, 1)
		a.Set(i, n+i, -1)
		cost[i], cost[n+i], start[i] = p.tau, 1-p.tau, i
		if p.y[i] < 0 {
			start[i] += n
		}
		for j, column := range p.columns {
			a.Set(i, 2*n+j, column[i])
			a.Set(i, 2*n+k+j, -column[i])
		}
	}
	optimum, _, err := lp.Simplex(cost, a, p.y, 1e-10, start)
	if err != nil {
		t.Fatal(err)
	}
	return optimum
}

func TestAgreesWithLinearProgramme(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 1))
		p := draw(random, 10+random.IntN(40), 1+random.IntN(6), values["normal"])
		want := linearProgramme(t, p)
		var solver quantreg.Solver
		for _, start := range []string{"cold", "warm"} {
			if got := p.loss(p.solve(t, &solver).Coefficients); math.Abs(got-want) > 1e-10 {
				t.Errorf("seed %d, %s: objective %v, linear programme %v", seed, start, got, want)
			}
		}
	}
}

// certify proves a solution optimal by weak duality: for scores in
// [tau - 1, tau] that are orthogonal to every column, no fit loses less than
// their product with y.
func certify(p problem, solution quantreg.Solution, scores []float64) error {
	const tolerance = 1e-9
	if low, high := floats.Min(scores), floats.Max(scores); low < p.tau-1-tolerance || high > p.tau+tolerance {
		return fmt.Errorf("scores span [%v, %v] at tau %v", low, high, p.tau)
	}
	for j, column := range p.columns {
		if product := floats.Dot(column, scores); math.Abs(product) > tolerance*floats.Norm(column, 1) {
			return fmt.Errorf("column %d has product %v with the scores", j, product)
		}
	}
	loss, bound, slack := p.loss(solution.Coefficients), floats.Dot(p.y, scores), tolerance*floats.Norm(p.y, 1)
	if !(math.Abs(loss-bound) <= slack && math.Abs(loss-solution.Objective) <= slack) {
		return fmt.Errorf("loss %v, reported %v, lower bound %v", loss, solution.Objective, bound)
	}
	return nil
}

func TestOptimalOnAwkwardData(t *testing.T) {
	seeds := uint64(30)
	if testing.Short() {
		seeds = 2
	}
	for kind, value := range values {
		for shape, distort := range distortions {
			t.Run(kind+"/"+shape, func(t *testing.T) {
				var solver quantreg.Solver // never reset: any start must do
				for seed := range seeds {
					random := rand.New(rand.NewPCG(seed, 2))
					rows, columns := 1+random.IntN(1<<(3+seed%8)), 1+random.IntN(25)
					p := draw(random, rows, columns, value)
					for step := range 4 {
						distort(p)
						solution, scores := p.solve(t, &solver), make([]float64, rows)
						solver.Scores(scores)
						if err := certify(p, solution, scores); err != nil {
							t.Fatalf("seed %d, step %d, %d by %d: %v", seed, step, rows, columns, err)
						}
						next := draw(random, rows, columns, value)
						p.y, p.columns[columns-1] = next.y, next.columns[columns-1]
					}
				}
			})
		}
	}
}

func TestInterceptAloneIsTheSampleQuantile(t *testing.T) {
	p := problem{[][]float64{{1, 1, 1, 1, 1}}, []float64{9, -2, 4, 7, 1}, 0.7}
	solution := p.solve(t, new(quantreg.Solver))
	if want := []float64{2, -9, -3, 0, -6}; !floats.EqualApprox(solution.Residuals, want, 1e-14) {
		t.Errorf("residuals %v, want %v", solution.Residuals, want)
	}
}

func TestResetForgetsEarlierProblems(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	var used quantreg.Solver
	for range 20 {
		p := draw(random, 300, 4, values["whole numbers"])
		used.Reset()
		got, want := p.solve(t, &used), p.solve(t, new(quantreg.Solver))
		if !slices.Equal(got.Coefficients, want.Coefficients) {
			t.Fatalf("after Reset %v, new solver %v", got.Coefficients, want.Coefficients)
		}
	}
}

func TestRefusesBadInput(t *testing.T) {
	ones := [][]float64{{1, 1}}
	for _, c := range []struct {
		problem
		want string
	}{
		{problem{ones, []float64{1, 2}, 1}, "tau is 1"},
		{problem{ones, []float64{1, 2}, math.NaN()}, "tau is NaN"},
		{problem{nil, []float64{1, 2}, 0.5}, "at least one"},
		{problem{ones, []float64{1}, 0.5}, "column 0 has 2 rows"},
		{problem{ones, []float64{1, math.NaN()}, 0.5}, "not finite"},
		{problem{[][]float64{{1, math.Inf(1)}}, []float64{1, 2}, 0.5}, "not finite"},
	} {
		if _, err := new(quantreg.Solver).Solve(c.columns, c.y, c.tau); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v: error %v, want one with %q", c.problem, err, c.want)
		}
	}
}

// BenchmarkSolve alternates between two problems that differ a little.
func BenchmarkSolve(b *testing.B) {
	for _, columns := range []int{3, 25} {
		random := rand.New(rand.NewPCG(4, 4))
		first := draw(random, 1000, columns, values["normal"])
		first.tau = 0.975
		second := first
		second.y = draw(random, 1000, 1, values["normal"]).y
		floats.AddScaledTo(second.y, first.y, 0.05, second.y)
		for _, start := range []string{"cold", "warm"} {
			b.Run(fmt.Sprintf("%d columns/%s", columns, start), func(b *testing.B) {
				var solver quantreg.Solver
				b.ReportAllocs()
				for b.Loop() {
					if start == "cold" {
						solver.Reset()
					}
					first.solve(b, &solver)
					first, second = second, first
				}
			})
		}
	}
}
