package backtest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// normalLaw is a loss with mean zero and this deviation.
type normalLaw float64

func (s normalLaw) Survival(x float64) float64     { return distuv.UnitNormal.CDF(-x / float64(s)) }
func (s normalLaw) Exceeded(p float64) float64     { return -float64(s) * distuv.UnitNormal.Quantile(p) }
func (s normalLaw) Draw(random *rand.Rand) float64 { return float64(s) * random.NormFloat64() }

// correct returns right forecasts at 95% or 99% for normal losses of wandering variance.
func correct(seed uint64, n int, level float64) Sample {
	random, p := rand.New(rand.NewPCG(seed, 7)), 1-level
	quantile := distuv.UnitNormal.Quantile(level)
	shortfall := distuv.UnitNormal.Prob(quantile) / p
	expectile := map[float64]float64{0.95: 1.140171, 0.99: 1.717437}[level]
	s, logSigma := Sample{Level: level}, 0.0
	for range n {
		logSigma = 0.97*logSigma + 0.08*random.NormFloat64()
		sigma := 0.01 * math.Exp(logSigma)
		s.Loss, s.Sigma, s.Laws = append(s.Loss, sigma*random.NormFloat64()), append(s.Sigma, sigma), append(s.Laws, normalLaw(sigma))
		s.VaR, s.ES, s.Expectile = append(s.VaR, sigma*quantile), append(s.ES, sigma*shortfall), append(s.Expectile, sigma*expectile)
		s.TailDeviation = append(s.TailDeviation, sigma*math.Sqrt(1+quantile*shortfall-shortfall*shortfall))
	}
	return s
}

// violatedOn has a constant VaR, and violations on some days.
func violatedOn(n int, level float64, days ...int) Sample {
	s := Sample{Level: level, Loss: make([]float64, n), VaR: slices.Repeat([]float64{1}, n)}
	for _, day := range days {
		s.Loss[day] = 2
	}
	return s
}

// clustered forecasts the average risk of a sample whose risk wanders.
func clustered(seed uint64, n int, level float64) Sample {
	s := correct(seed, n, level)
	for day := range s.VaR {
		s.VaR[day] = 0.9 * math.Sqrt(s.VaR[day]*s.VaR[max(day-40, 0)]) * math.Pow(s.Sigma[day]/0.01, -0.7)
	}
	return Sample{Level: level, Loss: s.Loss, VaR: s.VaR}
}

func upTo(n, step int) (days []int) {
	for day := 0; day < n; day += step {
		days = append(days, day)
	}
	return days
}

// quick is for tests of a statistic alone.
var quick = Options{Draws: 1}

func mustRun(t testing.TB, s Sample, options Options, names ...string) map[string]Result {
	t.Helper()
	results, err := Run(s, options, names...)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func within(t testing.TB, what string, got *float64, want, tolerance float64) {
	t.Helper()
	if got == nil {
		t.Errorf("%s has no value, want %.8g", what, want)
	} else if !(math.Abs(*got-want) <= tolerance) {
		t.Errorf("%s is %.8g, want %.8g", what, *got, want)
	}
}
