//go:build unix

package main

import (
	"io"
	"math"
	"slices"
	"testing"
)

func TestDisagreementFailsTheRun(t *testing.T) {
	fit := outcome{valueAtRisk: 2}
	path, returns := slices.Repeat([]float64{2}, 5), []float64{0, -2.0005, 1, -2.0005, -3}
	for name, c := range map[string]struct {
		judge func(*bench)
		fails bool
	}{
		"the same fit":          {func(b *bench) { b.judgeLikelihood("", fit, []float64{-900, -900, 2}) }, false},
		"a higher likelihood":   {func(b *bench) { b.judgeLikelihood("", fit, []float64{-899, -900, 2.1}) }, false},
		"a lower likelihood":    {func(b *bench) { b.judgeLikelihood("", fit, []float64{-900.001, -900, 2}) }, true},
		"no likelihood":         {func(b *bench) { b.judgeLikelihood("", fit, []float64{math.NaN(), -900, 2}) }, true},
		"another VaR":           {func(b *bench) { b.judgeLikelihood("", fit, []float64{-900, -900, 2.02}) }, true},
		"a lower objective":     {func(b *bench) { b.judgeObjective("", fit, []float64{30, 30.1}) }, false},
		"a higher objective":    {func(b *bench) { b.judgeObjective("", fit, []float64{30.001, 30}) }, true},
		"the same path":         {func(b *bench) { b.judgePaths("", path, path, returns) }, false},
		"a path off on one day": {func(b *bench) { b.judgePaths("", path, []float64{2, 2, 2.1, 2, 2}, returns) }, true},
		"a path off throughout": {func(b *bench) { b.judgePaths("", path, slices.Repeat([]float64{1.99}, 5), returns) }, true},
		"other violations":      {func(b *bench) { b.judgePaths("", path, slices.Repeat([]float64{2.001}, 5), returns) }, true},
	} {
		b := new(bench)
		c.judge(b)
		if err := b.checks.report(io.Discard); (err != nil) != c.fails {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
