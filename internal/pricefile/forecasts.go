package pricefile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/internal/pricefile/internal/source"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/table"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/internal/suggest"
	"github.com/tailwatch/tailwatch/market"
)

// ReportedModel names forecasts that a file gives no other name.
const ReportedModel = "reported"

// Forecasts are another system's, for one series, model, side, level and horizon.
type Forecasts struct {
	Forecaster
	// Dated is unset if the file has no dates, and Desk is set if it has P&L.
	Dated, Desk bool
	// First is the number of the first day, where there are no dates.
	First int
	Days  []ForecastDay
}

// ForecastDay holds losses and forecasts of them, all positive for a loss. A
// figure is NaN where the file has none.
type ForecastDay struct {
	Date                      market.Date
	Loss, Actual, Theoretical float64
	VaR, ES, Expectile        float64

	line int
}

// Judged reports whether a day has a loss and a forecast.
func (d ForecastDay) Judged() bool {
	return !math.IsNaN(d.Loss) && (!math.IsNaN(d.VaR) || !math.IsNaN(d.Expectile))
}

func (d ForecastDay) figures() []float64 {
	return []float64{d.Loss, d.Actual, d.Theoretical, d.VaR, d.ES, d.Expectile}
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
	f, err := open(path, options.Options)
	if err != nil {
		return nil, err
	}
	defer f.source.Close()
	r := forecastReader{file: f, options: options, index: map[Forecaster]*Forecasts{}, models: map[string]string{}}
	if err := r.read(); err != nil {
		return nil, f.fail(err)
	}
	convention, err := r.settle()
	if err != nil {
		return nil, f.fail(err)
	}
	f.note(strings.Join(slices.Concat([]string{r.summary(), r.String(), convention}, r.remarks, r.Remarks()), "; "))
	return r.all, nil
}

type forecastReader struct {
	*forecastLayout
	file    *file
	options ForecastOptions
	rows    int
	all     []*Forecasts
	index   map[Forecaster]*Forecasts
	models  map[string]string
	// altered is set once a row's violation is not that of its loss and VaR.
	altered bool
	remarks []string
	// pending has a day for each set, since a row is kept whole or not at all.
	pending []pendingDay
}

type pendingDay struct {
	key Forecaster
	day ForecastDay
}

func (r *forecastReader) read() error {
	options := r.file.tables
	options.Undated = numbersDays
	t, err := table.Find(r.file.source, options)
	if err != nil {
		return err
	}
	if r.forecastLayout, err = newForecastLayout(t, r.options); err != nil {
		return source.AtLine(t.HeaderLine, err)
	}
	return t.Scan([]int{t.Date}, r.numbers(), r.add)
}

func (r *forecastReader) add(cells *table.Row) error {
	key := r.forecasterOf(cells)
	day := ForecastDay{
		line: cells.Line, Date: r.dayOf(cells), Loss: cells.Number(r.loss),
		Actual: key.Side.Loss(cells.Number(r.actual)), Theoretical: key.Side.Loss(cells.Number(r.theoretical)),
	}
	if r.isProfit {
		day.Loss = key.Side.Loss(day.Loss)
	}
	r.pending = r.pending[:0]
	for _, set := range r.sets {
		key.Model, key.Level = r.modelName(cmp.Or(set.model, cells.Name(r.model), ReportedModel), cells), set.levelOf(cells, r.level, r.options.Level)
		day.VaR, day.ES, day.Expectile = cells.Number(set.valueAtRisk), cells.Number(set.shortfall), cells.Number(set.expectile)
		if err := cmp.Or(cells.Err, day.checkSizes()); err != nil {
			return err
		}
		r.pending = append(r.pending, pendingDay{key, day})
	}
	for _, p := range r.pending {
		r.keep(p.key, p.day)
		r.altered = r.altered || (cells.Cell(r.violation) == "1") != (p.day.Loss > p.day.VaR)
	}
	r.rows++
	return nil
}

// dayOf gives a row's date, or else its number.
func (r *forecastReader) dayOf(cells *table.Row) market.Date {
	if r.number == none {
		return cells.Date(r.Date)
	}
	number := cells.Number(r.number)
	if !(number >= 0 && number <= math.MaxInt32) {
		cells.Fail(fmt.Errorf("the days are numbered, and this one is %.40q: give it its number", cells.Cell(r.number)))
	}
	return market.Date(number)
}

func (r *forecastReader) keep(key Forecaster, day ForecastDay) {
	forecasts := r.index[key]
	if forecasts == nil {
		forecasts = &Forecasts{Forecaster: key, First: 1, Dated: r.Date != none, Desk: r.isDesk}
		r.index[key], r.all = forecasts, append(r.all, forecasts)
	}
	forecasts.Days = append(forecasts.Days, day)
}

// settle chooses, orders and checks what was read, and says how the file wrote its forecasts.
func (r *forecastReader) settle() (convention string, err error) {
	if err := r.choose(); err != nil {
		return "", err
	}
	if convention, err = r.settleSigns(); err != nil {
		return "", err
	}
	for _, forecasts := range r.all {
		if err := forecasts.order(r.number != none); err != nil {
			return "", err
		}
		if err := forecasts.checkUnits(); err != nil && (!r.ownFormat() || r.altered) {
			return "", err
		}
	}
	return convention, nil
}

// choose keeps the series and dates asked for.
func (r *forecastReader) choose() error {
	o, names := r.options, []string{}
	if r.Date == none && (o.From != nil || o.To != nil) {
		return errors.New("it has no dates for --from or --to to choose by")
	}
	for _, forecasts := range r.all {
		names = append(names, forecasts.Series)
		forecasts.Days = slices.DeleteFunc(forecasts.Days, func(d ForecastDay) bool { return !o.covers(d.Date) })
	}
	for _, name := range o.Series {
		if !slices.Contains(names, name) && len(names) > 0 {
			return fmt.Errorf("it has no series %q, which --series asks for; the nearest is %q", name, suggest.Nearest(name, names))
		}
	}
	r.all = slices.DeleteFunc(r.all, func(f *Forecasts) bool { return len(o.Series) > 0 && !slices.Contains(o.Series, f.Series) })
	r.dropUnjudged()
	if len(r.all) == 0 {
		return errors.New("it has no day with both a loss and a forecast")
	}
	return nil
}

func (r *forecastReader) dropUnjudged() {
	r.all = slices.DeleteFunc(r.all, func(f *Forecasts) bool {
		if slices.ContainsFunc(f.Days, ForecastDay.Judged) {
			return false
		}
		remark := "ES at " + render.Level(f.Level) + " is not tested, for want of a VaR at that level"
		if slices.ContainsFunc(f.Days, func(d ForecastDay) bool { return !math.IsNaN(d.ES + d.Loss) }) && !slices.Contains(r.remarks, remark) {
			r.remarks = append(r.remarks, remark)
		}
		return true
	})
}

func (r *forecastReader) summary() string {
	var names []string
	seen, first, last := map[string]bool{}, r.all[0].Days[0].Date, r.all[0].Days[0].Date
	for _, f := range r.all {
		if first, last = min(first, f.Days[0].Date), max(last, f.Days[len(f.Days)-1].Date); !seen[f.Series] {
			seen[f.Series], names = true, append(names, f.Series)
		}
	}
	span := "with no dates"
	if r.Date != none {
		span = fmt.Sprintf("from %s to %s", first, last)
	}
	return fmt.Sprintf("%s of %s %s", render.Count(r.rows, "row"), list(names), span)
}
