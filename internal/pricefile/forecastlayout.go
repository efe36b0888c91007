package pricefile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/internal/cell"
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
	// ownFormat is that of `backtest --forecasts`, whose signs need no guessing.
	ownFormat bool
}

func newForecastLayout(t *table.Table, column string) (l *forecastLayout, err error) {
	l = &forecastLayout{
		Table: t, series: t.Find(heading.Symbol, heading.Series, heading.Desk),
		model: t.Find(heading.Model), level: t.Find(heading.Level), side: t.Find(heading.Side),
		actual: t.Find(heading.Actual), theoretical: t.Find(heading.Theoretical),
	}
	if err := l.findLoss(column); err != nil {
		return nil, err
	}
	l.ownFormat = !l.isProfit && l.side != none && len(t.Where(func(c table.Column) bool { return cell.Fold(c.Name) == "violation" })) > 0
	// For a file with no dates, backtest numbers the days.
	if l.ownFormat && t.Date != none && cell.IsWhole(t.Sample(t.Date)[0]) && len(t.Sample(t.Date)[0]) < len("YYYYMMDD") {
		t.ForgetDates()
	}
	if l.sets, err = forecastSets(t); err != nil {
		return nil, err
	}
	if len(l.sets) == 0 {
		return nil, errors.New(`the header has no "var": name the column of forecasts so, or with its level, as in "var_0.99"`)
	}
	return l, t.CheckUnique(l.read())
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

func (l *forecastLayout) read() []int { return append(l.numbers(), l.Date, l.series, l.model, l.side) }

// String says which columns are read.
func (l *forecastLayout) String() string {
	what := "losses"
	if l.isProfit {
		what = "profits"
	}
	return fmt.Sprintf("%s with %s in %s, forecasts in %s", l.Format(), what, l.List(l.loss), l.List(l.forecasts()...))
}
