//go:build unix

package main

import (
	"fmt"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/market"
)

// Our time is always that of Panel.Update, as the monitor calls it. On the day of
// a fit that includes the stand-in's filter, the tail's figures and the report.

// start says where a search begins.
type start string

const (
	cold start = "cold" // from no earlier fit
	warm start = "warm" // from the fit of the day before
)

// level is the one at which forecasts are compared, and the first of the defaults.
const level = engine.CapitalLevel

var defaults = engine.DefaultSettings()

// seconds returns the CPU time of work, which other programs on the machine
// disturb far less than they do the time elapsed.
func seconds(work func()) float64 {
	used := func() time.Duration {
		var usage syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on a bad argument
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	runtime.GC() // of what the preparation left
	before := used()
	work()
	return (used() - before).Seconds()
}

// daily returns a configuration that fits every day once the window is full.
func daily(size int, levels []float64, models ...string) (estimators.Config, error) {
	config := estimators.Config{Sides: []market.Side{market.Long}, Levels: levels, Window: size, MinHistory: size, RefitEvery: 1}
	for _, name := range models {
		model, err := estimators.Parse(name)
		if err != nil {
			return config, err
		}
		config.Models = append(config.Models, model)
	}
	return config, nil
}

func panelAfter(config estimators.Config, returns []float64) (*estimators.Panel, error) {
	panel, err := estimators.NewPanel(config)
	if err != nil {
		return nil, err
	}
	for _, r := range returns {
		panel.Update(r)
	}
	return panel, nil
}

// outcome is the mean time of some fits, and what the last one found.
type outcome struct {
	seconds     float64
	parameters  []float64
	valueAtRisk float64
}

// timeFits fits each window of the returns but the first, repeats times over.
func timeFits(config estimators.Config, returns []float64, from start, repeats int) (outcome, error) {
	size := config.Window
	var panels []*estimators.Panel // one for each fit; a warm panel comes up day after day
	var panel *estimators.Panel
	var err error
	for i := range repeats * (len(returns) - size) {
		switch day := i % (len(returns) - size); {
		case from == cold:
			panel, err = panelAfter(config, returns[day+1:day+size])
		case day == 0:
			panel, err = panelAfter(config, returns[:size])
		}
		if err != nil {
			return outcome{}, err
		}
		panels = append(panels, panel)
	}
	refits := make([][]estimators.Refit, len(panels))
	found := outcome{seconds: seconds(func() {
		for i, panel := range panels {
			refits[i] = panel.Update(returns[size+i%(len(returns)-size)])
		}
	}) / float64(len(panels))}
	for _, refit := range slices.Concat(refits...) {
		if !refit.Converged {
			return found, fmt.Errorf("%s was not fitted: %s", config.Models[refit.Model], refit.Reason)
		}
	}
	for _, parameter := range refits[len(refits)-1][0].Parameters {
		found.parameters = append(found.parameters, parameter.Value)
	}
	found.valueAtRisk = panel.Forecasts()[0].VaR
	return found, nil
}
