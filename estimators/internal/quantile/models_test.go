package quantile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/market"
)

func TestResultsScaleWithTheData(t *testing.T) {
	returns := simulate(3, 1000, leverage)
	// A parameter and its error scale by the same power, so their ratio stays.
	figures := func(name string, target model.Target, unit float64) []float64 {
		scaled := floats.ScaleTo(make([]float64, len(returns)), unit, returns)
		e := fittedModel(t, name, target.Side, target.Level, scaled)
		f, inference := e.Forecast(0), e.Infer(scaled)
		all := []float64{f.VaR / unit, f.ES / unit, f.Expectile / unit, inference.Objective / unit, inference.Persistence}
		if name[:4] == "care" {
			all[3] /= unit
		}
		for j, stdError := range inference.StdErrors {
			if parameter := e.Parameters()[j]; parameter.Name != "tau" {
				all = append(all, parameter.Value/stdError)
			}
		}
		return all
	}
	eachTarget(allNames(), func(name string, target model.Target) {
		want, units := figures(name, target, 1), []float64{0.001, 1e6}
		if slices.Contains([]string{"caviar-sav", "caviar-as", "caviar-adaptive", "rq-arch", "rq-garch"}, name) { // these square nothing
			units = append(units, 1e-200, 1e200)
		}
		for _, unit := range units {
			if got := figures(name, target, unit); !floats.EqualApprox(got, want, 1e-6) {
				t.Errorf("%s %v times %g: %v, want %v", name, target, unit, got, want)
			}
		}
	})
}

func TestReturnsWhoseSquaresAreLostAreRefused(t *testing.T) {
	for _, unit := range []float64{1e-200, 1e200} {
		returns := simulate(3, 1000, leverage)
		floats.Scale(unit, returns)
		if err := unfitted("caviar-ig", market.Long, 0.99).Fit(&model.Sample{Returns: returns}); !errors.Is(err, errUnit) {
			t.Errorf("times %g: %v", unit, err)
		}
	}
}

func TestUpdatingEqualsFiltering(t *testing.T) {
	returns := simulate(5, 1050, leverage)
	eachTarget(append(allNames(), "caviar-adaptive:g=10", "rq-arch:ar=2"), func(name string, target model.Target) {
		daily, whole := fittedModel(t, name, target.Side, target.Level, returns[:1000]), unfitted(name, target.Side, target.Level)
		codec := model.Restorer(saved(daily))
		if whole.State(&codec); !codec.Complete() {
			t.Fatalf("%s does not restore", name)
		}
		for day := 1000; day < len(returns); day++ {
			daily.Update(returns[day])
			if day%25 == 0 {
				daily.Infer(returns[:400]) // must leave no trace
			}
			if whole.Filter(returns[:day+1]); daily.Forecast(0) != whole.Forecast(0) {
				t.Fatalf("%s %v, day %d: updated %v, filtered %v", name, target, day, daily.Forecast(0), whole.Forecast(0))
			}
		}
	})
}

func TestRefitEqualsAFirstFit(t *testing.T) {
	returns := simulate(6, 1100, leverage)
	for _, name := range allNames() {
		rolling := unfitted(name, market.Long, 0.99)
		for end := 1000; end <= len(returns); end += 50 {
			window := returns[end-1000 : end]
			if err := rolling.Fit(&model.Sample{Returns: window}); err != nil {
				t.Fatal(err)
			}
			fittedModel(t, name, market.Short, 0.95, returns[:1000]) // leaves other data in the pools
			if first := fittedModel(t, name, market.Long, 0.99, window); !bytes.Equal(saved(first), saved(rolling)) {
				t.Fatalf("%s, day %d: refitted %+v, first fitted %+v", name, end, rolling, first)
			}
		}
	}
}

func TestBeta2KeepsToItsBound(t *testing.T) {
	returns := simulate(1, 2000, leverage) // whose beta2 is 0.85
	for _, name := range []string{"caviar-as", "caviar-ig", "care-sav", "cares-as"} {
		e := fittedModel(t, name+":max_beta2=0.3", market.Long, 0.95, returns)
		if got := e.Parameters()[1].Value; math.Abs(got-0.3) > 1e-12 || e.Infer(returns).Persistence != got {
			t.Errorf("%s: beta2 is %v, want 0.3", name, got)
		}
	}
}

func TestCARESMatchesTheViolationsInItsWindow(t *testing.T) {
	for seed := range uint64(5) {
		returns := simulate(seed, 1000, leverage)
		for _, name := range []string{"cares-sav", "cares-as", "cares-ig"} {
			for level, want := range map[float64]int{0.99: 10, 0.95: 50} {
				c, got := fittedModel(t, name, market.Long, level, returns).(*cares), 0
				for day, e := range c.run(returns, new(workspace)) {
					if -returns[day] > e {
						got++
					}
				}
				if got != want {
					t.Errorf("%s, seed %d: %d violations at tau %v, want %d", name, seed, got, c.tau, want)
				}
			}
		}
	}
}

func TestShortRegressionsOnlyLackReturns(t *testing.T) {
	window := &model.Sample{Returns: simulate(1, 40, leverage)}
	for _, name := range []string{"rq-arch:arch=10", "rq-garch"} {
		if err := unfitted(name, market.Long, 0.8).Fit(window); !errors.As(err, new(model.TooFew)) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestUpdateDoesNotAllocate(t *testing.T) {
	for _, name := range allNames() {
		e := fittedModel(t, name, market.Long, 0.99, simulate(8, 1000, leverage))
		if allocations := testing.AllocsPerRun(100, func() { e.Update(0.5); e.Forecast(0) }); allocations != 0 {
			t.Errorf("%s: %v allocations a day", name, allocations)
		}
	}
}

// BenchmarkFit moves the window by 20 days a fit. Every fit starts afresh.
func BenchmarkFit(b *testing.B) {
	for _, n := range []int{1000, 10000} {
		returns := simulate(9, n+4000, leverage)
		for _, name := range append(allNames(), "caviar-adaptive:g=10") {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
				b.ReportAllocs()
				for first := 0; b.Loop(); first = (first + 20) % 4000 {
					fittedModel(b, name, market.Long, 0.99, returns[first:first+n])
				}
			})
		}
	}
}

func BenchmarkUpdate(b *testing.B) {
	returns := simulate(9, 1024, leverage)
	for _, name := range allNames() {
		b.Run(name, func(b *testing.B) {
			e := fittedModel(b, name, market.Long, 0.99, returns)
			for day := 0; b.Loop(); day++ {
				e.Update(returns[day%1024])
				e.Forecast(0)
			}
		})
	}
}
