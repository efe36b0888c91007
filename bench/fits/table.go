//go:build unix

package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"
)

// comparison holds our time and a peer's in each round.
type comparison struct {
	work, against        string
	target               float64
	ours, theirs, ratios []float64
}

func (c *comparison) add(ours, theirs float64) {
	c.ours, c.theirs, c.ratios = append(c.ours, ours), append(c.theirs, theirs), append(c.ratios, theirs/ours)
}

func median(x []float64) float64 {
	sorted := slices.Sorted(slices.Values(x))
	return (sorted[(len(x)-1)/2] + sorted[len(x)/2]) / 2
}

// table prints each row as soon as it is measured, and counts the targets.
type table struct {
	out         io.Writer
	met, missed int
}

const (
	comparisonLayout = "%-42s %9s  %-14s %9s %7s %7s %7s  %s\n"
	growthLayout     = "%-42s %13s %14s %7s %9s  %s\n"
)

func (t *table) comparisonHeader() {
	fmt.Fprintf(t.out, comparisonLayout, "WORK", "OURS", "PEER", "ITS TIME", "RATIO", "LOWEST", "TARGET", "RESULT")
}

func (t *table) comparison(c comparison) {
	ratio := median(c.ratios)
	fmt.Fprintf(t.out, comparisonLayout, c.work, duration(median(c.ours)), c.against, duration(median(c.theirs)),
		times(ratio), times(slices.Min(c.ratios)), times(c.target), t.result(ratio >= c.target))
}

func (t *table) growthHeader() {
	fmt.Fprintf(t.out, "\n"+growthLayout, "WORK", fmt.Sprint("WINDOW ", window), fmt.Sprint("WINDOW ", longWindow), "GROWTH", "TARGET", "RESULT")
}

func (t *table) growth(c cost, usual, long float64) {
	growth, target, result := "-", "-", "-"
	if usual > 0 {
		growth = times(long / usual)
	}
	if c.limit != nil {
		target, result = c.format(*c.limit), t.result(usual <= *c.limit)
	}
	fmt.Fprintf(t.out, growthLayout, c.work, c.format(usual), c.format(long), growth, target, result)
}

func (t *table) result(met bool) string {
	if met {
		t.met++
		return "met"
	}
	t.missed++
	return "MISSED"
}

func (t *table) summary() { fmt.Fprintf(t.out, "\nTargets: %d met, %d missed.\n", t.met, t.missed) }

func duration(seconds float64) string {
	switch {
	case seconds < 1e-3:
		return count(1e6*seconds) + " µs"
	case seconds < 1:
		return count(1e3*seconds) + " ms"
	}
	return count(seconds) + " s"
}

func bytes(n float64) string {
	if n < 1000 {
		return count(n) + " B"
	}
	return count(n/1000) + " KB"
}

func times(ratio float64) string { return count(ratio) + "x" }

// count keeps three digits, or a larger number's whole part.
func count(x float64) string {
	if x >= 100 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 3, 64)
}
