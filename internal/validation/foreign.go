package validation

import (
	"cmp"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile"
)

// TrackOf takes another system's forecasts, on the days that have a loss and a
// forecast, and counts the other days. Each loss spans horizon days, unless the file says.
func TrackOf(f *pricefile.Forecasts, horizon int) (t *Track, leftOut int) {
	t = &Track{Series: f.Series, Model: f.Model, Side: f.Side, Horizon: cmp.Or(f.Horizon, horizon), Scaling: f.Scaling, First: f.First, Input: cmp.Or(f.Input, engine.Returns)}
	t.Level = f.Level
	hasVaR := slices.ContainsFunc(f.Days, func(d pricefile.ForecastDay) bool { return !math.IsNaN(d.VaR) })
	for _, day := range f.Days {
		if !day.Judged() || hasVaR && math.IsNaN(day.VaR) {
			leftOut++
			continue
		}
		t.Loss, t.VaR, t.ES, t.Expectile = append(t.Loss, day.Loss), append(t.VaR, day.VaR), append(t.ES, day.ES), append(t.Expectile, day.Expectile)
		if f.Dated {
			t.Dates = append(t.Dates, day.Date)
		}
	}
	if t.DropUndefined(); f.Desk && hasVaR && t.Horizon == 1 { // the rules for desks are for one day
		t.Input = engine.PnL
		t.takeDesk(f.Days)
	}
	return t, leftOut
}
