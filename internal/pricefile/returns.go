package pricefile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/market"
)

// Series is what models are fitted to.
type Series struct {
	Name string
	// Input is the kind of values that the returns come from.
	Input engine.Input
	// Returns are oldest first: the log returns of prices, the changes of
	// differences, or returns as given.
	Returns []float64
	// Dates has the date of each return, or is nil if the file has none.
	Dates []market.Date
}

// Returns gives the series of a file. A table of returns needs no dates, and
// may repeat them, as a list of losses does.
func Returns(path string, options Options) ([]Series, error) {
	if options.Input == engine.Yields {
		return nil, errors.New("the returns of yields depend on a maturity, which a file does not give: use --input differences")
	}
	f, err := open(path, options.Stdin)
	if err != nil {
		return nil, err
	}
	c, err := f.read(options)
	if err != nil {
		return nil, err
	}
	if options.Input == "" && slices.ContainsFunc(c.rows, func(r row) bool { return r.OfDesk() }) {
		options.Input = engine.PnL
	}
	if options.Input == "" && !slices.ContainsFunc(c.rows, func(r row) bool { return r.Close != nil }) {
		options.Input = engine.Returns
	}
	if err := c.settleRepeats(options.Input); err != nil {
		return nil, err
	}
	if _, err := c.keepDates(options); err != nil {
		return nil, err
	}
	return c.series(options.Input)
}

func (c *contents) settleRepeats(input engine.Input) error {
	switch {
	case c.file.jsonLines:
		if c.applyCorrections(); len(c.rows) == 0 {
			return c.file.fail(errors.New("it withdraws every value that it gives"))
		}
	case input != engine.Returns:
		return c.dropRepeats()
	case !c.undated:
		repeats, latest := 0, map[string]market.Date{}
		for _, r := range c.rows {
			if date, seen := latest[r.Series]; seen && date == r.Date {
				repeats++
			}
			latest[r.Series] = r.Date
		}
		c.remark(repeats, "value", "on a repeated date kept")
	}
	return nil
}

func (c *contents) series(input engine.Input) ([]Series, error) {
	var all []Series
	index, lastClose := map[string]int{}, map[string]*float64{}
	for _, r := range c.rows {
		at, seen := index[r.Series]
		if !seen {
			at, index[r.Series] = len(all), len(all)
			all = append(all, Series{Name: r.Series, Input: cmp.Or(input, engine.Prices)})
		}
		ret, err := returnOf(r.Price, lastClose[r.Series], input)
		if err != nil {
			return nil, r.fail(err)
		}
		lastClose[r.Series] = engine.CloseAfter(lastClose[r.Series], r.Close, ret)
		if ret == nil {
			continue
		}
		all[at].Returns = append(all[at].Returns, *ret)
		if !c.undated {
			all[at].Dates = append(all[at].Dates, r.Date)
		}
	}
	return all, nil
}

// returnOf returns nil for a close that has none before it.
func returnOf(p market.Price, previous *float64, input engine.Input) (*float64, error) {
	switch {
	case input == engine.PnL:
		return p.PnL, nil
	case p.Return != nil && input != engine.Differences:
		return p.Return, nil
	case p.Close == nil:
		return nil, errors.New("it has a return but no close, which --input differences needs")
	case input == engine.Returns:
		return nil, errors.New(`the message has a close but no "return": leave out --input returns`)
	case input != engine.Differences && *p.Close <= 0:
		return nil, fmt.Errorf("%q is at %g, and only positive prices have log returns: use --input differences, or --input returns if these are returns",
			p.Series, *p.Close)
	case previous == nil:
		return nil, nil //nolint:nilnil // no return is no error
	case input == engine.Differences:
		return new(*p.Close - *previous), nil
	}
	ret := math.Log(growth(p, *previous))
	if math.IsInf(ret, 0) {
		return nil, fmt.Errorf("%q moves from %g to %g, too far for a return: correct one of them", p.Series, *previous, *p.Close)
	}
	return &ret, nil
}

// growth is (close + dividend) * split / previous close.
func growth(p market.Price, previous float64) float64 {
	value := *p.Close
	if p.Dividend != nil {
		value += *p.Dividend
	}
	if p.Split != nil {
		value *= *p.Split
	}
	return value / previous
}
