package main

import (
	"bufio"
	"math"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/market"
)

type fitFlags struct {
	files  *fileFlags
	models *modelFlags
	json   bool
}

func newFitCommand() *cobra.Command {
	var flags fitFlags
	cmd := &cobra.Command{
		Use:   "fit FILE",
		Short: "Fit models to a file and forecast the next day",
		Long: `Fit models to the whole of a file, and print their parameters, standard errors,
diagnostics and next day's forecast. Losses are positive, in the unit of the returns: log
returns as fractions, for prices. A model that cannot be fitted says why, and
riskmetrics forecasts in its place. "-" is standard input.`,
		Example: `  monitor fit prices.csv
  monitor fit --model gjr-t --model hs:window=250 --level 0.95 --side both prices.csv
  monitor fit --input returns --model garch-normal --json returns.csv`,
		Args: needsOneFile,
		RunE: flags.run,
	}
	cmd.Flags().BoolVar(&flags.json, "json", false, "print JSON")
	flags.models, flags.files = addModelFlags(cmd), addFileFlags(cmd)
	return cmd
}

func (f *fitFlags) run(cmd *cobra.Command, args []string) error {
	config, err := f.models.config()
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

// fitResult is one fit, and the forecasts that follow from it.
type fitResult struct {
	estimators.Fitted
	series, model string
	returns       []float64
	forecasts     []fitForecast
}

type fitForecast struct {
	estimators.Forecast
	side  market.Side
	level float64
	// interval is nil for a model that gives none.
	interval *estimators.Interval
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
		result := fitResult{Fitted: fit, series: series.Name, returns: series.Returns, model: config.Models[fit.Model].String()}
		for i, side := range config.Sides {
			for j, level := range config.Levels {
				if (fit.Side == "" || fit.Side == side) && (fit.Level == 0 || fit.Level == level) {
					forecast := forecasts[(fit.Model*len(config.Sides)+i)*len(config.Levels)+j]
					result.forecasts = append(result.forecasts, fitForecast{forecast, side, level, intervalAt(fit, level)})
				}
			}
		}
		results = append(results, result)
	}
	return results, nil
}

func intervalAt(fit estimators.Fitted, level float64) *estimators.Interval {
	for _, interval := range fit.Intervals {
		if interval.Level == level && !math.IsNaN(interval.Low) {
			return &interval
		}
	}
	return nil
}
