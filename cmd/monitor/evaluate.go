package main

import (
	"cmp"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/progress"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/internal/validation"
	"github.com/tailwatch/tailwatch/market"
)

type evaluateFlags struct {
	files   *fileFlags
	judging *judgeFlags
	models  []string
	levels  []float64
	side    string
	horizon int
}

func newEvaluateCommand() *cobra.Command {
	var flags evaluateFlags
	cmd := &cobra.Command{
		Use:   "evaluate FILE",
		Short: "Test forecasts made by another system",
		Long: `Run the tests of backtest on forecasts made by another system. The file has the
columns date, pnl or loss, var and optionally es, each row holding the forecast
that was made for its date. VaR may be a positive loss or a negative return.
Columns such as var_0.975 give further levels, and such as garch_var further
models, which are ranked.`,
		Example: `  monitor evaluate forecasts.csv
  monitor evaluate --level 0.975 --json --fail-on red forecasts.csv`,
		Args: needsOneFile,
		RunE: flags.run,
	}
	cmd.Flags().StringSliceVar(&flags.models, "model", nil, "the `name` of a file's only model, or one to pick from several (repeatable)")
	cmd.Flags().Float64SliceVar(&flags.levels, "level", nil, "the confidence `level` of the column var (default 0.99), or one to pick from several (repeatable)")
	cmd.Flags().Lookup("level").DefValue = "" // or help would add "(default [])"
	cmd.Flags().StringVar(&flags.side, "side", "", "the `side` forecast: long (the default), or short, for which a gain in the file is a loss")
	cmd.Flags().IntVar(&flags.horizon, "horizon", 1, "the `days` that each row's loss spans, if they overlap from row to row and no column says so")
	flags.judging, flags.files = addJudgeFlags(cmd), addFileFlags(cmd)
	return cmd
}

func (f *evaluateFlags) run(cmd *cobra.Command, args []string) error {
	if err := f.judging.check(); err != nil {
		return err
	}
	if err := checkHorizon(f.horizon); err != nil {
		return err
	}
	options := pricefile.ForecastOptions{Level: append(f.levels, 0)[0], Side: market.Side(f.side)}
	if f.side == "both" {
		options.Side = ""
	} else if !slices.Contains([]market.Side{"", market.Long, market.Short}, options.Side) {
		return usagef("--side is %q: choose long or short", f.side)
	}
	all, err := readFiles(cmd, f.files, args[0], func(path string, shared pricefile.Options) ([]*pricefile.Forecasts, error) {
		options.Options = shared
		return pricefile.ReadForecasts(path, options)
	})
	if err != nil {
		return err
	}
	if all, err = f.pick(all, options.Side); err != nil {
		return err
	}
	if cmd.Flags().Changed("horizon") {
		if all, err = pickHorizon(all, f.horizon); err != nil {
			return err
		}
	}
	tracks, steps := tracksOf(cmd, all, f.horizon)
	bar := progress.New(cmd.ErrOrStderr(), "Testing", steps)
	results, err := validation.Evaluate(cmd.Context(), tracks, f.judging.Judging, bar)
	if bar.Close(); cmd.Context().Err() != nil {
		return errInterrupted
	} else if err != nil {
		return usage(err)
	}
	return f.judging.report(cmd, args[0], results, false)
}

// pick keeps the models, levels and side asked for, each of which the file must have.
func (f *evaluateFlags) pick(all []*pricefile.Forecasts, side market.Side) ([]*pricefile.Forecasts, error) {
	for _, forecasts := range all {
		if forecasts.Model == pricefile.ReportedModel && len(f.models) == 1 {
			forecasts.Model = f.models[0]
		}
	}
	all = slices.DeleteFunc(all, func(forecasts *pricefile.Forecasts) bool {
		return len(f.models) > 0 && !slices.Contains(f.models, forecasts.Model) ||
			len(f.levels) > 0 && !slices.Contains(f.levels, forecasts.Level) || forecasts.Side != cmp.Or(side, forecasts.Side)
	})
	for _, model := range f.models {
		if !slices.ContainsFunc(all, func(forecasts *pricefile.Forecasts) bool { return forecasts.Model == model }) {
			return nil, usagef("the file has no such forecasts of the model %q: leave out --model to see those that it has", model)
		}
	}
	for _, level := range f.levels {
		if !slices.ContainsFunc(all, func(forecasts *pricefile.Forecasts) bool { return forecasts.Level == level }) {
			return nil, usagef("the file has no forecasts at level %g: head their column var_%g", level, level)
		}
	}
	if len(all) == 0 {
		return nil, usagef("the file has no forecasts for the %s side: leave out --side", side)
	}
	return all, nil
}

// pickHorizon keeps the forecasts that have a horizon, or state none.
func pickHorizon(all []*pricefile.Forecasts, days int) ([]*pricefile.Forecasts, error) {
	stated := all[0].Horizon
	if all = slices.DeleteFunc(all, func(forecasts *pricefile.Forecasts) bool { return cmp.Or(forecasts.Horizon, days) != days }); len(all) == 0 {
		return nil, usagef("--horizon is %d, but the file gives a horizon of %d: leave out --horizon", days, stated)
	}
	return all, nil
}

func tracksOf(cmd *cobra.Command, all []*pricefile.Forecasts, horizon int) (tracks []*validation.Track, days int64) {
	for _, forecasts := range all {
		track, leftOut := validation.TrackOf(forecasts, horizon)
		about := render.Text(track.Series + ", " + track.Label() + " at " + render.Level(track.Level))
		if leftOut > 0 {
			cmd.PrintErrf("%s: the tests leave out %s with no loss or no forecast.\n", about, render.Count(leftOut, "day"))
		}
		if track.ES == nil && slices.ContainsFunc(forecasts.Days, func(d pricefile.ForecastDay) bool { return !math.IsNaN(d.ES) }) {
			cmd.PrintErrf("%s: ES is missing on some days, so it is not tested.\n", about)
		}
		tracks, days = append(tracks, track), days+int64(len(track.Loss))
	}
	return tracks, days
}
