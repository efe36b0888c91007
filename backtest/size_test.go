package backtest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// atFivePercent is the smallest simulation whose test at 5% is exact.
func atFivePercent(seed int) Options { return Options{Seed: uint64(seed), Draws: 19, StopAt: 2} }

func requireFivePercent(t *testing.T, name string, rejected, runs int) {
	t.Helper()
	if deviation := math.Sqrt(0.05 * 0.95 * float64(runs)); runs < 200 || math.Abs(float64(rejected)-0.05*float64(runs)) > 3.3*deviation {
		t.Errorf("%s rejects %d of %d correct samples", name, rejected, runs)
	}
}

func TestSimulatedTestsRejectFivePercentOfCorrectForecasts(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates 4,000 samples")
	}
	// One shared null of 19 draws would be exact only on average over such nulls.
	shared := []string{"tuff", "tbf", "gmm3", "gmm5", "weibull"}
	own := []string{"dq", "logit", "gvar", "gvar_logit", "gvar_probit", "z1", "z2", "righi_ceretta", "gain_loss"}
	for level, n := range map[float64]int{0.99: 250, 0.95: 200} {
		rejected, runs := map[string]int{}, map[string]int{}
		count := func(name string, result Result) {
			if result.PValue != nil {
				runs[name]++
			}
			if result.Rejects(0.05) {
				rejected[name]++
			}
		}
		for seed := range 2000 {
			s := correct(uint64(seed), n, level)
			for _, results := range []map[string]Result{mustRun(t, s, atFivePercent(seed), own...), mustRun(t, s, Options{Seed: uint64(seed)}, shared...)} {
				for name, result := range results {
					count(name, result)
				}
			}
			result, _ := Multilevel([]Sample{correct(uint64(seed), n, 0.99), correct(uint64(seed), n, 0.95)}, 5, Options{Seed: uint64(seed)})
			count("multilevel", result)
		}
		for _, name := range slices.Concat(shared, own, []string{"multilevel"}) {
			requireFivePercent(t, name, rejected[name], runs[name])
		}
		t.Logf("at %g: rejected %v of %v", level, rejected, runs)
	}
}

func TestShortfallTestsRejectOnlyAnESThatIsTooLow(t *testing.T) {
	names := []string{"z1", "z2", "righi_ceretta", "mcneil_frey", "du_escanciano"}
	for factor, tooLow := range map[float64]bool{4: true, 0.25: false} {
		for _, ownLaw := range []bool{true, false} {
			s := correct(1, 5000, 0.95)
			for _, day := range s.Violations() { // VaR stays right
				s.Loss[day] = s.VaR[day] + factor*(s.Loss[day]-s.VaR[day])
			}
			if !ownLaw {
				s.Laws, s.Sigma = nil, nil
			}
			for name, got := range mustRun(t, s, Options{Draws: 199}, names...) {
				if tooLow && !got.Rejects(0.01) || !tooLow && *got.PValue < 0.5 {
					t.Errorf("excesses times %g: %s has the p-value %g by %s", factor, name, *got.PValue, got.Method)
				}
			}
		}
	}
}

func TestGainLossZones(t *testing.T) {
	for factor, want := range map[float64]string{1.15: "green", 0.85: "green", 1.17: "yellow", 0.65: "yellow", 1.37: "red", 0.63: "red"} {
		s := Sample{Level: 0.99, Loss: make([]float64, 1000), Expectile: slices.Repeat([]float64{1}, 1000)}
		s.Loss[0] = 1 + 999/(99*factor)
		if got := mustRun(t, s, quick, "gain_loss")["gain_loss"]; string(got.Zone) != want {
			t.Errorf("a ratio of %g times the right one is %q", factor, got.Zone)
		}
		s.Loss, s.Expectile = s.Loss[:999], s.Expectile[:999]
		if got := mustRun(t, s, quick, "gain_loss")["gain_loss"]; got.Zone != "" {
			t.Errorf("999 days have the zone %q", got.Zone)
		}
	}
}

func TestRareNullSamplesHaveTheRightCounts(t *testing.T) {
	const n, p, draws = 30, 0.02, 20_000 // two violations are rare, so they are placed and not waited for
	null, twos, onFirstDay := newNullHits(n, p, 2, seeded(1, "")), 0.0, 0.0
	for range draws {
		hits := null.next()
		if len(hits) == 2 {
			twos++
		}
		if hits[0] == 0 {
			onFirstDay++
		}
	}
	twoOrMore := 1 - math.Pow(1-p, n) - n*p*math.Pow(1-p, n-1)
	within(t, "the share with two", new(twos/draws), n*(n-1)/2*p*p*math.Pow(1-p, n-2)/twoOrMore, 0.01)
	within(t, "the share on the first day", new(onFirstDay/draws), p*(1-math.Pow(1-p, n-1))/twoOrMore, 0.006)
}

// daysToFire gives up after a limit.
func daysToFire(random *rand.Rand, d *Detector, rate float64, limit int) int {
	for day := 1; day <= limit; day++ {
		loss := 0.0
		if random.Float64() < rate {
			loss = 2
		}
		if _, fired := d.ObserveVaR(loss, 1, 0.99, DefaultThreshold); fired {
			return day
		}
	}
	return limit + 1
}

func TestDetectorsFalseAlarmsAndDelay(t *testing.T) {
	const years = 20_000
	random, alarms := seeded(1, "detector"), 0.0
	var d Detector
	var delays []int
	for year := range years {
		for left := 250; ; alarms++ {
			if left -= daysToFire(random, &d, 0.01, left); left < 0 {
				break
			}
		}
		if year%5 == 0 {
			delays = append(delays, daysToFire(random, new(d), 0.05, 5000))
		}
	}
	slices.Sort(delays)
	t.Logf("%.2f%% false alarms a year, and a median delay of %d days", 100*alarms/years, delays[len(delays)/2])
	within(t, "the yearly rate of false alarms", new(alarms/years), 0.017, 0.003)
	within(t, "the median delay", new(float64(delays[len(delays)/2])), 96, 5)
}

func TestDetectorOfShortfallByHand(t *testing.T) {
	var d Detector
	evidence, fired := d.ObserveES(3, 1, 2, 0.99, 10) // e = 200, at stakes of 1, 3 and 7 in 99
	within(t, "the evidence", &evidence, 1+199*11.0/3/99, 1e-12)
	before := d
	if _, again := d.ObserveES(1000, 1, 1, 0.99, 10); fired || again || d != before {
		t.Error("it fired early, or did not skip a day whose ES is its VaR")
	}
	if _, fired := d.ObserveES(3, 1, 2, 0.99, 10); !fired || d != (Detector{}) {
		t.Errorf("it did not fire and start again: %v", d)
	}
}
