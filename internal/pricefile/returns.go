package pricefile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/source"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/table"
	"github.com/tailwatch/tailwatch/market"
)

// Series is what models are fitted to.
type Series struct {
	Name string
	// Input is the kind of values that the returns come from.
	Input engine.Input
	// Returns are oldest first, and are those that the engine takes from the same file.
	Returns []float64
	// Dates has the date of each return, or is nil if the file has none.
	Dates []market.Date
}

// Returns gives the series of a file. A table of returns needs no dates, and
// may repeat them or leave gaps, as a list of losses does.
func Returns(path string, options Options) ([]Series, error) {
	if options.Input == engine.Yields && !(options.Maturity > 0) {
		return nil, errors.New("the returns of yields depend on the bond's maturity: give it in years, as in --maturity 10")
	}
	f, err := open(path, options)
	if err != nil {
		return nil, err
	}
	c, err := f.read(newStore())
	if err != nil {
		return nil, err
	}
	inputs := c.inputs()
	if slices.ContainsFunc(c.rows, func(r row) bool { return inputs[r.series] != engine.Returns }) {
		if err := cmp.Or(c.dropRepeats(), c.checkDaily()); err != nil {
			return nil, err
		}
	}
	c.addReturns()
	if err := c.keepDates(); err != nil {
		return nil, err
	}
	all, err := c.series(inputs)
	if err != nil {
		return nil, f.fail(err)
	}
	f.note(c.summary())
	return all, nil
}

// inputs gives each series the input asked for, or else the one that its fields show.
func (c *contents) inputs() []engine.Input {
	has, inputs := make([]fields, len(c.names)), make([]engine.Input, len(c.names))
	for _, r := range c.rows {
		has[r.series] |= r.has
	}
	for id := range inputs {
		switch {
		case c.file.Input != "":
			inputs[id] = c.file.Input
		case has[id]&deskFields != 0:
			inputs[id] = engine.PnL
		case has[id]&hasClose == 0:
			inputs[id] = engine.Returns
		default:
			inputs[id] = engine.Prices
		}
	}
	return inputs
}

// growing is a series whose latest date may yet get more messages.
type growing struct {
	Series
	returner engine.Returner
	open     []market.Price
	line     int
	stands   bool // some date has not been withdrawn
}

func (c *contents) series(inputs []engine.Input) ([]Series, error) {
	var order []*growing
	byID, bad, repeats := make([]*growing, len(c.names)), table.BadRows{Skip: c.file.SkipBadRows}, 0
	for _, r := range c.rows {
		g := byID[r.series]
		if g == nil {
			g = &growing{Series: Series{Name: c.names[r.series], Input: inputs[r.series]}, returner: engine.Returner{Input: inputs[r.series], Maturity: c.file.Maturity}}
			byID[r.series], order = g, append(order, g)
		}
		repeated := len(g.open) > 0 && g.open[0].Date == r.date && !c.undated
		if repeated {
			repeats++
		}
		if !repeated || !c.file.hasMessages {
			if err := g.closeDate(c.undated, &bad); err != nil {
				return nil, err
			}
		}
		g.open, g.line = append(g.open, c.price(r)), int(r.line)
	}
	var all []Series
	for _, g := range order {
		if err := g.closeDate(c.undated, &bad); err != nil {
			return nil, err
		}
		if g.stands {
			all = append(all, g.Series)
		}
	}
	if len(all) == 0 {
		return nil, errors.New("every value that it gives is withdrawn or skipped")
	}
	c.remarkOnRepeats(repeats)
	c.remarks = append(c.remarks, bad.Remarks()...)
	return all, nil
}

func (c *contents) remarkOnRepeats(repeats int) {
	if c.file.hasMessages {
		c.remark(repeats, "message", "repeated, corrected or withdrawn")
	} else {
		c.remark(repeats, "value", "on a repeated date kept")
	}
}

func (g *growing) closeDate(undated bool, bad *table.BadRows) error {
	if len(g.open) == 0 {
		return nil
	}
	last := g.open[len(g.open)-1]
	ret, flaw := g.returner.Next(g.open...)
	if g.open = g.open[:0]; flaw != nil {
		return bad.Add(1, source.AtLine(g.line, explainFlaw(flaw, last, g.Input)))
	}
	if g.stands = g.stands || !last.Delete; ret == nil {
		return nil
	}
	if g.Returns = append(g.Returns, *ret); !undated {
		g.Dates = append(g.Dates, last.Date)
	}
	return nil
}

// explainFlaw speaks of flags where the engine speaks of its configuration.
func explainFlaw(flaw *events.Quality, p market.Price, input engine.Input) error {
	switch {
	case flaw.Kind == "nonpositive" && input == engine.Prices:
		return fmt.Errorf("%q is at %g, and only positive prices have log returns: use --input differences, or --input returns if these are returns", p.Series, *p.Close)
	case flaw.Kind == "nonpositive":
		return fmt.Errorf("%q is at %g%%, which gives no bond price: write yields in percent", p.Series, *p.Close)
	}
	needed := cmp.Or(map[engine.Input]string{engine.Returns: "return", engine.PnL: "pnl"}[input], "close")
	return fmt.Errorf("%q has no %q, which --input %s needs: give it one, or choose another --input", p.Series, needed, input)
}
