package quantile

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/quantreg"
	"github.com/tailwatch/tailwatch/market"
)

var names = []string{"caviar-sav", "caviar-as"}

func eachModel(visit func(name string, target model.Target)) {
	for _, name := range names {
		for _, side := range []market.Side{market.Long, market.Short} {
			for _, level := range []float64{0.99, 0.975} {
				visit(name, model.Target{Side: side, Level: level})
			}
		}
	}
}

func unfitted(name string, side market.Side, level float64) *caviar {
	families := Families()
	family := families[slices.IndexFunc(families, func(f model.Family) bool { return f.Name == name })]
	return family.New(nil, []model.Target{{Side: side, Level: level}}).(*caviar)
}

func fitted(t testing.TB, name string, side market.Side, level float64, returns []float64) *caviar {
	t.Helper()
	c := unfitted(name, side, level)
	if err := c.Fit(&model.Sample{Returns: returns}); err != nil {
		t.Fatal(err)
	}
	return c
}

func violations(c *caviar, returns []float64) (count int) {
	for _, r := range returns {
		if c.Side.Loss(r) > c.Forecast(0).VaR {
			count++
		}
		c.Update(r)
	}
	return count
}

// simulate draws normal returns whose deviation is s = a1 + a2 s + a3 r+ + a4 r-.
// Their VaR, z s, is then a CAViaR with parameters z a1, a2, z a3 and z a4.
func simulate(seed uint64, n int, a betas) []float64 {
	random := rand.New(rand.NewPCG(seed, 1))
	returns, s := make([]float64, n), 1.0
	for t := range returns {
		r := s * random.NormFloat64()
		returns[t], s = r, a[0]+a[1]*s+a[2]*max(r, 0)+a[3]*max(-r, 0)
	}
	return returns
}

var leverage = betas{0.05, 0.85, 0.05, 0.2}

func TestRecoversSimulatedParameters(t *testing.T) {
	if testing.Short() {
		t.Skip("fits 80 long samples")
	}
	const level, samples = 0.95, 40
	z := distuv.UnitNormal.Quantile(level)
	wantRatio := distuv.UnitNormal.Prob(z) / (1 - level) / z
	for name, a := range map[string]betas{"caviar-sav": {0.05, 0.85, 0.13, 0.13}, "caviar-as": leverage} {
		truth := betas{z * a[0], a[1], z * a[2], z * a[3]}
		var estimates, reported [4][]float64
		var ratios []float64
		for seed := range uint64(samples) {
			returns := simulate(seed, 8000, a)
			c := fitted(t, name, market.Long, level, returns)
			for j, stdError := range c.Infer(returns).StdErrors {
				estimates[j], reported[j] = append(estimates[j], c.beta[j]), append(reported[j], stdError)
			}
			ratios = append(ratios, c.Forecast(0).ES/c.Forecast(0).VaR)
		}
		for j := range unfitted(name, market.Long, level).Parameters() {
			mean, spread := stat.MeanStdDev(estimates[j], nil)
			if math.Abs(mean-truth[j]) > 3*spread/math.Sqrt(samples) || spread > 0.04 {
				t.Errorf("%s: beta%d averages %.4f with deviation %.4f, want %.4f", name, j+1, mean, spread, truth[j])
			}
			if claimed := stat.Mean(reported[j], nil); !(claimed > spread/1.5 && claimed < spread*1.5) {
				t.Errorf("%s: beta%d has standard error %.4f, but deviates by %.4f", name, j+1, claimed, spread)
			}
		}
		if ratio := stat.Mean(ratios, nil); math.Abs(ratio-wantRatio) > 0.01 {
			t.Errorf("%s: ES over VaR averages %.4f, want %.4f", name, ratio, wantRatio)
		}
	}
}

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

func TestProfileSlopeAgreesWithDifferences(t *testing.T) {
	var p profile
	p.load(sample{simulate(2, 999, leverage), 2, 0.975, new(quantreg.Solver)}, asymmetricSlope)
	for _, at := range memories[1:] {
		const step = 1e-6
		want := (p.probe(at+step).value - p.probe(at-step).value) / (2 * step)
		if got := p.probe(at).slope; math.Abs(got-want) > 1e-5 {
			t.Errorf("slope at %v is %v, want %v", at, got, want)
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

func TestResultsScaleWithTheData(t *testing.T) {
	returns := simulate(3, 1000, leverage)
	figures := func(name string, target model.Target, unit float64) []float64 {
		scaled := floats.ScaleTo(make([]float64, len(returns)), unit, returns)
		c := fitted(t, name, target.Side, target.Level, scaled)
		f, inference := c.Forecast(0), c.Infer(scaled)
		return []float64{
			f.VaR / unit, f.ES / unit, inference.Objective / unit,
			c.beta[0] / unit, c.beta[1], c.beta[2], inference.StdErrors[0] / unit, inference.StdErrors[1],
		}
	}
	eachModel(func(name string, target model.Target) {
		want := figures(name, target, 1)
		for _, unit := range []float64{1e-200, 0.001, 1e6, 1e200} {
			if got := figures(name, target, unit); !floats.EqualApprox(got, want, 1e-6) {
				t.Errorf("%s %v times %g: %v, want %v", name, target, unit, got, want)
			}
		}
	})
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

func TestUpdatingEqualsFiltering(t *testing.T) {
	returns := simulate(5, 1100, leverage)
	eachModel(func(name string, target model.Target) {
		daily := fitted(t, name, target.Side, target.Level, returns[:1000])
		whole := *daily
		for day := 1000; day < len(returns); day++ {
			daily.Update(returns[day])
			daily.Infer(returns[:400]) // must leave no trace
			if whole.Filter(returns[:day+1]); daily.Forecast(0) != whole.Forecast(0) {
				t.Fatalf("%s %v, day %d: updated %v, filtered %v", name, target, day, daily.Forecast(0), whole.Forecast(0))
			}
		}
	})
}

func TestRefitEqualsAFirstFit(t *testing.T) {
	returns := simulate(6, 1200, leverage)
	rolling := unfitted("caviar-as", market.Long, 0.99)
	for end := 1000; end <= len(returns); end += 20 {
		window := returns[end-1000 : end]
		if err := rolling.Fit(&model.Sample{Returns: window}); err != nil {
			t.Fatal(err)
		}
		fitted(t, "caviar-sav", market.Short, 0.95, returns[:end/2]) // leaves other data in the pools
		if first := fitted(t, "caviar-as", market.Long, 0.99, window); first.beta != rolling.beta || first.Forecast(0) != rolling.Forecast(0) {
			t.Fatalf("day %d: refitted %+v, first fitted %+v", end, rolling, first)
		}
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
	for _, name := range names {
		c := fitted(t, name, market.Long, 0.99, returns)
		if f := c.Forecast(0); !floats.EqualApprox([]float64{f.VaR, f.ES}, []float64{0.01, 0.01}, 1e-12) {
			t.Errorf("%s: forecast %+v, want 0.01", name, f)
		}
		if stdErrors := c.Infer(returns).StdErrors; floats.Count(math.IsNaN, stdErrors) != len(c.Parameters()) {
			t.Errorf("%s: standard errors %v, want NaN", name, stdErrors)
		}
	}
}

func TestUpdateDoesNotAllocate(t *testing.T) {
	var c model.Estimator = fitted(t, "caviar-as", market.Long, 0.99, simulate(8, 1000, leverage))
	if allocations := testing.AllocsPerRun(100, func() { c.Update(0.5); c.Forecast(0) }); allocations != 0 {
		t.Errorf("%v allocations a day", allocations)
	}
}

// BenchmarkFit moves the window by 20 days a fit. A cold fit has a new
// estimator; a warm one has the estimator of the window before.
func BenchmarkFit(b *testing.B) {
	for _, n := range []int{1000, 10000} {
		returns := simulate(9, n+4000, leverage)
		for _, name := range names {
			for _, start := range []string{"cold", "warm"} {
				b.Run(fmt.Sprintf("%s/%d/%s", name, n, start), func(b *testing.B) {
					c := unfitted(name, market.Long, 0.99)
					b.ReportAllocs()
					for first := 0; b.Loop(); first = (first + 20) % 4000 {
						if start == "cold" {
							c = unfitted(name, market.Long, 0.99)
						}
						if err := c.Fit(&model.Sample{Returns: returns[first : first+n]}); err != nil {
							b.Fatal(err)
						}
					}
				})
			}
		}
	}
}

func BenchmarkUpdate(b *testing.B) {
	returns := simulate(9, 1024, leverage)
	var c model.Estimator = fitted(b, "caviar-as", market.Long, 0.99, returns)
	for day := 0; b.Loop(); day++ {
		c.Update(returns[day%1024])
		c.Forecast(0)
	}
}
