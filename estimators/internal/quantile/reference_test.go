package quantile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/quantreg"
	"github.com/tailwatch/tailwatch/internal/testkit/reference"
	"github.com/tailwatch/tailwatch/market"
)

// Table 1 of Engle and Manganelli (2004) fits 2,892 days and tests on 500 more.
const tableDays = 2892

func TestEngleManganelliTable(t *testing.T) {
	tested := 0
	for _, row := range reference.Rows(t, "caviar.csv") {
		if !slices.Contains(names, row["model"]) {
			continue
		}
		tested++
		t.Run(row["model"]+"/"+row["level"]+"/"+row["series"], func(t *testing.T) {
			returns := reference.Column(t, "data/engle-manganelli.csv", row["series"])
			c := fitted(t, row["model"], market.Long, reference.Number(t, row["level"]), returns[:tableDays])
			objective, want := c.Infer(returns[:tableDays]).Objective, reference.Number(t, row["objective"])
			if math.Abs(objective-want) > 0.01 {
				t.Errorf("objective %.4f, want %.2f", objective, want)
			}
			if row["se1"] != "" {
				checkStdErrors(t, c, returns[:tableDays], row)
			}
			for j, parameter := range c.Parameters() {
				printed := reference.Number(t, row[parameter.Name])
				if math.Abs(parameter.Value-printed) > 1e-4 {
					t.Errorf("%s is %.4f, want %.4f", parameter.Name, parameter.Value, printed)
				}
				c.beta[j] = printed
			}
			if want := row["violations_last_500"]; want != "" {
				c.Filter(returns[:tableDays])
				if got := strconv.Itoa(violations(c, returns[tableDays:])); got != want {
					t.Errorf("%s violations in the last 500 days, want %s", got, want)
				}
			}
		})
	}
	if tested != 12 {
		t.Errorf("tested %d rows, want 12", tested)
	}
}

func checkStdErrors(t *testing.T, c *caviar, returns []float64, row map[string]string) {
	t.Helper()
	tolerance := 1e-4 // the last printed digit
	if row["series"] == "SP500" && row["level"] == "0.95" {
		// This row misses that by up to 0.0002, at the printed parameters too.
		tolerance = 2.5e-4
	}
	for j, got := range c.Infer(returns).StdErrors {
		if want := reference.Number(t, row[fmt.Sprint("se", j+1)]); !(math.Abs(got-want) <= tolerance) {
			t.Errorf("standard error %d is %.4f, want %.4f", j+1, got, want)
		}
	}
}

// scan returns the least objective over a dense grid of b2.
func scan(c *caviar, returns []float64) float64 {
	var p profile
	start := c.start(returns, new(workspace))
	p.load(sample{c.losses(returns, new(workspace)), start, c.Level, new(quantreg.Solver)}, c.rule.(linear))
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
			eachModel(func(name string, target model.Target) {
				c := fitted(t, name, target.Side, target.Level, window)
				if got, least := c.Infer(window).Objective, scan(c, window); got > least*(1+1e-6) {
					t.Errorf("%s to day %d, %s %v: objective %v, but a dense grid finds %v", file, end, name, target, got, least)
				}
			})
		}
	}
}
