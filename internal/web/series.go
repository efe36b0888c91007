package web

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/board"
	"github.com/tailwatch/tailwatch/internal/chart"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/page"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/internal/validation"
	"github.com/tailwatch/tailwatch/market"
)

const eventsPerPage = 30

// ranges are in days back from the last one.
var ranges = map[string]market.Date{"1y": 365, "3y": 3*365 + 1, "10y": 3652, "all": math.MaxInt32 / 2}

type seriesPage struct {
	board.Series
	// Range is "" for one between two dates, and Track is the one charted.
	Range string
	Track engine.Track
	index int

	Contest    []*validation.Result
	Conclusion string
	Events     []board.Event
	// Older leads to the events before these, if there may be any.
	Older     uint64
	AllEvents bool
}

func (s Site) seriesPage(r *request) (any, error) {
	p := &seriesPage{Range: r.choice("range", "3y", "1y", "10y", "all"), AllEvents: r.choice("events", "alerts", "all") == "all"}
	log := board.EventQuery{Limit: eventsPerPage, Before: uint64(r.number("before", 0, 0, math.MaxInt))}
	whole, shown, err := s.series(r)
	if err != nil {
		return nil, err
	}
	if p.Series = shown; r.query.Has("from") || r.query.Has("to") {
		p.Range = ""
	} else if whole.LastDate != nil {
		p.Series = whole.Between(new(*whole.LastDate-ranges[p.Range]), nil)
	}
	p.choose(r)
	results, err := p.Backtest(r.Context(), func(t engine.Track) bool { return t.Side == p.Track.Side && t.Level == p.Track.Level })
	if err != nil {
		return nil, err
	} else if len(results) > 0 {
		p.Contest = validation.Contests(results)[0]
		p.Conclusion = validation.Conclusion(p.Contest, "quantile")
	}
	if log.Series = whole.Series; !p.AllEvents {
		log.Kinds = board.Notable()
	}
	if p.Events, err = s.Board.Events(r.Context(), log); len(p.Events) == log.Limit {
		p.Older = p.Events[log.Limit-1].Sequence
	}
	return p, err
}

// choose takes the track nearest to what is asked for, and by default the one charged.
func (p *seriesPage) choose(r *request) {
	best := -1
	for i, t := range p.Tracks {
		score := 0
		for _, matches := range []bool{
			t.Model == r.query.Get("model"), string(t.Side) == cmp.Or(r.query.Get("side"), string(p.Side)),
			render.Number(t.Level) == cmp.Or(r.query.Get("level"), "0.99"), t.Primary,
		} {
			if score *= 2; matches {
				score++
			}
		}
		if score > best {
			best, p.index, p.Track = score, i, t
		}
	}
}

// choice is one of a row of links.
type choice struct {
	Value, Label string
	Current      bool
}

// Choices lists the values that the tracks have of "model", "side" or "level".
func (p *seriesPage) Choices(name string) (choices []choice) {
	of := func(t engine.Track) choice {
		return map[string]choice{
			"model": {Value: t.Model, Label: t.Model}, "side": {Value: string(t.Side), Label: string(t.Side)},
			"level": {Value: render.Number(t.Level), Label: render.Level(t.Level)},
		}[name]
	}
	for _, primary := range []bool{true, false} {
		for _, t := range p.Tracks {
			c := of(t)
			if c.Current = c == of(p.Track); t.Primary == primary && !slices.Contains(choices, c) {
				choices = append(choices, c)
			}
		}
	}
	return choices
}

func (*seriesPage) Ranges() []string { return []string{"1y", "3y", "10y", "all"} }

func (p *seriesPage) over(figure func(engine.HistoryDay) float64) (x, y []float64) {
	for _, day := range p.History.Days {
		x, y = append(x, float64(day.Date)), append(y, figure(day))
	}
	return x, y
}

func (p *seriesPage) Losses() chart.Chart {
	var trials []engine.Trial
	for _, day := range p.History.Days {
		trials = append(trials, day.Trials[p.index])
	}
	title := "Daily loss against " + p.Track.Model + ", " + string(p.Track.Side) + ", " + render.Level(p.Track.Level)
	c := page.LossChart(title, p.Series.Track(p.index, p.History.Days), trials)
	c.Zooms = true
	return c
}

func (p *seriesPage) Exceptions() chart.Chart {
	x, y := p.over(func(day engine.HistoryDay) float64 {
		if trial := day.Trials[p.index]; trial.Judged {
			return float64(trial.Exceptions)
		}
		return math.NaN()
	})
	c := chart.Chart{
		Title: "Exceptions in the last 250 days", X: x, Zooms: true, XAxis: chart.Axis{Dated: true}, YAxis: chart.Axis{Include: []float64{0}},
		Layers: []chart.Layer{{Name: "Exceptions", Shape: chart.Steps, Tone: chart.Main, Y: y}},
	}
	if p.Track.Level == engine.CapitalLevel {
		c.YAxis.Include = []float64{0, 11.5}
		c.Bands = []chart.Band{{Name: "green", From: -1, To: 4.5}, {Name: "yellow", From: 4.5, To: 9.5}, {Name: "red", From: 9.5, To: 2 * capital.BacktestDays}}
		for i := range c.Bands {
			c.Bands[i].Class = c.Bands[i].Name
		}
	}
	return c
}

func (p *seriesPage) Charges() chart.Chart {
	c := chart.Chart{Title: "Capital charge", Zooms: true, XAxis: chart.Axis{Dated: true}, YAxis: chart.Axis{Include: []float64{0}}}
	if p.Currency != "" && p.Charge != nil {
		c.Title += ", " + p.Currency
	} else if p.Charge == nil {
		c.Title, c.YAxis.Format = "Capital charge per unit of exposure", page.FormatOf(p.Input)
	}
	x, y := p.over(func(day engine.HistoryDay) float64 {
		if p.Charge == nil {
			return *cmp.Or(day.ChargeRate, new(math.NaN()))
		}
		return *cmp.Or(day.Charge, new(math.NaN()))
	})
	c.X, c.Layers = x, []chart.Layer{{Name: "Charge", Tone: chart.Main, Y: y}}
	return c
}

// Parameters has a chart for each of the charted model's.
func (p *seriesPage) Parameters() (charts []chart.Chart) {
	var x []float64
	var fits []events.Refit
	names := map[string]bool{}
	for _, day := range p.History.Days {
		for _, fit := range day.Refits {
			if t := p.Track; fit.Model == t.Model && cmp.Or(fit.Side, t.Side) == t.Side && cmp.Or(fit.Level, t.Level) == t.Level {
				x, fits = append(x, float64(day.Date)), append(fits, fit)
				for name := range fit.Parameters {
					names[name] = true
				}
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		y := make([]float64, len(fits))
		for i, fit := range fits {
			if y[i] = math.NaN(); len(fit.Parameters) > 0 {
				y[i] = fit.Parameters[name]
			}
		}
		charts = append(charts, chart.Chart{
			Title: name, Size: chart.Small, X: x, XAxis: chart.Axis{Dated: true},
			Layers: []chart.Layer{{Name: name, Shape: chart.Steps, Tone: chart.Main, Y: y}},
		})
	}
	return charts
}
