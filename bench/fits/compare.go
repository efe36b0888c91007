//go:build unix

package main

import (
	"fmt"
	"math"
)

// repeats makes our fits of a stretch last long enough to time.
const repeats = 10

// contest is one model, fitted by us and by a peer on every stretch.
type contest struct {
	model   string
	levels  []float64
	peer    *peer
	against string
	targets map[start]float64 // the least ratios, for the starts that are timed
	// judge checks the last fit of a stretch, given the peer's opinion of it.
	judge func(where string, ours outcome, opinion []float64)
}

func (b *bench) againstArch() error {
	for _, group := range []struct {
		models  []string
		targets map[start]float64
	}{
		{[]string{"garch-normal", "garch-t", "gjr-normal", "gjr-t"}, map[start]float64{cold: 40, warm: 100}},
		{[]string{"aparch-normal", "aparch-t", "egarch-normal", "egarch-t", "garch-skewt"}, map[start]float64{cold: 8}},
	} {
		for _, model := range group.models {
			if err := b.hold(contest{model, defaults.Levels, b.python, "arch", group.targets, b.judgeLikelihood}); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *bench) againstTseries() error {
	return b.hold(contest{"zero-garch-normal", defaults.Levels, b.r, "tseries", map[start]float64{cold: 5}, b.judgeLikelihood})
}

// againstRecipe asks for one level, since each is a fit of its own.
func (b *bench) againstRecipe() error {
	return b.hold(contest{"caviar-as", []float64{level}, b.python, "recipe, numba", map[start]float64{cold: 20}, b.judgeObjective})
}

func (b *bench) hold(c contest) error {
	for _, from := range []start{cold, warm} {
		row := comparison{work: fmt.Sprint(c.model, ", ", from), against: c.against, target: c.targets[from]}
		if row.target == 0 || !b.only.MatchString(row.work) {
			continue
		}
		for _, stretch := range b.stretches() {
			if err := c.round(&row, stretch, from); err != nil {
				return fmt.Errorf("%s on %s: %w", row.work, stretch.name, err)
			}
		}
		b.table.comparison(row)
	}
	return nil
}

// round times us and then the peer on one stretch, and has the peer judge our fit.
func (c contest) round(row *comparison, stretch series, from start) error {
	config, err := daily(window, c.levels, c.model)
	if err != nil {
		return err
	}
	ours, err := timeFits(config, stretch.returns, from, repeats)
	if err != nil {
		return err
	}
	answer, err := c.peer.ask(string(from), c.model, []float64{window, level}, stretch.returns, ours.parameters)
	if err != nil {
		return err
	}
	row.add(ours.seconds, answer[0][0])
	c.judge(row.work+" on "+stretch.name, ours, answer[1])
	return nil
}

// judgeLikelihood is given the peer's log-likelihood at our parameters and at its
// own, both from our first variance, and then its VaR.
func (b *bench) judgeLikelihood(where string, ours outcome, opinion []float64) {
	const equal = 1e-4
	gap := opinion[0] - opinion[1]
	b.checks.atMost("log-likelihood below the peer's", where, -gap, equal)
	if math.Abs(gap) <= equal { // otherwise the peer stopped elsewhere
		b.checks.atMost("relative gap in VaR at an equal log-likelihood", where, math.Abs(ours.valueAtRisk/opinion[2]-1), 2e-3)
	}
}

// judgeObjective is given the recipe's objective at our parameters and at its own.
func (b *bench) judgeObjective(where string, _ outcome, opinion []float64) {
	b.checks.atMost("CAViaR objective above the recipe's, as a share", where, opinion[0]/opinion[1]-1, 1e-6)
}
