package validation

import (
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
)

// mainTests are those that a verdict reads. The last judges only forecasts with no VaR.
var mainTests = []string{"binomial", "kupiec", "independence", "weibull", "dq", "z1", "z2", "gain_loss"}

// verdict puts the main tests into words.
func verdict(tests map[string]backtest.Result, tested Count, level float64) string {
	either := func(first, second string) bool {
		return tests[first].Rejects(Significance/2) || tests[second].Rejects(Significance/2)
	}
	var findings []string
	note := func(found bool, finding string) {
		if found {
			findings = append(findings, finding)
		}
	}
	due := expected(tested.Observations, level)
	// Kupiec's chi-square is poor for a handful of violations, and the binomial test is exact.
	note(tests["binomial"].Rejects(Significance), "too many violations")
	note(tests["kupiec"].Rejects(Significance) && float64(tested.Violations) < due && due >= 3, "too few violations")
	note(either("independence", "weibull") && tests["weibull"].PValue != nil, "violations cluster")
	note(len(findings) == 0 && tests["dq"].Rejects(Significance), "violations are predictable")
	note(either("z1", "z2"), "ES is too low")
	if ratio := tests["gain_loss"]; tests["binomial"].PValue == nil && ratio.Rejects(Significance) {
		note(*ratio.Statistic < level/(1-level), "the expectile is too low")
		note(*ratio.Statistic > level/(1-level), "the expectile is too high")
	}
	note(len(findings) == 0 && due < 2, tooFewDays)
	note(len(findings) == 0, NoFault)
	return strings.Join(findings, "; ")
}
