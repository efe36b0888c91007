package main

import "github.com/spf13/cobra"

// subcommands are listed in the help in this order. Each writes results to
// cmd.OutOrStdout and notes to cmd.ErrOrStderr, and ends when cmd.Context does.
var subcommands = []func() *cobra.Command{
	newDemoCommand,
	newServeCommand,
	newFeedCommand,
	newWatchCommand,
	newReplayCommand,
	newFitCommand,
	newBacktestCommand,
	newEvaluateCommand,
	newPowerCommand,
	newModelsCommand,
	newConfigCommand,
	newStateCommand,
	newVersionCommand,
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "monitor",
		Short: "Tailwatch, a streaming market-risk monitor",
		Long: `Tailwatch reads end-of-day prices from Kafka, keeps each series' risk models
current, and publishes VaR violations, Basel zones and capital to NATS.`,
		Example: `  monitor demo
  monitor fit prices.csv`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	for _, subcommand := range subcommands {
		root.AddCommand(subcommand())
	}
	completeFlags(root)
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.Example = "  source <(monitor completion bash)"
		asGroup(completion)
	}
	root.InitDefaultHelpCmd()
	if help, _, err := root.Find([]string{"help"}); err == nil {
		help.Example, help.Args = "  monitor help serve", knownTopic
	}
	return root
}

// asGroup is for a command that only holds others. Without it, cobra would
// answer a mistyped subcommand with help and success.
func asGroup(cmd *cobra.Command, subcommands ...*cobra.Command) *cobra.Command {
	cmd.Args, cmd.RunE = cobra.NoArgs, func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
	cmd.AddCommand(subcommands...)
	return cmd
}

func knownTopic(help *cobra.Command, args []string) error {
	_, _, err := help.Root().Find(args)
	return err
}
