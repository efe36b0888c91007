package validation

import (
	"math"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/backtest"
)

const (
	// Significance is the level of each finding. One that rests on two tests gives each half.
	Significance = 0.05
	// NoFault is the verdict when no test finds one.
	NoFault = "no fault found"
	// tooFewDays is said in its place when under two violations are expected.
	tooFewDays = "too few days to tell"
	// noVariation is said of a stale series, on which no forecast could be violated at its rate.
	noVariation = "the loss never varies"
)

// mainTests are those that a verdict reads. The last judges only forecasts with no VaR.
var mainTests = []string{"binomial", "kupiec", "independence", "weibull", "dq", "z1", "z2", "gain_loss"}

// verdict puts a sample's main tests into words.
func verdict(tests map[string]backtest.Result, sample backtest.Sample) string {
	due := expected(len(sample.Loss), sample.Level)
	if due >= 2 && slices.Min(sample.Loss) == slices.Max(sample.Loss) && len(sample.Violations()) == 0 {
		return noVariation
	}
	var found findings
	if sample.VaR != nil {
		found.ofVaR(tests, sample, due)
	} else {
		found.ofExpectile(tests["gain_loss"], sample.Level, due)
	}
	found.note(len(found) == 0 && due < 2, tooFewDays)
	found.note(len(found) == 0, NoFault)
	return strings.Join(found, "; ")
}

type findings []string

func (f *findings) note(found bool, finding string) {
	if found {
		*f = append(*f, finding)
	}
}

func (f *findings) ofVaR(tests map[string]backtest.Result, sample backtest.Sample, due float64) {
	hits, n := sample.Violations(), len(sample.Loss)
	half := func(test string) bool { return tests[test].Rejects(Significance / 2) }
	// Kupiec's chi-square is poor for a handful of violations, and the binomial test is exact.
	tooMany := tests["binomial"].Rejects(Significance)
	tooFew := tests["kupiec"].Rejects(Significance) && float64(len(hits)) < due && due >= 3
	f.note(tooMany, "too many violations")
	f.note(tooFew, "too few violations")
	// Both tests of dependence are two-sided: they reject violations that keep apart too.
	f.note(half("independence") && oftenConsecutive(hits, n) || half("weibull") && hazardFalls(hits, n), "violations cluster")
	f.note(len(*f) == 0 && (half("independence") || half("weibull")), "violations are too evenly spaced")
	f.note(len(*f) == 0 && tests["dq"].Rejects(Significance), "violations are predictable")
	// Too many violations make z2 reject even a right ES. With too few, those that
	// are left say little of the mean of the whole tail.
	f.note(half("z1") && !tooFew || half("z2") && !tooMany, "ES is too low")
	f.note(half("z1") && tooFew, "violations are larger than ES")
}

func (f *findings) ofExpectile(ratio backtest.Result, level, due float64) {
	f.note(ratio.PValue == nil && due >= 2, ratio.Reason)
	if ratio.Rejects(Significance) {
		f.note(*ratio.Statistic < level/(1-level), "the expectile is too low")
		f.note(*ratio.Statistic > level/(1-level), "the expectile is too high")
	}
}

// oftenConsecutive reports whether more violations follow another than their rate explains.
func oftenConsecutive(hits []int, n int) bool {
	pairs := 0
	for i := 1; i < len(hits); i++ {
		if hits[i] == hits[i-1]+1 {
			pairs++
		}
	}
	return pairs*n > len(hits)*(len(hits)-1)
}

// hazardFalls reports whether the best Weibull shape of the waits is below 1,
// which is where the concave profile likelihood slopes down at 1.
func hazardFalls(hits []int, n int) bool {
	var days, weightedLogs, logs float64
	add := func(wait int) float64 {
		log := math.Log(float64(max(wait, 1)))
		days, weightedLogs = days+float64(wait), weightedLogs+float64(wait)*log
		return log
	}
	for i := 1; i < len(hits); i++ {
		logs += add(hits[i] - hits[i-1])
	}
	if hits[0] > 0 { // the waits at both ends are censored
		add(hits[0] + 1)
	}
	add(n - 1 - hits[len(hits)-1])
	return float64(len(hits)-1)*(1-weightedLogs/days)+logs < 0
}
