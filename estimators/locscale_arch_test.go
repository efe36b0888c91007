package estimators

import (
	"bufio"
	"compress/gzip"
	"encoding/csv"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/reference"
)

func openArchFile(t *testing.T, name string) *os.File {
	t.Helper()
	file, err := os.Open("testdata/arch/" + name)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return file
}

func archReturns(t *testing.T, series string) (returns []float64) {
	t.Helper()
	text, err := gzip.NewReader(openArchFile(t, series+".txt.gz"))
	if err != nil {
		t.Fatal(err)
	}
	lines := bufio.NewScanner(text)
	for lines.Scan() {
		returns = append(returns, reference.Number(t, lines.Text()))
	}
	if err := lines.Err(); err != nil {
		t.Fatal(err)
	}
	return returns
}

// archMayFallShort says where arch stops below the maximum.
func archMayFallShort(series, name string) bool {
	switch series {
	case "sp500": // it bounds gamma by 0.9997
		return strings.Contains(name, "aparch")
	case "wti": // it bounds alpha + beta by 1, and finds the lower of two maxima
		return strings.Contains(name, "aparch") || strings.Contains(name, ":arch=2:garch=2")
	}
	return name == "egarch-normal" // it stops at a kink
}

// tools/arch_fits.py makes the expected values, with arch started from our
// first variance so that the two likelihoods are one function.
func TestFitsAgreeWithPythonArch(t *testing.T) {
	t.Parallel()
	rows, err := csv.NewReader(openArchFile(t, "fits.csv")).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	series := map[string][]float64{}
	lowest, equal := 0.0, 0
	for i, row := range rows[1:] {
		if testing.Short() && i%19 != 0 {
			continue
		}
		if series[row[0]] == nil {
			series[row[0]] = archReturns(t, row[0])
		}
		what, fit := strings.Join(row[:2], " "), fitOne(t, row[1], series[row[0]])
		gap := fit.LogLikelihood - reference.Number(t, row[2])
		lowest = min(lowest, gap)
		switch {
		case math.Abs(gap) <= 1e-4:
			equal++
			near(t, what+": last volatility", fit.Volatility[len(fit.Volatility)-1], reference.Number(t, row[3]), 1e-3)
		case !(gap > 0 && archMayFallShort(row[0], row[1])):
			t.Errorf("%s: the log-likelihood less arch's is %g", what, gap)
		}
	}
	t.Logf("%d of %d log-likelihoods equal arch's, and none is more than %.2g below", equal, len(rows)-1, -lowest)
}

// With a delta below 1 the likelihood has a cusp at every return. The figures are
// those of arch 8, from our first variance; its mean ends on a return in both.
func TestAPARCHFindsACuspAsHighAsArchDoes(t *testing.T) {
	for _, c := range []struct {
		series, model string
		least         float64
	}{{"sp500", "aparch-normal", -1065.3794}, {"nasdaq", "aparch-t", -1257.1113}} {
		returns := archReturns(t, c.series)
		returns = returns[len(returns)-1000:]
		fit := fitOne(t, c.model, returns)
		if fit.LogLikelihood < c.least {
			t.Errorf("%s: the log-likelihood is %.4f, and arch's %.4f", c.series, fit.LogLikelihood, c.least)
		}
		near(t, c.series+": mu in another unit", fitOne(t, c.model, times(1e-3, returns)).Parameters[0].Value, 1e-3*fit.Parameters[0].Value, 1e-9)
	}
}
