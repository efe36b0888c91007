package main

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/engine"
)

func newModelsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "models",
		Short: "List the models, their options and the defaults",
		Example: `  monitor models
  monitor fit --model hs:window=250:quantile=linear prices.csv`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			out := bufio.NewWriter(cmd.OutOrStdout())
			writeModels(out, estimators.Catalogue(), engine.DefaultSettings().Models)
			return out.Flush()
		},
	}
}

func writeModels(w *bufio.Writer, catalogue []estimators.Description, defaults []string) {
	var options []estimators.Option
	writeTable(w, func(table io.Writer) {
		fmt.Fprintln(table, "MODEL\tOPTIONS\tWHAT IT IS")
		for _, model := range catalogue {
			names := ""
			for _, option := range model.Options {
				names += option.Name + " "
				if !slices.Contains(options, option) {
					options = append(options, option)
				}
			}
			if slices.Contains(defaults, model.Name) {
				model.Name += " *"
			}
			fmt.Fprintf(table, "%s\t%s\t%s\n", model.Name, names, model.Summary)
		}
	})
	fmt.Fprintf(w, "\n* runs by default; %s is the primary model.\n", defaults[0])
	fmt.Fprint(w, "Options follow the name, as in hs:window=250:quantile=linear.\n\n")
	writeTable(w, func(table io.Writer) {
		fmt.Fprintln(table, "OPTION\tDEFAULT\tMEANING")
		for _, option := range options {
			if option.Default == "" {
				option.Default = "unset"
			}
			fmt.Fprintf(table, "%s\t%s\t%s\n", option.Name, option.Default, option.Help)
		}
	})
}

// writeTable aligns the tab-separated cells that rows writes.
func writeTable(w *bufio.Writer, rows func(table io.Writer)) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	rows(table)
	_ = table.Flush() // w keeps the error for its own Flush
}
