package main

import (
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/internal/fitting"
	"github.com/tailwatch/tailwatch/internal/report"
)

type fitFlags struct {
	files  *fileFlags
	models *modelFlags
	json   bool
	html   *string
}

func newFitCommand() *cobra.Command {
	var flags fitFlags
	cmd := &cobra.Command{
		Use:   "fit FILE",
		Short: "Fit models to a file and forecast the next day",
		Long: `Fit models to the whole of a file, and print their parameters, standard errors,
diagnostics and next day's forecast. Losses are positive, in the unit of the
returns: log returns as fractions, for prices. A model that cannot be fitted says
why, and riskmetrics forecasts in its place. "-" is standard input.`,
		Example: `  monitor fit prices.csv
  monitor fit --model gjr-t --model hs:window=250 --level 0.95 --side both prices.csv
  monitor fit --input returns --model garch-normal --json returns.csv`,
		Args: needsOneFile,
		RunE: flags.run,
	}
	cmd.Flags().BoolVar(&flags.json, "json", false, "print JSON")
	flags.models, flags.files, flags.html = addModelFlags(cmd), addFileFlags(cmd), addHTMLFlag(cmd)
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
	fitted := make([]fitting.Series, len(all))
	for i, series := range all {
		if cmd.Context().Err() != nil {
			return errInterrupted
		}
		if fitted[i], err = fitting.FitSeries(config, series); err != nil {
			return usage(err)
		}
	}
	printed, err := writeReport(cmd, *f.html, args[0], func(w io.Writer, origin report.Origin) error { return report.Fit(w, fitted, origin) })
	switch {
	case printed || err != nil:
		return err
	case f.json:
		return writeJSON(cmd.OutOrStdout(), map[string]any{"results": fitting.Results(fitted)})
	}
	texts := make([]string, len(fitted))
	for i, series := range fitted {
		texts[i] = series.Text()
	}
	_, err = io.WriteString(cmd.OutOrStdout(), strings.Join(texts, "\n"))
	return err
}
