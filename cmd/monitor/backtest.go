package main

import (
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/progress"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/internal/validation"
)

type backtestFlags struct {
	files   *fileFlags
	models  *modelFlags
	judging *judgeFlags

	window, minHistory, refitEvery, horizon int
	scalings                                []string
	forecasts                               string
}

func newBacktestCommand() *cobra.Command {
	var flags backtestFlags
	cmd := &cobra.Command{
		Use:   "backtest FILE",
		Short: "Roll models through a file, then test and rank them",
		Long: `Roll models through each series of a file as the monitor would have, so that every
forecast uses only earlier days. Then test the forecasts, rank the models, and
give a verdict. The table shows p-values; --json has every test and loss.`,
		Example: `  monitor backtest prices.csv
  monitor backtest --model gjr-evt --model hs:window=250 --level 0.99 --fail-on red prices.csv
  monitor backtest --model garch-normal --horizon 10 --scaling both prices.csv`,
		Args: needsOneFile,
		RunE: flags.run,
	}
	defaults, set := engine.DefaultSettings(), cmd.Flags()
	set.IntVar(&flags.window, "window", defaults.Window, "the `returns` in each fit; 0 uses all so far")
	set.IntVar(&flags.minHistory, "min-history", defaults.MinHistory, "the `returns` before the first forecast")
	set.IntVar(&flags.refitEvery, "refit-every", defaults.RefitEvery, "the `returns` between fits")
	set.IntVar(&flags.horizon, "horizon", 1, "the `days` that each loss spans")
	set.StringSliceVar(&flags.scalings, "scaling", []string{engine.SquareRoot}, "the `rule` for a horizon: sqrt, model (each model's own law) or both")
	set.StringVar(&flags.forecasts, "forecasts", "", "write each day's loss and forecasts to this CSV `file`")
	flags.models, flags.judging, flags.files = addModelFlags(cmd), addJudgeFlags(cmd), addFileFlags(cmd)
	return cmd
}

func (f *backtestFlags) run(cmd *cobra.Command, args []string) error {
	rolling, err := f.rolling(cmd)
	if err != nil {
		return err
	}
	all, err := f.files.returns(cmd, args[0])
	if err != nil {
		return err
	}
	if all, err = longEnough(cmd, all, rolling); err != nil {
		return err
	}
	bar := progress.New(cmd.ErrOrStderr(), "Backtesting", validation.Steps(all, rolling))
	results, err := validation.Backtest(cmd.Context(), all, rolling, f.judging.Judging, bar)
	if bar.Close(); cmd.Context().Err() != nil {
		return errInterrupted
	} else if err != nil {
		return usage(err)
	}
	noteFallbacks(cmd, results)
	if f.forecasts != "" {
		if err := writeFile(cmd, f.forecasts, args[0], func(w io.Writer) error { return validation.WriteForecasts(w, results) }); err != nil {
			return err
		}
	}
	return f.judging.report(cmd, args[0], results, f.forecasts == "-")
}

func (f *backtestFlags) rolling(cmd *cobra.Command) (rolling validation.Rolling, err error) {
	if err := f.judging.check(); err != nil {
		return rolling, err
	}
	if rolling.Config, err = f.models.config(); err != nil {
		return rolling, err
	}
	if f.window > 0 && !cmd.Flags().Changed("min-history") {
		f.minHistory = min(f.minHistory, f.window)
	}
	rolling.Window, rolling.MinHistory, rolling.RefitEvery, rolling.Horizon = f.window, f.minHistory, f.refitEvery, f.horizon
	if _, err := estimators.NewPanel(rolling.Config); err != nil {
		return rolling, usage(err)
	}
	if err := checkHorizon(f.horizon); err != nil {
		return rolling, err
	}
	for _, scaling := range f.scalings {
		if !slices.Contains([]string{engine.SquareRoot, engine.ModelLaw, "both"}, scaling) {
			return rolling, usagef("--scaling is %q: choose sqrt, model or both", scaling)
		}
	}
	rolling.Scalings = slices.DeleteFunc([]string{engine.SquareRoot, engine.ModelLaw}, func(scaling string) bool {
		return len(f.scalings) > 0 && !slices.Contains(f.scalings, scaling) && !slices.Contains(f.scalings, "both")
	})
	for _, model := range rolling.Models {
		if f.horizon > 1 && slices.Contains(rolling.Scalings, engine.ModelLaw) && !model.HasHorizonLaw() {
			cmd.PrintErrf("%s has no law of its own for several days, so it is scaled by the square root.\n", model)
		}
	}
	return rolling, nil
}

// longEnough leaves out, with a note, the series that have no day to judge.
func longEnough(cmd *cobra.Command, all []pricefile.Series, rolling validation.Rolling) (kept []pricefile.Series, err error) {
	for _, series := range all {
		if rolling.Days(series) > 0 {
			kept = append(kept, series)
			continue
		}
		err = usagef("%s has %s, and judging one forecast takes %d: give more, or lower --min-history",
			render.Text(series.Name), render.Count(len(series.Returns), "return"), rolling.MinHistory+rolling.Horizon)
		if len(all) > 1 {
			cmd.PrintErrf("Left out: %s.\n", err)
		}
	}
	if len(kept) == 0 {
		return nil, err
	}
	return kept, nil
}

// noteFallbacks says, once for each model, that part of its record is not its own.
func noteFallbacks(cmd *cobra.Command, results []*validation.Result) {
	var models []string
	most := map[string]*validation.Result{}
	for _, r := range results {
		if most[r.Model] == nil {
			models = append(models, r.Model)
		}
		if most[r.Model] == nil || r.FallbackDays > most[r.Model].FallbackDays {
			most[r.Model] = r
		}
	}
	for _, model := range models {
		if r := most[model]; r.FallbackDays > 0 {
			cmd.PrintErrf("riskmetrics stood in for %s on up to %d of %s, for want of a usable fit.\n", model, r.FallbackDays, render.Count(r.Observations, "day"))
		}
	}
}
