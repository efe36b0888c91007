package main

import (
	"bufio"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/market"
)

type fitFlags struct {
	files  *fileFlags
	models []string
	levels []float64
	side   string
	json   bool
}

func newFitCommand() *cobra.Command {
	var flags fitFlags
	cmd := &cobra.Command{
		Use:   "fit FILE",
		Short: "Fit models to a file and forecast the next day",
		Long: `Fit models to the whole of a file, and print their parameters, standard errors
and next day's forecast. Losses are positive, in the unit of the returns: log
returns as fractions, for prices. A model that cannot be fitted says why, and
riskmetrics forecasts in its place. "-" is standard input.`,
		Example: `  monitor fit prices.csv
  monitor fit --model gjr-t --model hs:window=250 --level 0.95 --side both prices.csv
  monitor fit --input returns --model garch-normal --json returns.csv`,
		Args: needsOneFile,
		RunE: flags.run,
	}
	defaults := engine.DefaultSettings()
	cmd.Flags().StringSliceVar(&flags.models, "model", defaults.Models, "a model's `name`, as \"monitor models\" lists them (repeatable)")
	cmd.Flags().Float64SliceVar(&flags.levels, "level", nil, "a confidence `level` (repeatable; default 0.99 and 0.975)")
	cmd.Flags().StringVar(&flags.side, "side", defaults.Side, "the `side` held: long, short or both")
	cmd.Flags().BoolVar(&flags.json, "json", false, "print JSON")
	flags.files = addFileFlags(cmd)
	return cmd
}

func (f *fitFlags) run(cmd *cobra.Command, args []string) error {
	config, err := f.config()
	if err != nil {
		return err
	}
	all, err := f.files.returns(cmd, args[0])
	if err != nil {
		return err
	}
	var results []fitResult
	for _, series := range all {
		if cmd.Context().Err() != nil {
			return errInterrupted
		}
		fitted, err := fitSeries(config, series)
		if err != nil {
			return err
		}
		results = append(results, fitted...)
	}
	if f.json {
		return writeFitsJSON(cmd.OutOrStdout(), results)
	}
	out := bufio.NewWriter(cmd.OutOrStdout())
	writeFits(out, results)
	return out.Flush()
}

func (f *fitFlags) config() (config estimators.Config, err error) {
	for _, name := range f.models {
		model, err := estimators.Parse(name)
		if err != nil {
			return config, usagef("--model: %w", err)
		}
		if !slices.Contains(config.Models, model) {
			config.Models = append(config.Models, model)
		}
	}
	if config.Levels = f.levels; len(f.levels) == 0 {
		config.Levels = engine.DefaultSettings().Levels
	}
	switch side := market.Side(f.side); side {
	case market.Long, market.Short:
		config.Sides = []market.Side{side}
	case "both":
		config.Sides = []market.Side{market.Long, market.Short}
	default:
		return config, usagef("--side is %q: choose long, short or both", f.side)
	}
	return config, nil
}

// fitResult is one fit, and the forecasts that follow from it.
type fitResult struct {
	estimators.Fitted
	series, model string
	forecasts     []fitForecast
}

type fitForecast struct {
	estimators.Forecast
	side  market.Side
	level float64
}

func fitSeries(config estimators.Config, series pricefile.Series) ([]fitResult, error) {
	if len(series.Returns) < 2 {
		return nil, usagef("%s has %s: a fit needs at least 2, and most models some hundreds",
			render.Text(series.Name), render.Count(len(series.Returns), "return"))
	}
	fits, forecasts, err := estimators.Fit(config, series.Returns)
	if err != nil {
		return nil, usage(err)
	}
	var results []fitResult
	for _, fit := range fits {
		result := fitResult{Fitted: fit, series: series.Name, model: config.Models[fit.Model].String()}
		for i, side := range config.Sides {
			for j, level := range config.Levels {
				if (fit.Side == "" || fit.Side == side) && (fit.Level == 0 || fit.Level == level) {
					forecast := forecasts[(fit.Model*len(config.Sides)+i)*len(config.Levels)+j]
					result.forecasts = append(result.forecasts, fitForecast{forecast, side, level})
				}
			}
		}
		results = append(results, result)
	}
	return results, nil
}
