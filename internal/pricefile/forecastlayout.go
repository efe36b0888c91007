package pricefile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/heading"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/table"
)

// forecastLayout says what the columns of a table of forecasts mean.
type forecastLayout struct {
	*table.Table
	series, model, level, side int
	loss, actual, theoretical  int
	sets                       []*forecastSet
	// isProfit says that the column of losses has them negative.
	isProfit, isDesk bool
	horizon, scaling int
	// These columns count only in Tailwatch's own files. With no dates, number counts the days.
	violation, input, number int
	impliedInput             engine.Input
}

func newForecastLayout(t *table.Table, options ForecastOptions) (l *forecastLayout, err error) {
	l = &forecastLayout{
		Table: t, series: namingColumn(t),
		model: t.Find(heading.Model), level: t.Find(heading.Level), side: t.Find(heading.Side),
		actual: t.Find(heading.Actual), theoretical: t.Find(heading.Theoretical),
		horizon: headed(t, "horizon"), scaling: headed(t, "scaling"),
	}
	if err := l.findLoss(options.Column); err != nil {
		return nil, err
	}
	if l.sets, err = forecastSets(t, usualLevel(l.level, options.Level)); err != nil {
		// Beside "var_0.975", a --level of 0.975 picks that column, and is not the level of "var".
		l.sets, err = forecastSets(t, usualLevel(l.level, 0))
	}
	if err != nil {
		return nil, err
	}
	if len(l.sets) == 0 {
		return nil, errors.New(`the header has no "var": name the column of forecasts so, or with its level, as in "var_0.99"`)
	}
	l.findOwnColumns()
	return l, t.CheckUnique(l.read())
}

func headed(t *table.Table, word string) int {
	return slices.IndexFunc(t.Columns, func(c table.Column) bool { return cell.Fold(c.Name) == word })
}

// namingColumn finds the names of series or desks, even where they look like dates.
func namingColumn(t *table.Table) int {
	if column := t.Find(heading.Symbol, heading.Series, heading.Desk); column != none {
		return column
	}
	return headed(t, "series")
}

// ownFormat is that of `backtest --forecasts`, whose signs need no guessing.
func (l *forecastLayout) ownFormat() bool { return l.violation != none }

func (l *forecastLayout) findOwnColumns() {
	l.violation, l.input, l.number = none, none, none
	if l.isProfit || l.side == none || headed(l.Table, "violation") == none {
		return
	}
	l.violation, l.input = headed(l.Table, "violation"), headed(l.Table, "input")
	if l.Date == none {
		l.number = headed(l.Table, "date")
	} else if len(l.Others(l.read()...)) == 0 {
		// Backtest names any input but prices. The dashboard's history has more columns, and names none.
		l.impliedInput = engine.Prices
	}
}

// numbersDays finds the file that `backtest --forecasts` writes for returns with no
// dates. Its first number is far below the spreadsheet serial of any recent day.
func numbersDays(header, first []string) bool {
	const serialOf1954 = 20_000
	find := func(word string) int {
		return slices.IndexFunc(header, func(name string) bool { return cell.Fold(name) == word })
	}
	if find("date") == none || find("date") >= len(first) || find("violation") == none {
		return false
	}
	number, err := strconv.Atoi(first[find("date")])
	return err == nil && number < serialOf1954
}

func (l *forecastLayout) findLoss(column string) error {
	if l.loss = l.Find(heading.PnL, heading.Loss, heading.Return, heading.Actual); column != "" {
		columns, err := l.Named(column)
		if err != nil {
			return err
		}
		l.loss = columns[0]
	}
	if l.loss == none {
		return errors.New(`the header has no "pnl", "loss" or "return": name the column so, or pick it with --column`)
	}
	if l.actual == l.loss {
		l.actual = none
	}
	loss := l.Columns[l.loss]
	folded := cell.Fold(loss.Name)
	l.isProfit = !loss.Is(heading.Loss) && (!strings.Contains(folded, "loss") || strings.Contains(folded, "profit") || strings.Contains(folded, "gain"))
	l.isDesk = loss.Is(heading.PnL, heading.Actual)
	return nil
}

func (l *forecastLayout) forecasts() (columns []int) {
	for _, set := range l.sets {
		columns = append(columns, set.columns()...)
	}
	return slices.DeleteFunc(columns, func(column int) bool { return column == none })
}

func (l *forecastLayout) numbers() []int {
	return append(l.forecasts(), l.loss, l.actual, l.theoretical, l.level)
}

func (l *forecastLayout) read() []int {
	return append(l.numbers(), l.Date, l.number, l.series, l.model, l.side, l.horizon, l.scaling, l.input, l.violation)
}

// String says which columns are read.
func (l *forecastLayout) String() string {
	what := "losses"
	if l.isProfit {
		what = "profits"
	}
	return fmt.Sprintf("%s with %s in %s, forecasts in %s", l.Format(), what, l.List(l.loss), l.List(l.forecasts()...)) + ignoring(l.Table, l.read())
}
