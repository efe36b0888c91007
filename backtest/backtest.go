// Package backtest judges forecasts of Value at Risk, Expected Shortfall and
// expectiles against the losses that followed them.
//
// Losses and forecasts are positive, and a violation is a loss strictly above
// VaR. Every test gives a value or a reason, whatever the sample. Simulated
// p-values repeat for a seed.
package backtest

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailwatch/tailwatch/capital"
)

// Sample holds one level's forecasts. Each slice has an entry a day, oldest
// first, or is nil if the forecaster gave no such figure.
type Sample struct {
	// Level is the confidence, as in 0.99.
	Level float64
	Loss  []float64

	VaR, ES, Expectile []float64
	// Sigma is the forecast's standard deviation.
	Sigma []float64
	// Laws and TailDeviation, the standard deviation of the loss beyond VaR, go
	// together. Without them, tests of ES assume a generalised Pareto tail.
	Laws          []Law
	TailDeviation []float64
}

// Law is the forecast distribution of one day's loss.
type Law interface {
	// Survival returns the probability of a loss of x or more.
	Survival(x float64) float64
	// Exceeded returns the loss that is reached with probability p.
	Exceeded(p float64) float64
	Draw(random *rand.Rand) float64
}

// Options are the same for any sample. The zero value is ready for use.
type Options struct {
	Seed uint64
	// Draws is the most that a simulation makes; 0 means 9,999.
	Draws int
	// StopAt ends a simulation once so many draws are beyond the statistic; 0 means 100.
	StopAt int
}

// Result is the outcome of a test. Its figures are nil where Reason says why.
type Result struct {
	Statistic *float64 `json:"statistic"`
	PValue    *float64 `json:"p_value"`
	// AsymptoticPValue accompanies a simulated PValue, where there is one.
	AsymptoticPValue *float64 `json:"asymptotic_p_value,omitempty"`
	// Method says how PValue was found, and Draws from how many simulated samples.
	Method string `json:"method,omitempty"`
	Draws  int    `json:"draws,omitempty"`
	// Zone is given by the gain-loss test alone.
	Zone   capital.Zone `json:"zone,omitempty"`
	Reason string       `json:"reason,omitempty"`
}

// Rejects reports whether the test has a p-value at or below a significance level.
func (r Result) Rejects(significance float64) bool {
	return r.PValue != nil && *r.PValue <= significance
}

func because(format string, args ...any) Result { return Result{Reason: fmt.Sprintf(format, args...)} }

// A figure is what a test judges.
type figure int

const (
	ofVaR figure = iota
	ofES
	ofExpectile
)

var tests = []struct {
	name  string
	needs figure
	run   func(*run) Result
}{
	{"binomial", ofVaR, (*run).binomial},
	{"kupiec", ofVaR, (*run).kupiec},
	{"independence", ofVaR, (*run).independence},
	{"conditional_coverage", ofVaR, (*run).conditionalCoverage},
	{"tuff", ofVaR, (*run).firstFailure},
	{"tbf", ofVaR, (*run).betweenFailures},
	{"dq", ofVaR, (*run).dynamicQuantile},
	{"gmm3", ofVaR, func(r *run) Result { return r.gmm(3) }},
	{"gmm5", ofVaR, func(r *run) Result { return r.gmm(5) }},
	{"logit", ofVaR, (*run).logit},
	{"weibull", ofVaR, (*run).weibull},
	{"gvar", ofVaR, func(r *run) Result { return r.geometricVaR(logLink{}) }},
	{"gvar_logit", ofVaR, func(r *run) Result { return r.geometricVaR(logitLink{}) }},
	{"gvar_probit", ofVaR, func(r *run) Result { return r.geometricVaR(probitLink{}) }},
	{"z1", ofES, (*run).z1},
	{"z2", ofES, (*run).z2},
	{"righi_ceretta", ofES, (*run).righiCeretta},
	{"mcneil_frey", ofES, (*run).mcNeilFrey},
	{"du_escanciano", ofES, (*run).duEscanciano},
	{"gain_loss", ofExpectile, (*run).gainLoss},
}

// Tests lists the names that Run takes.
func Tests() []string {
	names := make([]string, len(tests))
	for i, test := range tests {
		names[i] = test.name
	}
	return names
}

// run is one sample under test.
type run struct {
	Sample
	options Options
	n       int
	p       float64
	// hits holds the days of the violations, from 0.
	hits []int
	// name and random are those of the test in hand.
	name   string
	random *rand.Rand
	// tail is shared by the tests of ES.
	tail *tail
}

// Run makes the named tests, or all of them. A test's result does not depend on
// which others are made.
func Run(sample Sample, options Options, names ...string) (map[string]Result, error) {
	if err := sample.check(); err != nil {
		return nil, err
	}
	for _, name := range names {
		if !slices.Contains(Tests(), name) {
			return nil, fmt.Errorf("there is no test %q: choose from %q", name, Tests())
		}
	}
	r := &run{Sample: sample, options: options, n: len(sample.Loss), p: tailProbability(sample.Level), hits: sample.Violations()}
	results := map[string]Result{}
	for _, test := range tests {
		if len(names) > 0 && !slices.Contains(names, test.name) {
			continue
		}
		r.name, r.random = test.name, seeded(options.Seed, test.name)
		if lacks := sample.lacks(test.needs); lacks != "" {
			results[test.name] = because("the forecasts have no %s", lacks)
		} else {
			results[test.name] = finished(test.run(r))
		}
	}
	return results, nil
}

// finished keeps what JSON cannot hold out of a result.
func finished(result Result) Result {
	for _, x := range []*float64{result.Statistic, result.PValue, result.AsymptoticPValue} {
		if x != nil && !finite(*x) {
			return because("the statistic is too large to represent: check the sample for a wrong unit")
		}
	}
	return result
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// tailProbability is 1 - level, without the error that puts 1 - 0.99 above 0.01.
func tailProbability(level float64) float64 { return math.Round((1-level)*1e15) / 1e15 }

func (s Sample) lacks(needed figure) string {
	switch {
	case needed == ofExpectile && s.Expectile == nil:
		return "expectile"
	case needed != ofExpectile && s.VaR == nil:
		return "VaR"
	case needed == ofES && s.ES == nil:
		return "ES"
	}
	return ""
}

func (s Sample) check() error {
	n := len(s.Loss)
	switch {
	case !(s.Level > 0.5 && s.Level < 1-1e-9):
		return fmt.Errorf("level %g is not above 0.5 and below 1: write 99%% as 0.99", s.Level)
	case n == 0:
		return errors.New("there are no days to judge")
	case s.Laws != nil && (len(s.Laws) != n || len(s.TailDeviation) != n):
		return fmt.Errorf("there are %d losses, %d laws and %d tail deviations: give one of each a day", n, len(s.Laws), len(s.TailDeviation))
	}
	names := []string{"Loss", "VaR", "ES", "Expectile", "Sigma"}
	for i, column := range [][]float64{s.Loss, s.VaR, s.ES, s.Expectile, s.Sigma} {
		if column != nil && len(column) != n {
			return fmt.Errorf("there are %d losses and %d of %s: give one a day", n, len(column), names[i])
		}
		if day := slices.IndexFunc(column, func(x float64) bool { return !finite(x) }); day >= 0 {
			return fmt.Errorf("%s is %g on day %d: leave that day out", names[i], column[day], day+1)
		}
	}
	return nil
}

// Violations lists the days, from 0, whose loss is above VaR.
func (s Sample) Violations() (days []int) {
	for day := range min(len(s.VaR), len(s.Loss)) {
		if s.Loss[day] > s.VaR[day] {
			days = append(days, day)
		}
	}
	return days
}

// Zone is Basel's traffic light for a sample of any size and level: yellow from
// the first count whose binomial CDF reaches 0.95, and red from 0.9999. No
// violations are always green.
func Zone(violations, days int, level float64) capital.Zone {
	switch cdf := (distuv.Binomial{N: float64(days), P: tailProbability(level)}).CDF(float64(violations)); {
	case violations == 0 || cdf < 0.95:
		return capital.Green
	case cdf < 0.9999:
		return capital.Yellow
	}
	return capital.Red
}
