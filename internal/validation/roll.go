package validation

import (
	"context"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/seed"
	"github.com/tailwatch/tailwatch/market"
)

// Rolling says how models go through a series.
type Rolling struct {
	estimators.Config
	Horizon int
	// Scalings holds engine.SquareRoot, engine.ModelLaw or both.
	Scalings []string
}

// Days returns how many losses of a series can be judged.
func (r Rolling) Days(series pricefile.Series) int {
	return max(len(series.Returns)-r.MinHistory-r.Horizon+1, 0)
}

func (r Rolling) scalingsOf(model estimators.Model) []string {
	switch {
	case r.Horizon == 1:
		return []string{""}
	case !model.HasHorizonLaw():
		return []string{engine.SquareRoot}
	}
	return r.Scalings
}

// Roll returns a model's tracks by scaling, side and level. It calls step once for each of Days.
func (r Rolling) Roll(ctx context.Context, series pricefile.Series, model estimators.Model, step func()) ([]*Track, error) {
	r.Models = []estimators.Model{model}
	tracks, returns := r.newTracks(series, model), series.Returns
	slots := len(r.Sides) * len(r.Levels)
	err := estimators.Roll(r.Config, returns[:len(returns)-r.Horizon], func(seen int, panel *estimators.Panel, outlooks []estimators.Outlook) error {
		sum := 0.0
		for _, ret := range returns[seen : seen+r.Horizon] {
			sum += ret
		}
		for tracks := range slices.Chunk(tracks, slots) {
			for i, outlook := range r.scale(tracks[0], series, seen, panel, outlooks) {
				tracks[i].add(tracks[i].Side.Loss(sum), outlook)
			}
		}
		step()
		return ctx.Err()
	})
	for _, track := range tracks {
		track.DropUndefined()
	}
	return tracks, err
}

func (r Rolling) newTracks(series pricefile.Series, model estimators.Model) (tracks []*Track) {
	for _, scaling := range r.scalingsOf(model) {
		for _, side := range r.Sides {
			for _, level := range r.Levels {
				track := &Track{Series: series.Name, Model: model.String(), Side: side, Horizon: r.Horizon, Scaling: scaling, First: r.MinHistory + 1, Input: series.Input}
				if track.Level = level; series.Dates != nil {
					track.Dates = series.Dates[r.MinHistory:][:r.Days(series)]
				}
				tracks = append(tracks, track)
			}
		}
	}
	return tracks
}

// scale gives the outlooks over the horizon, for which no model has a distribution.
func (r Rolling) scale(like *Track, series pricefile.Series, seen int, panel *estimators.Panel, daily []estimators.Outlook) []estimators.Outlook {
	if like.Scaling == "" {
		return daily
	}
	var projected []estimators.Forecast
	if like.Scaling == engine.ModelLaw {
		today := market.Date(seen)
		if series.Dates != nil {
			today = series.Dates[seen-1]
		}
		projected = panel.Project(0, r.Horizon, seed.Of(series.Name, like.Model, today))
	}
	root, outlooks := math.Sqrt(float64(r.Horizon)), make([]estimators.Outlook, len(daily))
	for i, f := range daily {
		outlooks[i].Forecast = estimators.Forecast{VaR: root * f.VaR, ES: root * f.ES, Expectile: root * f.Expectile, Fallback: f.Fallback}
		if outlooks[i].Sigma = math.NaN(); projected != nil {
			outlooks[i].Forecast = projected[i]
		}
	}
	return outlooks
}

func (t *Track) add(loss float64, o estimators.Outlook) {
	t.Loss, t.VaR, t.ES, t.Expectile = append(t.Loss, loss), append(t.VaR, o.VaR), append(t.ES, o.ES), append(t.Expectile, o.Expectile)
	t.Sigma = append(t.Sigma, o.Sigma)
	if o.Law != nil {
		t.Laws, t.TailDeviation = append(t.Laws, o.Law), append(t.TailDeviation, o.TailDeviation)
	}
	if o.Fallback {
		t.Fallbacks++
	}
}

// DropUndefined removes the figures that the model does not give on every day.
func (t *Track) DropUndefined() {
	for _, column := range []*[]float64{&t.VaR, &t.ES, &t.Expectile, &t.Sigma} {
		if slices.ContainsFunc(*column, math.IsNaN) {
			*column = nil
		}
	}
}
