//go:build unix

package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

// checks gathers how far our answers are from the peers'.
type checks struct {
	kinds    []check
	failures []string
}

type check struct {
	name         string
	count        int
	worst, limit float64
}

// atMost records a figure, which fails if it is above the limit or not a number.
func (c *checks) atMost(name, where string, figure, limit float64) {
	i := slices.IndexFunc(c.kinds, func(k check) bool { return k.name == name })
	if i < 0 {
		i, c.kinds = len(c.kinds), append(c.kinds, check{name: name, worst: figure, limit: limit})
	}
	c.kinds[i].count++
	c.kinds[i].worst = max(c.kinds[i].worst, figure)
	if !(figure <= limit) {
		c.failures = append(c.failures, fmt.Sprintf("%s: %s is %.3g, and at most %g is allowed", where, name, figure, limit))
	}
}

// report prints the worst of each kind, and returns an error if any check failed.
func (c *checks) report(out io.Writer) error {
	fmt.Fprintf(out, "\n%-50s %6s %9s %9s\n", "AGREEMENT", "CHECKS", "WORST", "LIMIT")
	for _, k := range c.kinds {
		fmt.Fprintf(out, "%-50s %6d %9.2g %9g\n", k.name, k.count, k.worst, k.limit)
	}
	if len(c.failures) > 0 {
		return fmt.Errorf("the answers disagree:\n  %s", strings.Join(c.failures, "\n  "))
	}
	return nil
}
