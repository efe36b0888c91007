package pricefile

import (
	"errors"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/heading"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/table"
	"github.com/tailwatch/tailwatch/market"
)

// deskLayout says what the columns of a desk's table mean.
type deskLayout struct {
	*table.Table
	series, level            int
	pnl, actual, theoretical int
	sets                     []*forecastSet
	// areLosses says that pnl has a loss positive.
	areLosses bool
}

// newDeskLayout returns nil for a table that is not a desk's.
func newDeskLayout(t *table.Table, options Options) (*deskLayout, error) {
	l := &deskLayout{
		Table: t, series: namingColumn(t), level: t.Find(heading.Level),
		pnl: t.Find(heading.PnL), actual: t.Find(heading.Actual), theoretical: t.Find(heading.Theoretical),
	}
	sets, err := forecastSets(t, usualLevel(l.level, 0))
	l.sets = slices.DeleteFunc(sets, func(set *forecastSet) bool { return set.model != "" })
	if l.pnl == none && l.hasVaR() && options.Column == "" {
		l.pnl = t.Find(heading.Loss)
		l.areLosses = l.pnl != none
	}
	if options.Input != engine.PnL && (options.Input != "" || options.Column != "" || !l.looksLikeDesk()) {
		return nil, nil //nolint:nilnil // another kind of table is no error
	}
	if err != nil {
		return nil, err
	}
	if t.Find(heading.Model) != none && t.Find(heading.Side) != none {
		return nil, errors.New(`it holds forecasts by model and side, not prices or a desk's figures: test them with "monitor evaluate"`)
	}
	if err := l.findPnL(options.Column); err != nil {
		return nil, err
	}
	if t.Date == none {
		return nil, errors.New(`the header has no "date", which a desk's figures need`)
	}
	return l, t.CheckUnique(l.read())
}

func (l *deskLayout) hasPnL() bool { return max(l.pnl, l.actual, l.theoretical) != none }

func (l *deskLayout) hasVaR() bool {
	return slices.ContainsFunc(l.sets, func(set *forecastSet) bool { return set.valueAtRisk != none })
}

// unread lists the columns of numbers that are no figure of a desk.
func (l *deskLayout) unread() []int {
	return slices.DeleteFunc(l.Others(l.read()...), func(i int) bool { return l.Columns[i].Kind != cell.Numeric })
}

// looksLikeDesk bears in mind that PL, ES and VAR are tickers too.
func (l *deskLayout) looksLikeDesk() bool {
	if !l.hasPnL() {
		return l.hasVaR() && l.Find(heading.Adjusted, heading.Close, heading.Return) == none && len(l.unread()) == 0
	}
	name := l.Columns[max(l.pnl, l.actual, l.theoretical)].Name
	return !isTicker(name) || name == "PNL" || len(name) > 3 || l.hasVaR() || len(l.unread()) == 0
}

func (l *deskLayout) findPnL(column string) error {
	if column != "" {
		columns, err := l.Named(column)
		if err == nil {
			l.pnl = columns[0]
		}
		return err
	}
	if l.hasPnL() || l.hasVaR() {
		return nil
	}
	if others := l.unread(); len(others) == 1 && !l.Columns[others[0]].Is(heading.Loss) {
		l.pnl = others[0]
		return nil
	}
	return errors.New(`the header has no "pnl" or "var": name the column of P&L, with a profit positive, with --column`)
}

func (l *deskLayout) numbers() []int {
	columns := []int{l.level, l.pnl, l.actual, l.theoretical}
	for _, set := range l.sets {
		columns = append(columns, set.valueAtRisk, set.shortfall)
	}
	return columns
}

func (l *deskLayout) read() []int {
	return slices.DeleteFunc(append([]int{l.Date, l.series}, l.numbers()...), func(column int) bool { return column == none })
}

// deskReader turns the rows of a desk's table into messages.
type deskReader struct {
	*deskLayout
	into  *contents
	name  string
	signs signs
	empty int
}

func (c *contents) readDesk(l *deskLayout) error {
	name, unnamed := c.file.onlySeries()
	r := deskReader{deskLayout: l, into: c, name: name}
	if err := l.Scan([]int{l.Date}, l.numbers(), r.add); err != nil {
		return err
	}
	c.unnamed, c.file.intraday, c.remarks = unnamed && l.series == none, l.IsIntraday(), l.Remarks()
	c.format = l.Format() + " with a desk's figures in " + l.List(l.read()...) + ignoring(l.Table, l.read())
	if l.areLosses {
		c.remarks = append(c.remarks, l.List(l.pnl)+" is read as a negative P&L")
	}
	c.remark(r.empty, "empty row", "skipped")
	negative, err := r.signs.allNegative()
	if negative {
		c.remarks = append(c.remarks, asNegative)
	}
	return err
}

func (r *deskReader) add(cells *table.Row) error {
	figures := [...]float64{cells.Number(r.pnl), cells.Number(r.actual), cells.Number(r.theoretical)}
	if r.areLosses {
		figures[0] = 0 - figures[0]
	}
	price := market.Price{Series: r.name, Date: cells.Date(r.Date), PnL: present(&figures[0]), PnLActual: present(&figures[1]), PnLTheoretical: present(&figures[2])}
	if r.series != none {
		price.Series = cells.Name(r.series)
	}
	signs := r.signs
	for _, set := range r.sets {
		level := set.levelOf(cells, r.level, 0)
		price.VaR = withForecast(price.VaR, level, cells, set.valueAtRisk, &signs)
		price.ES = withForecast(price.ES, level, cells, set.shortfall, &signs)
	}
	if cells.Err != nil {
		return cells.Err
	}
	if !price.OfDesk() {
		r.empty++
		return nil
	}
	if err := price.Check(); err != nil {
		return err
	}
	r.signs, r.into.rows = signs, append(r.into.rows, r.into.pack(&price, cells.Line))
	return nil
}

// withForecast adds a cell as a positive loss, and notes the sign that it had.
func withForecast(figures market.ByLevel, level float64, cells *table.Row, column int, signs *signs) market.ByLevel {
	figure := cells.Number(column)
	if math.IsNaN(figure) {
		return figures
	}
	if other, had := figures[level]; had && other != math.Abs(figure) && cells.Err == nil {
		cells.Err = errors.New("two columns give different forecasts at one level: head each with its own level, as in var_0.975")
	}
	signs.note(figure, cells.Line)
	return withLevel(figures, level, math.Abs(figure))
}
