//go:build unix

package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/estimators"
)

// Cuevas's backtest of the IPSA index.
const (
	backtestModel  = "ar1-garch-evt"
	backtestWindow = 753
	backtestFits   = 981
	// turn is how many days each side fits before the other has the machine.
	turn = 109
)

var backtestLevels = []float64{0.95, 0.99}

// dailyRefits runs a backtest that refits every day, from the day before's fit.
func (b *bench) dailyRefits() error {
	s, err := b.backtestSeries()
	if err != nil {
		return err
	}
	row := comparison{work: fmt.Sprintf("%s, %d days of %s", backtestModel, backtestFits, s.name), against: "arch, SciPy", target: 100}
	if !b.only.MatchString(row.work) {
		return nil
	}
	config, err := daily(backtestWindow, backtestLevels, backtestModel)
	if err != nil {
		return err
	}
	panel, err := panelAfter(config, s.returns[:backtestWindow-1])
	if err != nil {
		return err
	}
	ours, theirs := make([][]float64, len(backtestLevels)), make([][]float64, len(backtestLevels))
	var ourSeconds, theirSeconds float64
	for first := 0; first < backtestFits; first += turn {
		returns := s.returns[first : min(first+turn, backtestFits)+backtestWindow-1]
		ourSeconds += seconds(func() { extendPaths(ours, panel, returns[backtestWindow-1:]) })
		answer, err := b.python.ask("backtest", backtestModel, []float64{backtestWindow}, returns, backtestLevels)
		if err != nil {
			return err
		}
		theirSeconds += answer[0][0]
		for i := range theirs {
			theirs[i] = append(theirs[i], answer[1+i]...)
		}
	}
	row.add(ourSeconds, theirSeconds)
	b.table.comparison(row)
	for i, level := range backtestLevels {
		b.judgePaths(fmt.Sprint(row.work, " at ", level), ours[i], theirs[i], s.returns[backtestWindow:])
	}
	return nil
}

func extendPaths(paths [][]float64, panel *estimators.Panel, returns []float64) {
	for _, r := range returns {
		panel.Update(r)
		for i, forecast := range panel.Forecasts() {
			paths[i] = append(paths[i], forecast.VaR)
		}
	}
}

// judgePaths allows for arch's looser convergence, and for its holding the first
// variance fixed while the mean moves.
func (b *bench) judgePaths(where string, ours, theirs, returns []float64) {
	gaps, judgedApart := make([]float64, len(returns)), 0.0
	for day, r := range returns {
		gaps[day] = math.Abs(ours[day]/theirs[day] - 1)
		if (-r > ours[day]) != (-r > theirs[day]) {
			judgedApart++
		}
	}
	b.checks.atMost("relative gap between VaR paths, median day", where, median(gaps), 1e-3)
	b.checks.atMost("relative gap between VaR paths, worst day", where, slices.Max(gaps), 0.02)
	b.checks.atMost("days that are a violation on one path only", where, judgedApart, 1)
}
