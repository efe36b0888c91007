package pricefile

import (
	"fmt"
	"math"
	"slices"
)

const asPositive, asNegative = "VaR is written as a positive loss", "VaR is written as a negative return"

// signs holds the first line with a positive forecast, and with a negative one.
type signs struct{ positive, negative int }

func (s *signs) note(figure float64, line int) {
	if figure > 0 && s.positive == 0 {
		s.positive = line
	} else if figure < 0 && s.negative == 0 {
		s.negative = line
	}
}

func (s signs) allNegative(f *file) (bool, error) {
	if s.positive != 0 && s.negative != 0 {
		return false, f.failAt(max(s.positive, s.negative), fmt.Errorf(
			"forecasts are positive on line %d and negative on line %d: write every VaR and ES as a positive loss, or every one as a negative return", s.positive, s.negative))
	}
	return s.negative != 0, nil
}

// settleSigns makes every forecast positive for a loss, and says how the file had them.
func (t *forecastTable) settleSigns() (convention string, err error) {
	if t.ownFormat {
		return asPositive, nil
	}
	var signs signs
	for _, forecasts := range t.all {
		for _, day := range forecasts.Days {
			for _, figure := range []float64{day.VaR, day.ES, day.Expectile} {
				signs.note(figure, day.line)
			}
		}
	}
	if negative, err := signs.allNegative(t.file); !negative {
		return asPositive, err
	}
	for _, forecasts := range t.all {
		for i := range forecasts.Days {
			day := &forecasts.Days[i]
			day.VaR, day.ES, day.Expectile = 0-day.VaR, 0-day.ES, 0-day.Expectile
		}
	}
	return asNegative, nil
}

// A right VaR is about 2 to 5 times the mean size of a loss or gain. The bounds
// pass one that is ten times off, and catch percent against fractions.
const (
	leastMultiple = 0.1
	mostMultiple  = 60
	fewestToJudge = 10
)

func (f *Forecasts) checkUnits(from *file) error {
	var forecasts, shortfalls []float64
	var sizes, moves float64
	for _, day := range f.Days {
		if day.ES < day.VaR-1e-3*math.Abs(day.VaR) {
			return from.failAt(day.line, fmt.Errorf("ES is %g and VaR %g, but ES cannot be less: check that the columns are not swapped, and are at one level and in one unit", day.ES, day.VaR))
		}
		if day.VaR > 0 && !math.IsNaN(day.ES) {
			shortfalls = append(shortfalls, day.ES/day.VaR)
		}
		if day.VaR > 0 && math.Abs(day.Loss) > 0 {
			forecasts, sizes, moves = append(forecasts, day.VaR), sizes+math.Abs(day.Loss), moves+1
		}
	}
	if len(shortfalls) > 0 && median(shortfalls) > mostMultiple {
		return from.fail(fmt.Errorf("ES is typically %.3g times VaR, so they are in different units: give both in the unit of the losses", median(shortfalls)))
	}
	if moves < fewestToJudge {
		return nil
	}
	if typical := median(forecasts); typical < leastMultiple*sizes/moves || typical > mostMultiple*sizes/moves {
		return from.fail(fmt.Errorf("VaR is typically %.3g and a day's move %.3g, so they are in different units, such as percent and fractions, or money and returns: give both in one",
			typical, sizes/moves))
	}
	return nil
}

func median(x []float64) float64 {
	slices.Sort(x)
	return x[len(x)/2]
}
