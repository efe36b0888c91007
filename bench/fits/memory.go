//go:build unix

package main

import (
	"runtime"

	"github.com/tailwatch/tailwatch/estimators"
)

func memoryAround(work func()) (before, after runtime.MemStats) {
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return before, after
}

func allocations(work func()) float64 {
	before, after := memoryAround(work)
	return float64(after.Mallocs - before.Mallocs)
}

func allocated(work func()) float64 {
	before, after := memoryAround(work)
	return float64(after.TotalAlloc - before.TotalAlloc)
}

// heapOfPanel measures what a default panel holds, some days after its first fit.
func heapOfPanel(daysLater int) measure {
	return func(size int, returns []float64) (float64, error) {
		config, err := daily(size, defaults.Levels, defaults.Models...)
		if err != nil {
			return 0, err
		}
		config.RefitEvery = defaults.RefitEvery
		panels := make([]*estimators.Panel, 4)
		for i := range panels {
			if panels[i], err = panelAfter(config, returns[:size+daysLater]); err != nil {
				return 0, err
			}
		}
		held := liveHeap()
		clear(panels)
		freed := held - liveHeap()
		runtime.KeepAlive(panels)
		return freed / float64(len(panels)), nil
	}
}

func liveHeap() float64 {
	runtime.GC()
	runtime.GC() // the second empties the pools
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
