package main

import (
	"bufio"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/replay"
)

func newReplayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay FILE...",
		Short: "Print the events that serve would publish, with no brokers",
		Long: `Run the engine on price files and print its events as JSON Lines: the same
bytes that serve would publish. A JSON Lines file of messages is taken in its own
order, like a topic, so it can hold corrections.`,
		Example: `  monitor replay prices.csv
  monitor feed --dry-run --exposure 1e7 prices.csv | monitor replay -`,
		Args: needsFiles,
	}
	files := addFileFlags(cmd)
	addConfigFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		var overrides []config.Override
		if files.input != "" {
			overrides = append(overrides, config.Override{Source: "--input", Key: "defaults.input", Value: files.input})
		}
		cfg, err := loadConfig(cmd, overrides...)
		if err != nil {
			return err
		}
		messages, err := files.messages(cmd, paths)
		if err != nil {
			return err
		}
		out := bufio.NewWriter(cmd.OutOrStdout())
		return errors.Join(replay.Run(cmd.Context(), cfg, messages, time.Now(), out), out.Flush())
	}
	return cmd
}
