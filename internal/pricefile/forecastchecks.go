package pricefile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/internal/pricefile/internal/source"
)

// checkSizes leaves room to square a figure, as a price message does.
func (d ForecastDay) checkSizes() error {
	const largest = 1e100
	for _, figure := range d.figures() {
		if math.Abs(figure) > largest {
			return fmt.Errorf("it holds %g: give numbers of at most %g in size", figure, largest)
		}
	}
	return nil
}

// settleSigns makes every forecast positive for a loss, and says how the file had them.
func (r *forecastReader) settleSigns() (convention string, err error) {
	if r.ownFormat() {
		return asPositive, nil
	}
	var signs signs
	for _, forecasts := range r.all {
		for _, day := range forecasts.Days {
			for _, figure := range []float64{day.VaR, day.ES, day.Expectile} {
				signs.note(figure, day.line)
			}
		}
	}
	if negative, err := signs.allNegative(); !negative {
		return asPositive, err
	}
	for _, forecasts := range r.all {
		for i := range forecasts.Days {
			day := &forecasts.Days[i]
			day.VaR, day.ES, day.Expectile = 0-day.VaR, 0-day.ES, 0-day.Expectile
		}
	}
	return asNegative, nil
}

// order sorts the days, and keeps one of those that are given twice alike.
func (f *Forecasts) order(numbered bool) (err error) {
	if !f.Dated && !numbered {
		return nil
	}
	slices.SortFunc(f.Days, func(a, b ForecastDay) int { return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(a.line, b.line)) })
	if numbered {
		f.First = int(f.Days[0].Date)
		return nil
	}
	f.Days = slices.CompactFunc(f.Days, func(a, b ForecastDay) bool {
		if a.Date == b.Date && err == nil && slices.Compare(a.figures(), b.figures()) != 0 {
			err = source.AtLine(max(a.line, b.line), fmt.Errorf(`%s is on line %d too, with other figures: keep one, or add a column "series" or "model" that tells them apart`,
				a.Date, min(a.line, b.line)))
		}
		return a.Date == b.Date
	})
	return err
}

// A right VaR is about 2 to 5 times the mean size of a loss or gain. The bounds
// pass one that is ten times off, and catch percent against fractions.
const (
	leastMultiple = 0.1
	mostMultiple  = 60
	fewestToJudge = 10
)

func (f *Forecasts) checkUnits() error {
	var forecasts, shortfalls []float64
	var sizes, moves float64
	for _, day := range f.Days {
		if day.ES < day.VaR-1e-3*math.Abs(day.VaR) {
			return source.AtLine(day.line, fmt.Errorf("ES is %g and VaR %g, but ES cannot be less: check that the columns are not swapped, and are at one level and in one unit", day.ES, day.VaR))
		}
		if day.VaR > 0 && !math.IsNaN(day.ES) {
			shortfalls = append(shortfalls, day.ES/day.VaR)
		}
		if day.VaR > 0 && math.Abs(day.Loss) > 0 {
			forecasts, sizes, moves = append(forecasts, day.VaR), sizes+math.Abs(day.Loss), moves+1
		}
	}
	if len(shortfalls) > 0 && median(shortfalls) > mostMultiple {
		return fmt.Errorf("ES is typically %.3g times VaR, so they are in different units: give both in the unit of the losses", median(shortfalls))
	}
	if moves < fewestToJudge {
		return nil
	}
	if typical := median(forecasts); typical < leastMultiple*sizes/moves || typical > mostMultiple*sizes/moves {
		return fmt.Errorf("VaR is typically %.3g and a day's move %.3g, so they are in different units, such as percent and fractions, or money and returns: give both in one",
			typical, sizes/moves)
	}
	return nil
}

func median(x []float64) float64 {
	slices.Sort(x)
	return x[len(x)/2]
}
