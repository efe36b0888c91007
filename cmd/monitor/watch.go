package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/render"
)

type watchFlags struct {
	subscription alerts.Subscription
	types        []string
	asJSON       bool
}

func newWatchCommand() *cobra.Command {
	var flags watchFlags
	cmd := &cobra.Command{
		Use:   "watch",
		Short: "Print events from NATS",
		Long: `Print events from NATS as they are published, one a line, until interrupted.
With no server configured, they come from ` + localNATS + `.`,
		Example: `  monitor watch --type violation,zone
  monitor watch --series EURCHF --from-start --until-idle 2s --json`,
		Args: cobra.NoArgs,
		RunE: flags.run,
	}
	addConfigFlags(cmd, "nats")
	cmd.Flags().StringSliceVar(&flags.types, "type", nil, "show only these `kinds`: "+kindNames())
	cmd.Flags().StringArrayVar(&flags.subscription.Series, "series", nil, "show only the series of this `name` (repeatable)")
	cmd.Flags().BoolVar(&flags.subscription.FromStart, "from-start", false, "begin with the events already in the stream")
	cmd.Flags().BoolVar(&flags.asJSON, "json", false, "print each event as it was published")
	cmd.Flags().DurationVar(&flags.subscription.UntilIdle, "until-idle", 0, "end once no event has come for this `duration`, as in 2s")
	return cmd
}

func (f *watchFlags) run(cmd *cobra.Command, _ []string) error {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	subscription, err := f.subscriptionTo(cfg.NATS)
	if err != nil {
		return err
	}
	return withNATS(cmd.Context(), cfg, func(ctx context.Context, js jetstream.JetStream) error {
		cmd.PrintErrf("Watching stream %s at %s.\n", subscription.Stream, config.RedactURL(cfg.NATS.URL))
		return alerts.Subscribe(ctx, js, subscription, func(message []byte) error { return f.print(cmd, message) })
	})
}

func (f *watchFlags) subscriptionTo(nats config.NATS) (alerts.Subscription, error) {
	s := f.subscription
	s.Stream, s.Prefix = nats.Stream, nats.Prefix
	if s.UntilIdle < 0 {
		return s, usagef("--until-idle is %s: give a time above 0, as in 2s", s.UntilIdle)
	}
	for _, name := range f.types {
		kind := events.Kind(strings.ToLower(strings.TrimSpace(name)))
		if !slices.Contains(events.Kinds(), kind) {
			return s, usagef("--type is %q: choose from %s", name, kindNames())
		}
		s.Kinds = append(s.Kinds, kind)
	}
	return s, nil
}

// print goes on past a message that is no event, so that one stray publisher
// cannot hide the alerts after it.
func (f *watchFlags) print(cmd *cobra.Command, message []byte) error {
	event, err := events.Parse(message)
	if err != nil {
		cmd.PrintErrf("Skipped a message: %s\n", render.Text(err.Error()))
		return nil
	}
	line := string(message)
	if !f.asJSON {
		line = render.Line(event)
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), line)
	return err
}

func kindNames() string {
	var names []string
	for _, kind := range events.Kinds() {
		names = append(names, string(kind))
	}
	return strings.Join(names, ", ")
}
