//go:build unix

package main

import (
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/estimators"
)

const (
	// longWindow is more than any one series has, so they are joined end to end.
	longWindow = 10 * window
	// updateTarget is the most that a price between refits may take, in seconds.
	updateTarget = 5e-6
	rounds       = 7
	quietDays    = 4000
)

// measure gives a figure for a window of a size, which starts the returns.
type measure func(size int, returns []float64) (float64, error)

// cost is a row of the table of growth.
type cost struct {
	work    string
	measure measure
	format  func(float64) string
	limit   *float64 // at the usual window, if there is a target
}

// growth measures our own costs, on the usual window and on one ten times as long.
func (b *bench) growth() error {
	costs := []cost{
		{"one price between refits, default models", onQuietPanel(update, seconds), duration, new(updateTarget)},
		{"allocations of a price between refits", onQuietPanel(update, allocations), count, new(0.0)},
		{"one price with a refit, default models", fitSeconds(warm, defaults.Models...), duration, nil},
		{"allocations of a price with a refit", onRefits(allocations), count, nil},
		{"allocated by a price with a refit", onRefits(allocated), bytes, nil},
		{"saving the state", onQuietPanel(save, seconds), duration, nil},
		{"allocations of saving the state", onQuietPanel(save, allocations), count, nil},
		{"allocated by saving the state", onQuietPanel(save, allocated), bytes, nil},
		{"heap of a panel between refits", heapOfPanel(defaults.RefitEvery - 1), bytes, nil},
		{"heap of a panel after a refit", heapOfPanel(defaults.RefitEvery), bytes, nil},
		{"garch-t, cold", fitSeconds(cold, "garch-t"), duration, nil},
		{"garch-t, warm", fitSeconds(warm, "garch-t"), duration, nil},
		{"gjr-evt, warm", fitSeconds(warm, "gjr-evt"), duration, nil},
		{"caviar-as, two levels", fitSeconds(cold, "caviar-as"), duration, nil},
	}
	costs = slices.DeleteFunc(costs, func(c cost) bool { return !b.only.MatchString(c.work) })
	if len(costs) > 0 {
		b.table.growthHeader()
	}
	var joined []float64
	for _, s := range b.series {
		joined = append(joined, s.returns...)
	}
	for _, c := range costs {
		figures := map[int][]float64{}
		for round := range rounds {
			for _, size := range []int{window, longWindow} {
				figure, err := c.measure(size, joined[round*(len(joined)-size-quietDays)/rounds:])
				if err != nil {
					return err
				}
				figures[size] = append(figures[size], figure)
			}
		}
		b.table.growth(c, median(figures[window]), median(figures[longWindow]))
	}
	return nil
}

func fitSeconds(from start, models ...string) measure {
	return func(size int, returns []float64) (float64, error) {
		config, err := daily(size, defaults.Levels, models...)
		if err != nil {
			return 0, err
		}
		found, err := timeFits(config, returns[:size+days], from, longWindow/size)
		return found.seconds, err
	}
}

// meter gives some cost of doing the work.
type meter func(work func()) float64

func update(panel *estimators.Panel, r float64) { panel.Update(r) }

func save(panel *estimators.Panel, _ float64) { panel.AppendState(nil) }

// onQuietPanel measures a day's work on a fitted panel that is never due to refit.
func onQuietPanel(work func(*estimators.Panel, float64), m meter) measure {
	return perDay(math.MaxInt32, quietDays, work, m)
}

func onRefits(m meter) measure { return perDay(1, days, update, m) }

func perDay(refitEvery, count int, work func(*estimators.Panel, float64), m meter) measure {
	return func(size int, returns []float64) (float64, error) {
		config, err := daily(size, defaults.Levels, defaults.Models...)
		if err != nil {
			return 0, err
		}
		config.RefitEvery = refitEvery
		panel, err := panelAfter(config, returns[:size+1])
		if err != nil {
			return 0, err
		}
		save(panel, 0) // as the monitor has, every day
		return m(func() {
			for _, r := range returns[size+1:][:count] {
				work(panel, r)
			}
		}) / float64(count), nil
	}
}
