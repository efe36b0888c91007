package main

import (
	"bufio"
	"errors"
	"io"
	"iter"
	"time"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/pricefile"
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
		cfg, err := loadConfig(cmd, files.overrides()...)
		if err != nil {
			return err
		}
		messages, err := readTopic(cmd, files, paths, &cfg.Kafka)
		if err != nil {
			return err
		}
		return printEvents(cmd, cfg, messages)
	}
	return cmd
}

func printEvents(cmd *cobra.Command, cfg *config.Config, messages iter.Seq[pricefile.Message]) error {
	written := &countingWriter{Writer: cmd.OutOrStdout()}
	out := bufio.NewWriter(written)
	if err := errors.Join(replay.Run(cmd.Context(), cfg, messages, time.Now(), out), out.Flush()); err != nil {
		return err
	}
	if written.bytes == 0 {
		cmd.PrintErrf("No events: a series forecasts once it has min_history returns (defaults.min_history is %d), and a backfill raises no alerts.\n", cfg.Defaults.MinHistory)
	}
	return nil
}

type countingWriter struct {
	io.Writer
	bytes int
}

func (w *countingWriter) Write(p []byte) (int, error) {
	w.bytes += len(p)
	return w.Writer.Write(p)
}
