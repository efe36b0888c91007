package quantile

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/market"
)

var linearNames = []string{"caviar-sav", "caviar-as"}

// naivePath is caviar-as on the long side at 97.5% for 1,000 returns, written
// out in full. It ends with the next day's V.
func naivePath(b, returns []float64) []float64 {
	path := []float64{-slices.Sorted(slices.Values(returns[:300]))[7]}
	for t, r := range returns {
		path = append(path, b[0]+b[1]*path[t]+b[2]*max(r, 0)+b[3]*max(-r, 0))
	}
	return path
}

func naiveObjective(b, returns []float64) (sum float64) {
	for t, v := range naivePath(b, returns)[:len(returns)] {
		sum -= 0.025 * (-returns[t] - v)
		if -returns[t] > v {
			sum += -returns[t] - v
		}
	}
	return sum
}

func TestAgreesWithTheFormulas(t *testing.T) {
	returns := simulate(1, 1000, leverage)
	c := fitted(t, "caviar-as", market.Long, 0.975, returns)
	path := naivePath(c.beta[:], returns)
	multiples := floats.DivTo(make([]float64, 1000), returns, path[:1000])
	slices.Sort(multiples)
	want := []float64{naiveObjective(c.beta[:], returns), path[1000], path[1000] * stat.Mean(multiples[:25], nil) / multiples[24]}
	got := []float64{c.Infer(returns).Objective, c.Forecast(0).VaR, c.Forecast(0).ES}
	if !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("objective, VaR and ES are %v, want %v", got, want)
	}
}

func TestNelderMeadFindsNothingBetter(t *testing.T) {
	for seed := range uint64(4) {
		returns := simulate(seed, 1000, leverage)
		c := fitted(t, "caviar-as", market.Long, 0.975, returns)
		ours := naiveObjective(c.beta[:], returns)
		problem := optimize.Problem{Func: func(b []float64) float64 {
			return naiveObjective([]float64{b[0], min(max(b[1], 0), 0.999), b[2], b[3]}, returns)
		}}
		for _, start := range []betas{c.beta, {0.1, 0.85, 0.1, 0.4}, {1, 0.3, 0.3, 0.3}} {
			result, err := optimize.Minimize(problem, start[:], &optimize.Settings{FuncEvaluations: 600}, &optimize.NelderMead{})
			if err != nil {
				t.Fatal(err)
			}
			if result.F < ours*(1-1e-6) {
				t.Errorf("seed %d: objective %v at %v, but %v at %v", seed, ours, c.beta, result.F, result.X)
			}
		}
	}
}

func TestProfileSlopesAgreeWithDifferences(t *testing.T) {
	losses, grid := simulate(2, 999, leverage), memoriesUpTo(0.9999)
	check := func(what string, f func(float64) probe, tolerance float64, steps ...float64) {
		for _, at := range grid[1:] {
			got := f(at).slope
			var differences []float64
			for _, step := range steps {
				differences = append(differences, (f(at+step).value-f(at-step).value)/(2*step))
			}
			if !slices.ContainsFunc(differences, func(want float64) bool { return math.Abs(got-want) <= tolerance }) {
				t.Errorf("%s: slope at %v is %v, want one of %v", what, at, got, differences)
			}
		}
	}
	for name, objective := range map[string]criterion{"quantile": new(quantileLoss), "expectile": new(expectileLoss)} {
		s := sample{losses: losses, start: 2, level: 0.975, criterion: objective}
		var p profile
		p.load(s, asymmetricSlope)
		check(name+" as", p.probe, 1e-5, 1e-6)
		for _, rule := range []indirect{{}, {autoregressive: true}} {
			// A descent can stop short by enough to spoil a short step, and a long one can span a kink.
			var root rootProfile
			root.load(s, rule)
			check(name+" ig", root.probe, 0.01, 1e-4, 1e-3)
		}
	}
}

func TestAdaptiveAgreesWithItsFormula(t *testing.T) {
	returns := simulate(1, 1000, leverage)
	naive := func(b1 float64) (objective, v float64) {
		v = -slices.Sorted(slices.Values(returns[:300]))[7]
		for _, r := range returns {
			hit := -0.025
			if -r > v {
				hit++
			}
			objective, v = objective+hit*(-r-v), v+b1*hit
		}
		return objective, v
	}
	c := fitted(t, "caviar-adaptive", market.Long, 0.975, returns)
	objective, v := naive(c.beta[0])
	if got := []float64{c.Infer(returns).Objective, c.Forecast(0).VaR}; !floats.EqualApprox(got, []float64{objective, v}, 1e-12) {
		t.Errorf("objective and VaR are %v, want %v and %v", got, objective, v)
	}
	for step := range 3000 {
		if other, _ := naive(float64(step) / 1000); other < objective {
			t.Fatalf("objective %v at %v, but %v at %v", objective, c.beta[0], other, float64(step)/1000)
		}
	}
}

func TestMinimiseLooksBeyondTheBestGridPoint(t *testing.T) {
	// A wide valley on a grid point, and a deeper one between two high points.
	valleys := func(at float64) probe {
		wide := probe{at, 10 + 0.1*math.Abs(at-1), math.Copysign(0.1, at-1)}
		deep := probe{at, 9.9 + math.Abs(at-3.4), math.Copysign(1, at-3.4)}
		if deep.value < wide.value {
			return deep
		}
		return wide
	}
	if best := minimise(valleys, []float64{0, 1, 2, 3, 4}); math.Abs(best.at-3.4) > 1e-6 {
		t.Errorf("minimum at %v, want 3.4", best.at)
	}
}

func TestTailAgreesWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for range 300 {
		losses := make([]float64, 100*random.IntN(4)+random.IntN(2)*random.IntN(100)+100)
		for i := range losses {
			losses[i] = float64(random.IntN(200))
		}
		level := []float64{0.51, 0.9, 0.975, 0.99, 0.9999}[random.IntN(5)]
		wantVaR, wantES := model.EmpiricalTail(slices.Sorted(slices.Values(losses)), level)
		if gotVaR, gotES := tail(losses, level); gotVaR != wantVaR || gotES != wantES {
			t.Fatalf("%d losses at %v: %v and %v, want %v and %v", len(losses), level, gotVaR, gotES, wantVaR, wantES)
		}
	}
}

func TestShortSideIsTheLongSideOfNegatedReturns(t *testing.T) {
	returns := simulate(4, 1000, leverage)
	short := fitted(t, "caviar-as", market.Short, 0.99, returns)
	floats.Scale(-1, returns)
	long := fitted(t, "caviar-as", market.Long, 0.99, returns)
	short.Update(2)
	long.Update(-2)
	if short.beta != long.beta || short.Forecast(0) != long.Forecast(0) {
		t.Errorf("short %+v, long %+v", short, long)
	}
}

func TestForecastIsFlooredAndTheRecursionIsNot(t *testing.T) {
	returns := simulate(7, 1000, leverage)
	c := fitted(t, "caviar-as", market.Long, 0.99, returns)
	c.beta, c.v = betas{0, 0.5, -1, 1}, 2
	c.Update(5) // V = -4
	if got, want := c.Forecast(0).VaR, -0.1*slices.Sorted(slices.Values(returns))[9]; got != want {
		t.Errorf("VaR %v, want the floor %v", got, want)
	}
	if c.Update(-5); c.Forecast(0).VaR != 3 {
		t.Errorf("VaR %v, want -4/2 + 5", c.Forecast(0).VaR)
	}
}

func TestConstantLossIsForecastWithNoStdErrors(t *testing.T) {
	returns := slices.Repeat([]float64{-0.01}, 600)
	for _, name := range linearNames {
		c := fitted(t, name, market.Long, 0.99, returns)
		if f := c.Forecast(0); !floats.EqualApprox([]float64{f.VaR, f.ES}, []float64{0.01, 0.01}, 1e-12) {
			t.Errorf("%s: forecast %+v, want 0.01", name, f)
		}
		if stdErrors := c.Infer(returns).StdErrors; floats.Count(math.IsNaN, stdErrors) != len(c.Parameters()) {
			t.Errorf("%s: standard errors %v, want NaN", name, stdErrors)
		}
	}
}
