package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/backtest"
	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/seed"
	"github.com/tailwatch/tailwatch/market"
)

// reviewEvery is the judged days between a model's backtests.
const reviewEvery = 60

var reviewTests = []string{"binomial", "kupiec", "independence", "conditional_coverage", "z2"}

func (a alarm) finding(slots []slot, date market.Date, threshold float64) Finding {
	slot, what := slots[a.Slot], map[string]string{varAlarm: "VaR has been violated too often", esAlarm: "losses beyond VaR have been above what ES allows"}[a.Kind]
	return Finding{date, &events.Health{
		Model: slot.model, Primary: slot.primary, Side: slot.side, Level: slot.level, Kind: a.Kind, Evidence: a.Evidence,
		Detail: fmt.Sprintf("%s: the evidence is %.4g, and the threshold %g", what, a.Evidence, threshold),
	}}
}

// reviews gives the backtests that are due after a day. Reading the history takes
// about ten pages, once in 60 days.
func (s *Series) reviews(today day, standing []figures) (findings []Finding, err error) {
	slots := s.slots()
	var samples []backtest.Sample
	for i, slot := range slots {
		_, judged := trialOf(i, slot, today, standing)
		if first := i == 0 || slots[i-1].model != slot.model; !first || !judged || s.head.Tally.Scores[i].Judged%reviewEvery != 0 {
			continue
		}
		if samples == nil {
			days, err := s.latestDays(capital.BacktestDays + 1)
			if err != nil {
				return nil, err
			}
			samples = s.samples(days)
		}
		event := &events.Backtest{Model: slot.model, Primary: slot.primary, Results: []events.BacktestResult{}}
		for ; i < len(slots) && slots[i].model == slot.model; i++ {
			if result, ok := review(samples[i], slots[i].side, seed.Of(s.head.Name, slot.model, today.Quote.Date)); ok {
				event.Results = append(event.Results, result)
			}
		}
		findings = append(findings, Finding{today.Quote.Date, event})
	}
	return findings, nil
}

// latestDays returns up to so many days that count, oldest first.
func (s *Series) latestDays(count int) (latest []day, err error) {
	for page := len(s.history.index); page >= 0 && len(latest) < count; page-- {
		days, err := s.daysOf(page)
		if err != nil {
			return nil, err
		}
		for _, d := range slices.Backward(days) {
			if len(latest) < count && s.plan.flaw(d.Quote) == nil {
				latest = append(latest, d)
			}
		}
	}
	slices.Reverse(latest)
	return latest, nil
}

// samples holds each slot's last 250 days against their forecasts.
func (s *Series) samples(days []day) []backtest.Sample {
	slots := s.slots()
	samples := make([]backtest.Sample, len(slots))
	for at := max(len(days)-capital.BacktestDays, 0); at < len(days); at++ {
		var standing []figures
		if at > 0 {
			standing = days[at-1].Forecasts
		}
		for i, slot := range slots {
			if t, judged := trialOf(i, slot, days[at], standing); judged && t.measured() {
				sample := &samples[i]
				sample.Level, sample.Loss, sample.VaR, sample.ES = slot.level, append(sample.Loss, *t.loss), append(sample.VaR, t.valueAtRisk), append(sample.ES, t.shortfall)
			}
		}
	}
	return samples
}

// review reports false for a sample with nothing to test.
func review(sample backtest.Sample, side market.Side, seed uint64) (events.BacktestResult, bool) {
	if slices.ContainsFunc(sample.ES, math.IsNaN) {
		sample.ES = nil
	}
	tests, err := backtest.Run(sample, backtest.Options{Seed: seed}, reviewTests...)
	n, violations := len(sample.Loss), len(sample.Violations())
	if err != nil {
		return events.BacktestResult{}, false
	}
	result := events.BacktestResult{
		Side: side, Level: sample.Level, Observations: n, Violations: violations,
		Zone: string(backtest.Zone(violations, n, sample.Level)), Tests: map[string]events.Test{},
	}
	for name, test := range tests {
		result.Tests[name] = events.Test{Statistic: test.Statistic, PValue: test.PValue, Method: test.Method, Reason: test.Reason}
	}
	return result, true
}

// newAlarms lists the detectors that fire in the history as amended, and did not before.
func (r restated) newAlarms() (findings []Finding) {
	type key struct {
		slot
		kind string
	}
	earlier := map[key]int{}
	for _, e := range r.old.entries {
		for _, a := range e.Alarms {
			earlier[key{r.old.slots[a.Slot], a.Kind}]++
		}
	}
	for _, e := range r.now.entries {
		for _, a := range e.Alarms { // one that only moves to another day is no news
			if k := (key{r.now.slots[a.Slot], a.Kind}); earlier[k] > 0 {
				earlier[k]--
			} else {
				findings = append(findings, a.finding(r.now.slots, e.Quote.Date, r.now.plan.HealthThreshold))
			}
		}
	}
	return findings
}
