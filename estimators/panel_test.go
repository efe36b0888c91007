package estimators

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/tailwatch/tailwatch/market"
)

func TestSchedule(t *testing.T) {
	config := smallConfig(t, "hs", "garch-t", "riskmetrics", "gjr-evt", "caviar-sav")
	config.Levels = []float64{0.95}
	panel, returns := feed(t, config, nil), equity.simulate(1, 320)
	for day, r := range returns {
		seen := day + 1
		var got, want []string
		for _, refit := range panel.Update(r) {
			got = append(got, fmt.Sprint(refit.Model, refit.Side, refit.Level, refit.Converged, refit.Observations, len(refit.Parameters)))
		}
		if n := min(seen, 250); seen >= 150 && seen%50 == 0 {
			want = []string{
				fmt.Sprint(1, "", 0, true, n, 5),
				fmt.Sprint(3, "long", 0, true, n, 8), fmt.Sprint(3, "short", 0, true, n, 8),
				fmt.Sprint(4, "long", 0.95, true, n, 3), fmt.Sprint(4, "short", 0.95, true, n, 3),
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("return %d: refits are %q, want %q", seen, got, want)
		}
		if (panel.Forecasts() != nil) != (seen >= 150) || !slices.Equal(panel.Returns(), returns[max(seen-250, 0):seen]) {
			t.Fatalf("return %d: %d forecasts and %d returns", seen, len(panel.Forecasts()), len(panel.Returns()))
		}
	}
}

func TestLookbackCoversEveryWindow(t *testing.T) {
	config := configOf(t, "garch-t", "hs:window=1500", "hs:window=250")
	if got := config.Lookback(); got != 1500 {
		t.Errorf("lookback is %d, want 1500", got)
	}
	if config.Window = 0; config.Lookback() != 0 {
		t.Errorf("an expanding window looks back %d", config.Lookback())
	}
}

func TestFiguresDoNotDependOnNeighbours(t *testing.T) {
	returns := equity.simulate(2, 310)
	together := feed(t, smallConfig(t, someModels()...), returns).Forecasts()
	for i, name := range someModels() {
		for j, side := range bothSides {
			config := smallConfig(t, name)
			config.Sides = []market.Side{side}
			if alone := feed(t, config, returns).Forecasts(); !identical(alone, together[(2*i+j)*2:][:2]) {
				t.Errorf("%s, %s: alone %v, together %v", name, side, alone, together[(2*i+j)*2:][:2])
			}
		}
	}
}

func TestShortSideIsLongSideOfNegatedReturns(t *testing.T) {
	returns, config := equity.simulate(3, 310), smallConfig(t, allModels()...)
	plain, negated := feed(t, config, returns).Forecasts(), feed(t, config, times(-1, returns)).Forecasts()
	for i := range plain {
		nearForecast(t, config.Models[i/4].String(), negated[i^2], plain[i], 1, 1e-5)
	}
}

func TestForecastsScaleWithTheReturns(t *testing.T) {
	returns, config := equity.simulate(4, 310), smallConfig(t, allModels()...)
	plain := feed(t, config, returns).Forecasts()
	for _, factor := range []float64{0.001, 1e6} {
		for i, got := range feed(t, config, times(factor, returns)).Forecasts() {
			nearForecast(t, config.Models[i/4].String(), got, plain[i], factor, 1e-6)
		}
	}
}

func TestRecoversSimulatedParameters(t *testing.T) {
	for name, p := range map[string]process{
		"zero-garch-normal": {omega: 2e-6, alpha: 0.08, beta: 0.9},
		"garch-t":           {mu: 5e-4, omega: 2e-6, alpha: 0.08, beta: 0.9, nu: 5},
		"gjr-normal":        {mu: -5e-4, omega: 3e-6, alpha: 0.15, gamma: -0.1, beta: 0.85},
		"gjr-t":             equity,
	} {
		truth := map[string]float64{"mu": p.mu, "omega": p.omega, "alpha": p.alpha, "gamma": p.gamma, "beta": p.beta, "nu": p.nu}
		fit := fitOne(t, name, p.simulate(5, 20_000))
		for i, got := range fit.Parameters {
			want, stdError := truth[got.Name], fit.StdErrors[i]
			if !(math.Abs(got.Value-want) < 3.5*stdError && stdError < 0.25*math.Abs(want)) {
				t.Errorf("%s: %s is %g ± %g, want %g", name, got.Name, got.Value, stdError, want)
			}
			// The two kinds agree when the model is true.
			near(t, name+": robust error of "+got.Name, fit.RobustStdErrors[i], stdError, 0.2)
		}
	}
}

func TestPersistenceStaysBelowOne(t *testing.T) {
	returns := process{omega: 1e-4}.simulate(6, 1000)
	for day := range returns {
		returns[day] *= math.Exp(float64(day) / 100)
	}
	fit := fitOne(t, "zero-garch-normal", returns)
	near(t, "persistence of an exploding variance", fit.Parameters[1].Value+fit.Parameters[2].Value, 1-1e-6, 1e-12)
}

// naiveHistorical follows the definitions, with a sort and a bisection.
func naiveHistorical(losses []float64, percent int, linear bool) Forecast {
	slices.Sort(losses)
	n, level := len(losses), float64(percent)/100
	m, k := float64(n*(100-percent))/100, (n*(100-percent)+99)/100
	f := Forecast{VaR: losses[n-k], ES: (m - float64(k) + 1) * losses[n-k] / m}
	for _, loss := range losses[n-k+1:] {
		f.ES += loss / m
	}
	if i, hundredths := (n-1)*percent/100, (n-1)*percent%100; linear {
		f.VaR = losses[i] + float64(hundredths)/100*(losses[i+1]-losses[i])
	}
	low, high := losses[0], losses[n-1]
	for range 60 {
		f.Expectile = (low + high) / 2
		balance := 0.0
		for _, loss := range losses {
			balance += level*max(loss-f.Expectile, 0) - (1-level)*max(f.Expectile-loss, 0)
		}
		if balance > 0 {
			low = f.Expectile
		} else {
			high = f.Expectile
		}
	}
	return f
}

func TestHistoricalSimulationAgreesWithTheDefinition(t *testing.T) {
	config := configOf(t, "hs", "hs:quantile=linear:window=127")
	config.Sides, config.Levels, config.Window, config.MinHistory = bothSides, []float64{0.99, 0.9}, 100, 30
	panel, returns := feed(t, config, nil), equity.simulate(7, 300)
	for day := range returns {
		returns[day] = math.Round(returns[day]*2000) / 2000 // so that there are ties
		panel.Update(returns[day])
		for i, got := range panel.Forecasts() {
			window := returns[max(day+1-[]int{100, 127}[i/4], 0) : day+1]
			want := naiveHistorical(times(bothSides[i/2%2].Loss(1), window), []int{99, 90}[i%2], i >= 4)
			nearForecast(t, fmt.Sprint("day ", day, ", forecast ", i), got, want, 1, 1e-12)
		}
	}
}

func TestLargestReturnAgreesWithAScan(t *testing.T) {
	config := configOf(t, "hs")
	config.Window = 7
	panel := feed(t, config, nil)
	for _, r := range equity.simulate(8, 500) {
		panel.Update(math.Round(100 * r))
		window := panel.Returns()
		if got, want := panel.windows[0].largest, max(slices.Max(window), -slices.Min(window)); got != want {
			t.Fatalf("largest of %v is %g", window, got)
		}
	}
}

func TestReturnsThatAreNotFiniteAreIgnored(t *testing.T) {
	returns, config := equity.simulate(9, 200), smallConfig(t, "hs", "garch-t")
	spoilt := slices.Insert(slices.Clone(returns), 170, math.NaN(), math.Inf(-1))
	if !identical(feed(t, config, spoilt).Forecasts(), feed(t, config, returns).Forecasts()) {
		t.Error("they changed the forecasts")
	}
}

// quietPanel has a full window and is not due to refit.
func quietPanel(t testing.TB, returns []float64, names ...string) *Panel {
	t.Helper()
	config := configOf(t, names...)
	config.MinHistory, config.RefitEvery = 1000, math.MaxInt32
	return feed(t, config, returns[:1001])
}

// The count is of the whole process, and the runtime allocates at random moments, as when
// it caches a type assertion. An allocation of the panel's shows in each identical trial.
func TestNoAllocationBetweenRefits(t *testing.T) {
	returns := equity.simulate(10, 1300)
	var counts []float64
	for len(counts) < 10 && !slices.Contains(counts, 0) {
		panel, state := quietPanel(t, returns, allModels()...), make([]byte, 0, 1<<16)
		counts = append(counts, testing.AllocsPerRun(1, func() {
			for _, r := range returns[1001:] {
				panel.Update(r)
				state = panel.AppendState(state[:0])
			}
		}))
	}
	if !slices.Contains(counts, 0) {
		t.Errorf("every trial allocated: %v", counts)
	}
}

func TestSavingAllocatesOnce(t *testing.T) {
	panel := quietPanel(t, equity.simulate(10, 1001), defaultModels...)
	if allocations := testing.AllocsPerRun(10, func() { panel.AppendState(nil) }); allocations != 1 {
		t.Errorf("%g allocations", allocations)
	}
}

func BenchmarkUpdate(b *testing.B) {
	returns := equity.simulate(11, 4096)
	panel := quietPanel(b, returns, defaultModels...)
	b.ReportAllocs()
	for day := 0; b.Loop(); day++ {
		panel.Update(returns[day%len(returns)])
	}
}

// BenchmarkRefit times the 20 days from one refit to the next.
func BenchmarkRefit(b *testing.B) {
	returns := equity.simulate(12, 20_000)
	for _, name := range defaultModels {
		b.Run(name, func(b *testing.B) {
			panel := feed(b, configOf(b, name), returns[:1000])
			b.ReportAllocs()
			for day := 1000; b.Loop(); day = (day + 20) % len(returns) {
				for _, r := range returns[day : day+20] {
					panel.Update(r)
				}
			}
		})
	}
}

// BenchmarkRestore also reports the sizes of a panel and of its state.
func BenchmarkRestore(b *testing.B) {
	source := quietPanel(b, equity.simulate(13, 1001), defaultModels...)
	state := source.AppendState(nil)
	restore := func() *Panel {
		panel := feed(b, source.config, nil)
		if err := panel.Restore(state, source.Returns()); err != nil {
			b.Fatal(err)
		}
		return panel
	}
	for b.Loop() {
		restore()
	}
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties the pools
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	panels, before := make([]*Panel, 500), heap()
	for i := range panels {
		panels[i] = restore()
		panels[i].Update(0.01)
	}
	b.ReportMetric((heap()-before)/float64(len(panels)), "B/panel")
	b.ReportMetric(float64(len(state)), "B/state")
	runtime.KeepAlive(panels)
}
