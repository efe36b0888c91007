package power

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tailwatch/tailwatch/estimators"
)

func run(t *testing.T, study Study) []Rates {
	t.Helper()
	rates, err := study.Run(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return rates
}

// Lincovil and Chiann's table: 1,000 days of historical simulation, at the 10% level.
func TestPublishedPower(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates 1,600 backtests")
	}
	model, _ := estimators.Parse("hs:quantile=linear")
	for _, c := range []struct {
		process int
		level   float64
		want    [4]float64
	}{
		{1, 0.99, [4]float64{0.780, 0.827, 0.871, 0.940}},
		{1, 0.95, [4]float64{0.971, 0.968, 0.864, 0.993}},
		{2, 0.99, [4]float64{0.780, 0.814, 0.849, 0.841}},
		{2, 0.95, [4]float64{0.939, 0.928, 0.814, 0.944}},
	} {
		study := Study{
			Process: Processes()[c.process], Days: 1000, Runs: 400, Levels: []float64{c.level}, Significance: 0.1,
			Tests: []string{"gmm3", "gmm5", "logit", "gvar"}, Model: model, Window: 250, SkipSize: true, Seed: 1,
		}
		for i, got := range run(t, study) {
			t.Logf("%s at %g, %s: %.3f, published %.3f", study.Process.Name, c.level, got.Test, got.Power, c.want[i])
			if math.Abs(got.Power-c.want[i]) > 0.08 {
				t.Error("that is more than 0.08 away")
			}
		}
	}
}

func TestAnUnderstatedESIsCaughtByTheTestsOfESAlone(t *testing.T) {
	study := Study{
		Process: Processes()[2], Days: 1000, Runs: 200, Levels: []float64{0.975}, Significance: 0.05,
		Tests: []string{"kupiec", "z1", "righi_ceretta", "du_escanciano"}, UnderstateES: 0.12, Seed: 1,
	}
	rates := run(t, study)
	if rates[0].Power != rates[0].Size {
		t.Errorf("VaR is right, and yet %+v", rates[0])
	}
	for _, got := range rates[1:] {
		if got.Size > 0.1 || got.Power < 0.5 {
			t.Errorf("got %+v", got)
		}
	}
}

func TestTheNGARCHHasItsUnconditionalVariance(t *testing.T) {
	returns := Processes()[0].simulate(1_000_000, rand.New(rand.NewPCG(1, 1))).returns
	// 3.9683e-6 / (1 - 0.1(1 + 0.5²) - 0.85) is a volatility of 20% a year.
	if got := stat.StdDev(returns, nil) * math.Sqrt(252); math.Abs(got-0.2) > 0.01 {
		t.Errorf("the volatility is %g", got)
	}
}
