// Package power estimates by simulation how often each backtest rejects right
// forecasts, which is its size, and wrong ones, which is its power.
package power

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/backtest"
	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/progress"
	"github.com/tailwatch/tailwatch/internal/validation"
	"github.com/tailwatch/tailwatch/market"
)

const (
	multilevel = "multilevel"
	lags       = 5
)

// Tests lists the names that a Study takes.
func Tests() []string { return append(backtest.Tests(), multilevel) }

// Study says what to simulate.
type Study struct {
	Process    Process
	Days, Runs int
	// Levels holds the level tested, and any more for the multilevel test.
	Levels       []float64
	Significance float64
	Tests        []string
	Seed         uint64

	// The wrong forecasts are the true ones less these shares, if either is set:
	// of every figure, or of ES alone.
	UnderstateRisk, UnderstateES float64
	// Otherwise they are Model's, fitted on Window returns.
	Model  estimators.Model
	Window int
	// SkipSize leaves the right forecasts out.
	SkipSize bool
}

// Rates holds the shares of all runs in which a test rejected. A run in which it
// had no value, as for lack of violations, counts as no rejection.
type Rates struct {
	Test  string  `json:"test"`
	Size  float64 `json:"size"`
	Power float64 `json:"power"`
	// Undefined is the share of the wrong forecasts' runs that had no value.
	Undefined float64 `json:"undefined"`
}

// Check says what is wrong with the shares, which depends on the process.
func (s Study) Check() error {
	for _, level := range s.Levels {
		if f := s.Process.loss.Forecast(level); s.UnderstateES >= 1-f.VaR/f.ES {
			return fmt.Errorf("at %g this process's VaR is only %.3f below its ES, and ES cannot be less: give a smaller share, or lower both with --understate", level, 1-f.VaR/f.ES)
		}
	}
	return nil
}

// Run simulates on all cores, and gives its bar a step for each run.
func (s Study) Run(ctx context.Context, bar *progress.Bar) ([]Rates, error) {
	counts := make([]struct{ size, power, undefined int }, len(s.Tests))
	var mu sync.Mutex
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for run := 0; run < s.Runs && ctx.Err() == nil; run++ {
		group.Go(func() error {
			right, wrong, err := s.once(ctx, rand.New(rand.NewPCG(s.Seed, uint64(run))))
			mu.Lock()
			defer mu.Unlock()
			for i, test := range s.Tests {
				c := &counts[i]
				c.size, c.power = c.size+oneIf(right[test].Rejects(s.Significance)), c.power+oneIf(wrong[test].Rejects(s.Significance))
				c.undefined += oneIf(wrong[test].PValue == nil)
			}
			bar.Add(1)
			return err
		})
	}
	err, runs, rates := group.Wait(), float64(s.Runs), make([]Rates, len(counts))
	for i, c := range counts {
		rates[i] = Rates{s.Tests[i], float64(c.size) / runs, float64(c.power) / runs, float64(c.undefined) / runs}
	}
	return rates, err
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func (s Study) once(ctx context.Context, random *rand.Rand) (right, wrong map[string]backtest.Result, err error) {
	path, seed := s.Process.simulate(s.Window+s.Days, random), random.Uint64()
	if !s.SkipSize {
		if right, err = s.test(s.known(path, 0, 0), seed); err != nil {
			return nil, nil, err
		}
	}
	samples := s.known(path, s.UnderstateRisk, s.UnderstateES)
	if s.UnderstateRisk == 0 && s.UnderstateES == 0 {
		if samples, err = s.modelled(ctx, path); err != nil {
			return nil, nil, err
		}
	}
	wrong, err = s.test(samples, seed)
	return right, wrong, err
}

func (s Study) known(p path, riskShare, shortfallShare float64) (samples []backtest.Sample) {
	for _, level := range s.Levels {
		samples = append(samples, newForecaster(s.Process.loss, level, riskShare, shortfallShare).sample(p, s.Days))
	}
	return samples
}

func (s Study) modelled(ctx context.Context, p path) (samples []backtest.Sample, err error) {
	rolling := validation.Rolling{Horizon: 1, Config: estimators.Config{
		Sides: []market.Side{market.Long}, Levels: s.Levels, Window: s.Window, MinHistory: s.Window, RefitEvery: engine.DefaultSettings().RefitEvery,
	}}
	tracks, err := rolling.Roll(ctx, pricefile.Series{Returns: p.returns}, s.Model, func() {})
	for _, track := range tracks {
		samples = append(samples, track.Sample)
	}
	return samples, err
}

// test draws only enough to decide: with 10/significance - 1 draws a Monte Carlo
// test is exact, and its eleventh draw beyond the statistic settles it. Nulls that
// all runs share get the full number, since their error would not average out.
func (s Study) test(samples []backtest.Sample, seed uint64) (results map[string]backtest.Result, err error) {
	results = map[string]backtest.Result{}
	brief := backtest.Options{Seed: seed, Draws: int(math.Ceil(10/s.Significance-1e-9)) - 1, StopAt: 11}
	for _, group := range []struct {
		shared  bool
		options backtest.Options
	}{{false, brief}, {true, backtest.Options{Seed: seed}}} {
		names := slices.DeleteFunc(slices.Clone(s.Tests), func(name string) bool {
			return name == multilevel || slices.Contains([]string{"tuff", "tbf", "gmm3", "gmm5", "weibull"}, name) != group.shared
		})
		if len(names) == 0 {
			continue
		}
		found, err := backtest.Run(samples[0], group.options, names...)
		if err != nil {
			return nil, err
		}
		maps.Copy(results, found)
	}
	if slices.Contains(s.Tests, multilevel) {
		results[multilevel], err = backtest.Multilevel(samples, lags, backtest.Options{Seed: seed})
	}
	return results, err
}
