package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/power"
)

// flagValues lists what a shell offers for each flag that takes one of a few words.
var flagValues = map[string]func() []string{
	"model": func() (names []string) {
		for _, model := range estimators.Catalogue() {
			names = append(names, cobra.CompletionWithDesc(model.Name, model.Summary))
		}
		return names
	},
	"type": func() (names []string) {
		for _, kind := range events.Kinds() {
			names = append(names, string(kind))
		}
		return names
	},
	"test":       power.Tests,
	"decimal":    words("point comma"),
	"side":       words("long short both"),
	"level":      words("0.99 0.975 0.95"),
	"input":      words("prices returns differences yields pnl"),
	"scaling":    words("sqrt model both"),
	"rank-by":    words("quantile fz0 expectile"),
	"fail-on":    words("yellow red"),
	"process":    words("ngarch aparch ar-gjr iid"),
	"log-level":  words("debug info warn error"),
	"log-format": words("text json"),
}

func words(list string) func() []string { return func() []string { return strings.Fields(list) } }

// completeFlags gives flagValues to a command and all below it.
func completeFlags(cmd *cobra.Command) {
	for name, values := range flagValues {
		// It fails only for a flag that the command lacks.
		_ = cmd.RegisterFlagCompletionFunc(name, func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return values(), cobra.ShellCompDirectiveNoFileComp
		})
	}
	for _, child := range cmd.Commands() {
		completeFlags(child)
	}
}
