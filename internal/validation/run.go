package validation

import (
	"context"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/progress"
	"github.com/tailwatch/tailwatch/market"
)

// Steps is how many Backtest gives its bar: one for each day that a model is
// rolled through, and one for each that is tested.
func Steps(all []pricefile.Series, rolling Rolling) (steps int64) {
	for _, series := range all {
		for _, model := range rolling.Models {
			steps += int64(rolling.Days(series) * (1 + len(rolling.scalingsOf(model))*len(rolling.Sides)*len(rolling.Levels)))
		}
	}
	return steps
}

// Backtest rolls each model through each series, on all cores, and judges and
// ranks the forecasts. Every series must have a day to judge.
func Backtest(ctx context.Context, all []pricefile.Series, rolling Rolling, judging Judging, bar *progress.Bar) ([]*Result, error) {
	results := make([][]*Result, len(all)*len(rolling.Models))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range results {
		group.Go(func() error {
			tracks, err := rolling.Roll(ctx, all[i/len(rolling.Models)], rolling.Models[i%len(rolling.Models)], func() { bar.Add(1) })
			if err == nil {
				results[i], err = judging.judgeAll(ctx, tracks, bar)
			}
			for _, track := range tracks { // they hold most of the memory
				track.Laws, track.TailDeviation, track.Sigma = nil, nil, nil
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return judging.rankAll(slices.Concat(results...)), nil
}

// Evaluate judges and ranks forecasts made elsewhere. It gives its bar a step for each day of each track.
func Evaluate(ctx context.Context, tracks []*Track, judging Judging, bar *progress.Bar) ([]*Result, error) {
	results, err := judging.judgeAll(ctx, tracks, bar)
	if err != nil {
		return nil, err
	}
	return judging.rankAll(results), nil
}

func (j Judging) judgeAll(ctx context.Context, tracks []*Track, bar *progress.Bar) ([]*Result, error) {
	type forecaster struct {
		series, label string
		side          market.Side
	}
	levels, results := map[forecaster][]*Track{}, make([]*Result, len(tracks))
	for _, t := range tracks {
		levels[forecaster{t.Series, t.Label(), t.Side}] = append(levels[forecaster{t.Series, t.Label(), t.Side}], t)
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, t := range tracks {
		group.Go(func() (err error) {
			if err = ctx.Err(); err == nil {
				results[i], err = j.judge(t, levels[forecaster{t.Series, t.Label(), t.Side}])
			}
			bar.Add(len(t.Loss))
			return err
		})
	}
	return results, group.Wait()
}

func (j Judging) rankAll(results []*Result) []*Result {
	for _, contest := range Contests(results) {
		j.rank(contest)
	}
	return results
}
