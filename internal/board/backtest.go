package board

import (
	"context"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/validation"
)

// fewestShared days are needed for models to be compared on the same ones.
const fewestShared = 60

// Track returns one of a series' Tracks on some of its days.
func (s Series) Track(index int, days []engine.HistoryDay) *validation.Track {
	of := s.Tracks[index]
	t := &validation.Track{Series: s.Series, Model: of.Model, Side: of.Side, Horizon: 1, Input: s.Settings.Input}
	t.Level = of.Level
	for _, day := range days {
		trial := day.Trials[index]
		t.Dates, t.Loss = append(t.Dates, day.Date), append(t.Loss, trial.Loss)
		t.VaR, t.ES, t.Expectile = append(t.VaR, trial.VaR), append(t.ES, trial.ES), append(t.Expectile, trial.Expectile)
		if trial.Fallback {
			t.Fallbacks++
		}
	}
	for _, column := range []*[]float64{&t.VaR, &t.ES, &t.Expectile} {
		if !slices.ContainsFunc(*column, func(x float64) bool { return !math.IsNaN(x) }) {
			*column = nil
		}
	}
	return t
}

// applyDeskRules makes a track's zone count actual P&L and missing figures, as the published zone does.
func (s Series) applyDeskRules(index int, track *validation.Track) {
	ofDesk := func(day engine.HistoryDay) bool {
		t := day.Trials[index]
		return !math.IsNaN(t.Actual) || t.Missing() != nil
	}
	if track.Model != engine.Reported && !slices.ContainsFunc(s.History.Days, ofDesk) {
		return
	}
	for _, day := range s.History.Days {
		if trial := day.Trials[index]; trial.Judged {
			track.AddDeskDay(trial)
		}
	}
}

// Backtest makes the main tests on the tracks that keep holds for. They are tested
// on the days that all of them forecast, if those are enough.
func (s Series) Backtest(ctx context.Context, keep func(engine.Track) bool) ([]*validation.Result, error) {
	measured := func(day engine.HistoryDay, index int) bool {
		t := day.Trials[index]
		return !math.IsNaN(t.Loss) && (!math.IsNaN(t.VaR) || !math.IsNaN(t.Expectile))
	}
	own, shared := map[int][]engine.HistoryDay{}, slices.Clone(s.History.Days)
	for i, track := range s.Tracks {
		lacks := func(day engine.HistoryDay) bool { return !measured(day, i) }
		if !keep(track) {
			continue
		}
		if own[i] = slices.DeleteFunc(slices.Clone(s.History.Days), lacks); len(own[i]) > 0 {
			shared = slices.DeleteFunc(shared, lacks)
		}
	}
	var tracks []*validation.Track
	for i := range s.Tracks {
		days, span := own[i], s
		if len(days) == 0 {
			continue
		} else if len(shared) >= fewestShared {
			days = shared
		}
		if days[0].Date != own[i][0].Date {
			span = s.Between(&days[0].Date, nil)
		}
		track := s.Track(i, days)
		track.DropUndefined()
		span.applyDeskRules(i, track)
		tracks = append(tracks, track)
	}
	judging := validation.Judging{RankBy: "quantile", Brief: true}
	if s.Capital != nil && s.Capital.Exposure != nil {
		judging.Exposure = math.Abs(*s.Capital.Exposure)
	}
	return validation.Evaluate(ctx, tracks, judging, nil)
}
