package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/internal/secure"
)

func newConfigCommand() *cobra.Command {
	return asGroup(&cobra.Command{
		Use:     "config",
		Short:   "Work with the configuration",
		Example: "  monitor config check tailwatch.yaml",
	}, newConfigCheckCommand())
}

func newConfigCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check [FILE]",
		Short: "Check the configuration, and print it as serve would use it",
		Long: `Check the configuration, and print it as serve would use it: the file, overridden
by TAILWATCH_* variables and then by flags, with every default filled in and
credentials hidden.`,
		Example: `  monitor config check
  monitor config check tailwatch.yaml`,
		Args: cobra.MaximumNArgs(1),
		RunE: checkConfig,
	}
	addConfigFlags(cmd, "kafka", "topic", "nats", "listen", insecureHTTP, "log-level", "log-format")
	return cmd
}

func checkConfig(cmd *cobra.Command, args []string) error {
	if len(args) == 1 {
		if cmd.Flags().Changed("config") {
			return usagef("the file is given twice: leave out --config")
		}
		if err := cmd.Flags().Set("config", args[0]); err != nil {
			return err
		}
	}
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	if _, err := fmt.Fprint(cmd.OutOrStdout(), cfg); err != nil {
		return err
	}
	// Only warnings, since files and variables may exist only where the monitor runs.
	for _, err := range []error{secure.CheckKafka(cfg.Kafka), secure.CheckNATS(cfg.NATS), secure.CheckHTTP(cfg.HTTP)} {
		if err != nil {
			cmd.PrintErrf("Warning: serve would not start here: %s\n", err)
		}
	}
	for _, risk := range secure.Risks(cfg) {
		cmd.PrintErrf("Warning: %s\n", risk)
	}
	cmd.PrintErrf("The configuration is valid; its fingerprint is %s.\n", cfg.Fingerprint())
	return nil
}
