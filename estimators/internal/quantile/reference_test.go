package quantile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/testkit/reference"
	"github.com/tailwatch/tailwatch/market"
)

// Table 1 of Engle and Manganelli (2004) fits 2,892 days and tests on 500 more.
const tableDays = 2892

func TestEngleManganelliTable(t *testing.T) {
	rows := reference.Rows(t, "caviar.csv")
	if len(rows) != 24 {
		t.Errorf("the table has %d rows, want 24", len(rows))
	}
	for _, row := range rows {
		t.Run(row["model"]+"/"+row["level"]+"/"+row["series"], func(t *testing.T) {
			returns := reference.Column(t, "data/engle-manganelli.csv", row["series"])
			window, name := returns[:tableDays], strings.Replace(row["model"], "adaptive", "adaptive:g=10", 1)
			c := fitted(t, name, market.Long, reference.Number(t, row["level"]), window)
			objective, want := c.Infer(window).Objective, reference.Number(t, row["objective"])
			if math.Abs(objective-want) > 0.01 {
				t.Errorf("objective %.4f, want %.2f", objective, want)
			}
			printed := *c
			for j, parameter := range c.Parameters() {
				printed.beta[j] = reference.Number(t, row[parameter.Name])
			}
			if name == "caviar-ig" {
				checkIndirect(t, c, &printed, window, row)
			} else {
				checkEstimates(t, c, &printed, window, row)
			}
			if want := row["violations_last_500"]; want != "" {
				printed.Filter(window)
				if got := strconv.Itoa(violations(&printed, returns[tableDays:])); got != want {
					t.Errorf("%s violations in the last 500 days, want %s", got, want)
				}
			}
		})
	}
}

func checkEstimates(t *testing.T, c, printed *caviar, returns []float64, row map[string]string) {
	t.Helper()
	if !floats.EqualFunc(c.beta[:], printed.beta[:], toLastDigit) {
		t.Errorf("parameters %.4f, want %.4f", c.beta, printed.beta)
	}
	switch {
	case row["se1"] == "":
	case row["model"] == "caviar-as" && row["series"] == "SP500" && row["level"] == "0.95":
		checkStdErrors(t, errorsWithTheNextNeighbour(t, c, printed, returns), row)
	default:
		checkStdErrors(t, c.Infer(returns).StdErrors, row)
	}
}

func toLastDigit(a, b float64) bool { return math.Abs(a-b) <= 1e-4 }

func checkStdErrors(t *testing.T, stdErrors []float64, row map[string]string) {
	t.Helper()
	for j, got := range stdErrors {
		if want := reference.Number(t, row[fmt.Sprint("se", j+1)]); !toLastDigit(got, want) {
			t.Errorf("standard error %d is %.4f, want %.4f", j+1, got, want)
		}
	}
}

// In one row the 60th and 61st residuals nearest zero are so close that their
// order turns on digits that the table does not print. The published errors
// are those of the other order, which holds at a point that rounds as ours does.
func errorsWithTheNextNeighbour(t *testing.T, c, printed *caviar, returns []float64) []float64 {
	t.Helper()
	nearest := func(c *caviar) []int {
		distances, days := c.residuals(returns, 1, new(workspace)), make([]int, len(returns))
		for day, residual := range distances {
			distances[day] = math.Abs(residual)
		}
		floats.Argsort(distances, days)
		return days
	}
	other := *c
	other.beta = betas{0.037802, 0.902547, 0.037664, 0.287068}
	if floats.Distance(other.beta[:], printed.beta[:], math.Inf(1)) > 0.5e-4 {
		t.Errorf("%v does not round to %v", other.beta, printed.beta)
	}
	ours, theirs := nearest(c), nearest(&other)
	ours[59] = ours[60]
	if !slices.Equal(slices.Sorted(slices.Values(ours[:60])), slices.Sorted(slices.Values(theirs[:60]))) {
		t.Error("the 60 nearest days are not ours with the 61st for the 60th")
	}
	return other.Infer(returns).StdErrors
}

// The published errors of caviar-ig leave the lagged term out of the gradient
// for b3, which makes them up to 80 times too large. The check does the same.
// The published searches also stop short of the optimum, which moves the
// bandwidth, and with it all the errors of a row by one factor.
func checkIndirect(t *testing.T, c, printed *caviar, returns []float64, row map[string]string) {
	t.Helper()
	if ours, theirs := c.Infer(returns).Objective, printed.Infer(returns).Objective; ours > theirs || !floats.EqualApprox(c.beta[:], printed.beta[:], 1e-3) {
		t.Errorf("objective %v at %v, and %v at the printed %v", ours, c.beta, theirs, printed.beta)
	}
	w, trial := new(workspace), c.filter
	gradients, residuals := c.gradients(returns, 1, w), c.residuals(returns, 1, w)
	for day, v := range trial.run(returns, w)[1:] {
		gradients[2][day+1] = returns[day] * returns[day] / (2 * v)
	}
	stdErrors := quantileErrors(gradients, residuals, c.Level)
	largest := floats.MaxIdx(stdErrors)
	factor := reference.Number(t, row[fmt.Sprint("se", largest+1)]) / stdErrors[largest]
	if !(math.Abs(factor-1) < 0.005) {
		t.Errorf("the published errors are %v times ours", factor)
	}
	floats.Scale(factor, stdErrors)
	checkStdErrors(t, stdErrors, row)
}

func TestSampleTauOnFTSE100(t *testing.T) {
	returns := reference.Returns(t, "data/ftse100.csv")[:1433]
	c := fittedModel(t, "cares-sav:tau=sample", market.Long, 0.99, returns)
	if got := c.Parameters()[3]; got.Name != "tau" || !toLastDigit(got.Value, 0.00288) {
		t.Errorf("got %+v, and an independent implementation has a tau of 0.00288", got)
	}
}

// scan returns the least objective over a dense grid of b2.
func scan(c *caviar, returns []float64) float64 {
	var p profile
	start := c.start(returns, new(workspace))
	p.load(sample{losses: new(workspace).lossesOf(c.Side, returns), start: start, level: c.Level, criterion: new(quantileLoss)}, c.rule.(linear))
	least := math.Inf(1)
	for step := range 921 {
		least = min(least, p.probe(float64(step)/100).value)
	}
	return least
}

func TestSearchFindsTheLowestValleyOnMarketData(t *testing.T) {
	if testing.Short() {
		t.Skip("solves 50,000 regressions")
	}
	for _, file := range []string{"ftse100", "ibovespa", "ipsa"} {
		returns := reference.Returns(t, "data/"+file+".csv")
		for end := 1000; end <= len(returns); end += 450 {
			window := returns[end-1000 : end]
			eachTarget(linearNames, func(name string, target model.Target) {
				c := fitted(t, name, target.Side, target.Level, window)
				if got, least := c.Infer(window).Objective, scan(c, window); got > least*(1+1e-6) {
					t.Errorf("%s to day %d, %s %v: objective %v, but a dense grid finds %v", file, end, name, target, got, least)
				}
			})
		}
	}
}
