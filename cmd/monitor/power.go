package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/power"
	"github.com/tailwatch/tailwatch/internal/progress"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/internal/suggest"
	"github.com/tailwatch/tailwatch/market"
)

const maxSimulatedDays = 100_000

type powerFlags struct {
	power.Study
	process, model string
	json           bool
}

func newPowerCommand() *cobra.Command {
	var flags powerFlags
	var processes [][]string
	for _, process := range power.Processes() {
		processes = append(processes, []string{"  " + process.Name, process.Summary})
	}
	cmd := &cobra.Command{
		Use:   "power",
		Short: "Show how often each test catches a wrong model",
		Long: `Simulate a process many times, and count how often each test rejects its true
forecasts (size) and wrong ones (power). The wrong forecasts are a model's, or
the true ones understated by a share. The processes are:

` + strings.TrimRight(render.Table("ll", processes), "\n"),
		Example: `  monitor power --runs 100
  monitor power --process aparch --days 1000 --significance 0.1 --test gmm5,logit --runs 100
  monitor power --understate-es 0.15 --level 0.975 --test z1,z2 --runs 100`,
		Args: cobra.NoArgs,
		RunE: flags.run,
	}
	set := cmd.Flags()
	set.StringVar(&flags.process, "process", "ngarch", "the `name` of the process that generates returns")
	set.IntVar(&flags.Days, "days", 250, "the `number` of days in each backtest")
	set.Float64SliceVar(&flags.Levels, "level", nil, "the confidence `level` tested (default 0.99); further ones serve the multilevel test")
	set.Lookup("level").DefValue = "" // or help would add "(default [])"
	set.StringVar(&flags.model, "model", "hs:quantile=linear", "the `name` of the wrong model")
	set.IntVar(&flags.Window, "window", 250, "the `returns` that the wrong model is fitted on")
	set.Float64Var(&flags.UnderstateES, "understate-es", 0, "in place of a model, keep VaR right and lower ES by this `share`")
	set.Float64Var(&flags.UnderstateRisk, "understate", 0, "in place of a model, lower VaR and ES by this `share`")
	set.StringSliceVar(&flags.Tests, "test", nil, "the `name` of a test (repeatable; default all)")
	set.Float64Var(&flags.Significance, "significance", 0.05, "the `level` at which a test rejects")
	set.IntVar(&flags.Runs, "runs", 500, "the `number` of backtests simulated")
	set.Uint64Var(&flags.Seed, "seed", 1, "the `number` that the simulation starts from")
	set.BoolVar(&flags.json, "json", false, "print JSON")
	cmd.MarkFlagsMutuallyExclusive("model", "understate", "understate-es")
	return cmd
}

func (f *powerFlags) run(cmd *cobra.Command, _ []string) error {
	if err := f.complete(); err != nil {
		return usage(err)
	}
	bar := progress.New(cmd.ErrOrStderr(), "Simulating", int64(f.Runs))
	rates, err := f.Run(cmd.Context(), bar)
	if bar.Close(); cmd.Context().Err() != nil {
		return errInterrupted
	} else if err != nil {
		return usage(err)
	}
	margin := 1.96 * math.Sqrt(0.25/float64(f.Runs))
	if f.json {
		return writeJSON(cmd.OutOrStdout(), map[string]any{
			"process": f.Process.Name, "wrong": f.wrong(), "days": f.Days, "level": f.Levels[0], "significance": f.Significance,
			"runs": f.Runs, "seed": f.Seed, "margin": margin, "results": rates,
		})
	}
	rows := [][]string{{"  test", "size", "power", "no value"}}
	for _, r := range rates {
		rows = append(rows, []string{"  " + r.Test, render.Decimals(r.Size, 3), render.Decimals(r.Power, 3), render.Decimals(r.Undefined, 3)})
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s at %s of %s, against %s\n%s\nShares of %s in which a test rejects at %s, each within about %.2f.\n",
		render.Count(f.Days, "day"), render.Level(f.Levels[0]), f.Process.Summary, f.wrong(), render.Table("lrrr", rows),
		render.Count(f.Runs, "run"), render.Level(f.Significance), margin)
	return err
}

func (f *powerFlags) wrong() string {
	switch {
	case f.UnderstateES > 0:
		return "an ES understated by " + render.Level(f.UnderstateES)
	case f.UnderstateRisk > 0:
		return "VaR and ES understated by " + render.Level(f.UnderstateRisk)
	}
	return fmt.Sprintf("%s on %s", f.Model, render.Count(f.Window, "return"))
}

// complete checks the flags, and fills in the study.
func (f *powerFlags) complete() (err error) {
	at := slices.IndexFunc(power.Processes(), func(p power.Process) bool { return p.Name == f.process })
	switch {
	case at < 0:
		return fmt.Errorf("--process is %q: `monitor power --help` lists them", f.process)
	case f.Days < 1 || f.Window < 2 || max(f.Days, f.Window) > maxSimulatedDays || f.Runs < 1:
		return fmt.Errorf("give --runs and --days of at least 1 and --window of at least 2, and at most %d days of each", maxSimulatedDays)
	case !(f.Significance >= 0.001 && f.Significance <= 0.5):
		return fmt.Errorf("--significance is %g: give 0.001 to 0.5, as in 0.05", f.Significance)
	case !(min(f.UnderstateES, f.UnderstateRisk) >= 0 && max(f.UnderstateES, f.UnderstateRisk) < 1):
		return fmt.Errorf("a share is %g: give one from 0 to below 1, as in 0.1", f.UnderstateES+f.UnderstateRisk)
	}
	if f.Process = power.Processes()[at]; len(f.Levels) == 0 {
		f.Levels = []float64{0.99}
	}
	for _, test := range f.Tests {
		if !slices.Contains(power.Tests(), test) {
			return fmt.Errorf("there is no test %q: did you mean %q?", test, suggest.Nearest(test, power.Tests()))
		}
	}
	if len(f.Tests) == 0 {
		f.Tests = slices.DeleteFunc(power.Tests(), func(test string) bool { return test == "multilevel" && len(f.Levels) == 1 })
	}
	if f.Model, err = estimators.Parse(f.model); err != nil {
		return fmt.Errorf("--model: %w", err)
	}
	if _, err := estimators.NewPanel(estimators.Config{Sides: []market.Side{market.Long}, Levels: f.Levels, MinHistory: 1, RefitEvery: 1}); err != nil {
		return err
	}
	return f.Check()
}
