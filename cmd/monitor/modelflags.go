package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/market"
)

// modelFlags are the flags of every command that runs models on a file.
type modelFlags struct {
	models []string
	levels []float64
	side   string
}

func addModelFlags(cmd *cobra.Command) *modelFlags {
	f, defaults := new(modelFlags), engine.DefaultSettings()
	cmd.Flags().StringSliceVar(&f.models, "model", defaults.Models, "a model's `name`, as \"monitor models\" lists them (repeatable)")
	cmd.Flags().Float64SliceVar(&f.levels, "level", nil, "a confidence `level` (repeatable; default 0.99 and 0.975)")
	cmd.Flags().Lookup("level").DefValue = "" // or help would add "(default [])"
	cmd.Flags().StringVar(&f.side, "side", defaults.Side, "the `side` held: long, short or both")
	return f
}

func (f *modelFlags) config() (config estimators.Config, err error) {
	if len(f.models) == 0 {
		return config, usagef("--model is empty: name one, as \"monitor models\" lists them")
	}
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
