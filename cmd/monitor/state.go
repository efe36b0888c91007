package main

import (
	"context"
	"errors"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/internal/admin"
	"github.com/tailwatch/tailwatch/internal/render"
)

func newStateCommand() *cobra.Command {
	return asGroup(&cobra.Command{
		Use:   "state",
		Short: "Look at, back up, restore and delete stored series",
		Long: `Look at, back up, restore and delete the series in the state bucket. With no
server configured, it is the one at ` + localNATS + `.`,
		Example: `  monitor state list
  monitor state export --output backup.jsonl`,
	}, newStateListCommand(), newStateShowCommand(), newStateExportCommand(), newStateImportCommand(), newStateDeleteCommand())
}

// onState makes cmd connect to the configured state, and run on it.
func onState(cmd *cobra.Command, run func(cmd *cobra.Command, state *admin.State, args []string) error) *cobra.Command {
	addConfigFlags(cmd, "nats")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		cfg, err := loadConfig(cmd)
		if err != nil {
			return err
		}
		err = withNATS(cmd.Context(), cfg, func(ctx context.Context, js jetstream.JetStream) error {
			cmd.SetContext(ctx)
			return run(cmd, admin.New(js, cfg), args)
		})
		if errors.As(err, new(admin.Refusal)) {
			return usage(err)
		}
		return err
	}
	return cmd
}

// namesSeries is the check of arguments for a command that needs from one to most series.
func namesSeries(most int) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) == 0:
			return errors.New("name a series: `monitor state list` shows them")
		case len(args) > most:
			return errors.New("name one series, in quotes if it has spaces")
		}
		return nil
	}
}

func noteDamagedLots(cmd *cobra.Command, count int) {
	if count > 0 {
		cmd.PrintErrf("Removed %s of parked prices. Send those prices again, unless Kafka is going to.\n", render.Count(count, "damaged record"))
	}
}
