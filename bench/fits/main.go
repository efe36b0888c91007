//go:build unix

// Command fits times Tailwatch's models beside other programs on the same
// returns, and fails if their answers disagree. Run it with `make bench-fits`.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
)

// bench is one run.
type bench struct {
	python, r *peer
	series    []series
	only      *regexp.Regexp
	table     table
	checks    checks
}

func main() {
	python := flag.String("python", ".cache/peers/bin/python", "Python with the packages of bench/fits/requirements.txt")
	only := flag.String("only", "", "run only the rows whose work matches this regular expression")
	flag.Parse()
	runtime.GOMAXPROCS(1) // as the peers have, and the collector's work is then counted in full
	if err := run(*python, *only, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "bench-fits:", err)
		os.Exit(1)
	}
}

func run(python, only string, out io.Writer) (err error) {
	b := &bench{table: table{out: out}}
	if b.only, err = regexp.Compile(only); err != nil {
		return fmt.Errorf("-only: %w", err)
	}
	if b.series, err = loadSeries(); err != nil {
		return err
	}
	if b.r, err = startR(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, b.r.stop()) }()
	if b.python, err = startPython(python); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, b.python.stop()) }()

	fmt.Fprintf(out, "%s %s/%s; %s; %s\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, b.python.versions, b.r.versions)
	fmt.Fprintf(out, "CPU time on one thread. A fit's time and ratio are medians over %d stretches of real returns.\n\n", len(b.stretches()))
	b.table.comparisonHeader()
	for _, step := range []func() error{b.againstArch, b.againstTseries, b.againstRecipe, b.dailyRefits, b.growth} {
		if err := step(); err != nil {
			return err
		}
	}
	b.table.summary()
	return b.checks.report(out)
}
