package pricefile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/market"
)

// ReportedModel names forecasts that a file gives no other name.
const ReportedModel = "reported"

// Forecasts are another system's, for one series, model, side and level.
type Forecasts struct {
	Series, Model string
	Side          market.Side
	Level         float64
	// Dated is unset if the file has no dates, and Desk is set if it has P&L.
	Dated, Desk bool
	Days        []ForecastDay
}

// ForecastDay holds losses and forecasts of them, all positive for a loss. A
// figure is NaN where the file has none.
type ForecastDay struct {
	Date                      market.Date
	Loss, Actual, Theoretical float64
	VaR, ES, Expectile        float64

	line int
}

// ForecastOptions say what a file does not.
type ForecastOptions struct {
	Options
	// Level is that of columns which name none; 0 means 0.99.
	Level float64
	// Side is the position whose P&L or returns the file has; "" means long.
	Side market.Side
}

// ReadForecasts reads a table of losses and of the forecasts made for them,
// oldest first.
func ReadForecasts(path string, options ForecastOptions) ([]*Forecasts, error) {
	f, err := open(path, options.Stdin)
	if err != nil {
		return nil, err
	}
	t := forecastTable{file: f, options: options, index: map[forecastKey]*Forecasts{}}
	if err := t.read(); err != nil {
		return nil, err
	}
	if err := t.choose(); err != nil {
		return nil, f.fail(err)
	}
	convention, err := t.settleSigns()
	if err != nil {
		return nil, err
	}
	for _, forecasts := range t.all {
		if err := cmp.Or(forecasts.order(f), forecasts.checkUnits(f)); err != nil {
			return nil, err
		}
	}
	if options.Notes != nil {
		fmt.Fprintf(options.Notes, "%s: %s; %s; %s\n", render.Text(f.name), render.Count(t.rows, "row"), render.Text(t.String()), convention)
	}
	return t.all, nil
}

type forecastKey struct {
	series, model string
	side          market.Side
	level         float64
}

type forecastTable struct {
	*forecastLayout
	file    *file
	options ForecastOptions
	rows    int
	all     []*Forecasts
	index   map[forecastKey]*Forecasts
}

func (t *forecastTable) read() error {
	records := t.file.records()
	cells, line, err := records.next()
	if err != nil {
		return err
	}
	h, err := newHeader(cells)
	if err == nil {
		t.forecastLayout, err = newForecastLayout(h, t.options.Column)
	}
	for err == nil {
		if cells, line, err = records.next(); err != nil || cells == nil {
			return err
		}
		err = t.add(cells, line)
	}
	return t.file.failAt(max(line, 1), err)
}

func (t *forecastTable) add(cells []string, line int) (err error) {
	if len(cells) != len(t.names) {
		return fmt.Errorf("it has %d fields, not %d as the header has: mend or remove the line", len(cells), len(t.names))
	}
	text := func(column int) string {
		if column == noColumn {
			return ""
		}
		return render.FromCell(cells[column])
	}
	number := func(column int) float64 {
		value, failed := (&table{layout: &layout{header: t.header}}).number(cells, column)
		if err = cmp.Or(err, failed); value == nil {
			return math.NaN()
		}
		return *value
	}
	key := forecastKey{series: text(t.series), side: cmp.Or(market.Side(fold(text(t.side))), t.options.Side, market.Long)}
	if key.side != market.Long && key.side != market.Short {
		return fmt.Errorf("the side is %.40q: write long or short", text(t.side))
	}
	day := ForecastDay{line: line, Loss: number(t.loss), Actual: key.side.Loss(number(t.actual)), Theoretical: key.side.Loss(number(t.theoretical))}
	if t.isProfit {
		day.Loss = key.side.Loss(day.Loss)
	}
	if t.rows++; t.dated(cells) {
		if day.Date, err = market.ParseDate(cells[t.date]); err != nil {
			return err
		}
	}
	for _, set := range t.sets {
		key.model, key.level = cmp.Or(set.model, text(t.model), ReportedModel), cmp.Or(set.level, t.options.Level, 0.99)
		if level := number(t.level); set.level == 0 && !math.IsNaN(level) {
			key.level = level
		}
		day.VaR, day.ES, day.Expectile = number(set.valueAtRisk), number(set.shortfall), number(set.expectile)
		t.append(key, day, t.dated(cells))
	}
	return err
}

// dated is false also for the numbers that `backtest --forecasts` writes for a file with no dates.
func (t *forecastTable) dated(cells []string) bool {
	return t.date != noColumn && (!t.ownFormat || len(cells[t.date]) > 7)
}

func (t *forecastTable) append(key forecastKey, day ForecastDay, dated bool) {
	if t.index[key] == nil {
		t.index[key] = &Forecasts{Series: key.series, Model: key.model, Side: key.side, Level: key.level, Dated: dated, Desk: t.isDesk}
		t.all = append(t.all, t.index[key])
	}
	t.index[key].Days = append(t.index[key].Days, day)
}

// choose names the series, and keeps those and the dates asked for.
func (t *forecastTable) choose() error {
	o, names := t.options, []string{}
	for _, forecasts := range t.all {
		if t.series == noColumn {
			forecasts.Series = cmp.Or(append(slices.Clone(o.Series), "")[0], t.file.stem, "stdin")
		}
		if !forecasts.Dated && (o.From != nil || o.To != nil) {
			return errors.New("it has no dates for --from or --to to choose by")
		}
		names = append(names, forecasts.Series)
		forecasts.Days = slices.DeleteFunc(forecasts.Days, func(d ForecastDay) bool { return o.From != nil && d.Date < *o.From || o.To != nil && d.Date > *o.To })
	}
	for _, name := range o.Series {
		if !slices.Contains(names, name) {
			return fmt.Errorf("it has no series %q, which --series asks for", name)
		}
	}
	t.all = slices.DeleteFunc(t.all, func(f *Forecasts) bool {
		return len(o.Series) > 0 && !slices.Contains(o.Series, f.Series) || !slices.ContainsFunc(f.Days, ForecastDay.Judged)
	})
	if len(t.all) == 0 {
		return errors.New("it has no day with both a loss and a forecast")
	}
	return nil
}

// Judged reports whether a day has a loss and a forecast.
func (d ForecastDay) Judged() bool {
	return !math.IsNaN(d.Loss) && (!math.IsNaN(d.VaR) || !math.IsNaN(d.Expectile))
}

// order sorts the days, and keeps one of those that are given twice alike.
func (f *Forecasts) order(from *file) error {
	if !f.Dated {
		return nil
	}
	slices.SortStableFunc(f.Days, func(a, b ForecastDay) int { return cmp.Compare(a.Date, b.Date) })
	var err error
	f.Days = slices.CompactFunc(f.Days, func(a, b ForecastDay) bool {
		figures := func(d ForecastDay) []float64 {
			return []float64{d.Loss, d.Actual, d.Theoretical, d.VaR, d.ES, d.Expectile}
		}
		if a.Date == b.Date && err == nil && slices.Compare(figures(a), figures(b)) != 0 {
			err = from.failAt(max(a.line, b.line), fmt.Errorf("%s is on line %d too, with other figures: keep one, or add a column \"series\" or \"model\" that tells them apart",
				a.Date, min(a.line, b.line)))
		}
		return a.Date == b.Date
	})
	return err
}
