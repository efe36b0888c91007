package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/report"
	"github.com/tailwatch/tailwatch/internal/validation"
)

const (
	maxLags    = 100
	maxHorizon = pricefile.MaxHorizon
)

// judgeFlags are the flags of the commands that test and rank forecasts.
type judgeFlags struct {
	validation.Judging
	failOn string
	json   bool
	html   *string
}

func addJudgeFlags(cmd *cobra.Command) *judgeFlags {
	f := &judgeFlags{html: addHTMLFlag(cmd)}
	cmd.Flags().IntVar(&f.Lags, "lags", 5, "the `number` of lags in the multilevel test")
	cmd.Flags().StringVar(&f.RankBy, "rank-by", "quantile", "the `loss` to rank by: quantile, fz0 (VaR and ES together) or expectile")
	cmd.Flags().StringVar(&f.failOn, "fail-on", "", "exit with 3 if any result is in this `zone` or a worse one: yellow or red")
	cmd.Flags().Float64Var(&f.Exposure, "exposure", 0, "the `size` of the position, for the average charge in money")
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON, with every test and loss")
	return f
}

func (f *judgeFlags) check() error {
	f.Brief = !f.json && *f.html == ""
	switch {
	case !(f.Exposure >= 0 && f.Exposure <= 1e100):
		return usagef("--exposure is %g: give the position's size above 0, and its side with --side", f.Exposure)
	case f.Lags < 1 || f.Lags > maxLags:
		return usagef("--lags is %d: give 1 to %d", f.Lags, maxLags)
	case !slices.Contains([]string{"quantile", "fz0", "expectile"}, f.RankBy):
		return usagef("--rank-by is %q: choose quantile, fz0 or expectile; the other losses can be won by overstating risk", f.RankBy)
	case !slices.Contains([]capital.Zone{"", capital.Yellow, capital.Red}, capital.Zone(f.failOn)):
		return usagef("--fail-on is %q: choose yellow or red", f.failOn)
	}
	return nil
}

// report writes results, and then applies --fail-on. Standard output may be taken already.
func (f *judgeFlags) report(cmd *cobra.Command, input string, results []*validation.Result, taken bool) error {
	printed, err := writeReport(cmd, *f.html, input, func(w io.Writer, origin report.Origin) error {
		return report.Backtest(w, results, f.RankBy, origin)
	})
	switch {
	case err != nil || printed || taken:
	case f.json:
		err = writeJSON(cmd.OutOrStdout(), map[string]any{"results": results})
	default:
		err = validation.WriteText(cmd.OutOrStdout(), results, f.RankBy)
	}
	if err != nil {
		return err
	}
	return f.failure(results)
}

// failure names the first result that meets --fail-on.
func (f *judgeFlags) failure(results []*validation.Result) error {
	for _, r := range results {
		if f.failOn != "" && r.Zone != nil && (*r.Zone == capital.Red || string(*r.Zone) == f.failOn) {
			return zoneError{fmt.Errorf("%s is %s for %q, %s, at %g", r.Track.Label(), *r.Zone, r.Series, r.Side, r.Level)}
		}
	}
	return nil
}

func checkHorizon(days int) error {
	if days < 1 || days > maxHorizon {
		return usagef("--horizon is %d: give 1 to %d days", days, maxHorizon)
	}
	return nil
}
