package market

import (
	"errors"
	"fmt"
	"math"
)

const (
	// maxMagnitude leaves room to square a figure and sum the squares.
	maxMagnitude = 1e100
	// earliestDate is 1700-01-01. Anything before it is a mistyped year or an unset date.
	earliestDate Date = -98615
)

var errNoFigure = errors.New(`the message has neither "close" nor "return": send one of them, a desk's "pnl" or "var", or "delete": true to withdraw the date`)

// Check says why Decode would refuse the price as a message, or returns nil.
// A zero or negative close passes: yields and spreads have them.
func (p Price) Check() error {
	if err := CheckName(p.Series); err != nil {
		return err
	}
	err := firstError(
		checkNumber("close", p.Close), checkNumber("return", p.Return), checkNumber("split", p.Split),
		checkNumber("dividend", p.Dividend), checkNumber("exposure", p.Exposure), checkNumber("pnl", p.PnL),
		checkNumber("pnl_actual", p.PnLActual), checkNumber("pnl_theoretical", p.PnLTheoretical), p.VaR.check("var"), p.ES.check("es"))
	switch {
	case err != nil:
		return err
	case p.Date < earliestDate:
		return fmt.Errorf("date %s is before %s: correct the year", p.Date, earliestDate)
	case p.Split != nil && *p.Split <= 0:
		return fmt.Errorf(`"split" is %g: give new shares per old share, above 0, or leave it out`, *p.Split)
	case p.Dividend != nil && *p.Dividend < 0:
		return fmt.Errorf(`"dividend" is %g: give cash per share, 0 or more, or leave it out`, *p.Dividend)
	case p.Close == nil && p.Return == nil && !p.OfDesk() && !p.Delete:
		return errNoFigure
	}
	return nil
}

func checkNumber(name string, value *float64) error {
	if value == nil || math.Abs(*value) <= maxMagnitude {
		return nil
	}
	return fmt.Errorf("%q is %g: give a finite number, at most %g in size", name, *value, maxMagnitude)
}

func firstError(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
