package main

import (
	"context"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/demo"
	"github.com/tailwatch/tailwatch/internal/embedded"
	"github.com/tailwatch/tailwatch/internal/secure"
	"github.com/tailwatch/tailwatch/internal/service"
)

func newDemoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Watch six euro exchange rates since 1999, with no setup",
		Long: `Start Kafka and NATS inside this process, on free ports and in a temporary
folder, and stream the European Central Bank's euro reference rates through the
monitor. Print the primary model's 99% violations and zone changes, then a
summary, and serve the dashboard until interrupted.`,
		Example: "  monitor demo --exit",
		Args:    cobra.NoArgs,
	}
	exit := cmd.Flags().Bool("exit", false, "end after the summary")
	address := cmd.Flags().String("listen", "127.0.0.1:0", "the `host:port` to serve HTTP on; port 0 is any that is free")
	addKeyFlags(cmd, insecureHTTP)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		// Of the variables it takes only HTTP's, since the others may be meant for real brokers.
		overrides := append(config.Variables(os.Getenv, "http."), config.Override{Source: "--listen", Key: "http.listen", Value: *address})
		cfg, err := demo.Config(append(overrides, givenKeys(cmd)...)...)
		if err == nil {
			err = secure.CheckHTTP(cfg.HTTP)
		}
		if err != nil {
			return usage(err)
		}
		return withTemporaryBrokers(cfg, func() error { return runDemo(cmd, cfg, *exit) })
	}
	return cmd
}

func withTemporaryBrokers(cfg *config.Config, run func() error) error {
	folder, err := os.MkdirTemp("", "tailwatch-demo-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	kafka, err := embedded.StartKafka(embedded.KafkaOptions{Dir: filepath.Join(folder, "kafka"), Topic: cfg.Kafka.Topic})
	if err != nil {
		return err
	}
	defer kafka.Close()
	// Nothing here outlives the process, so nothing needs to outlast a power cut.
	nats, err := embedded.StartNATS(embedded.NATSOptions{Dir: filepath.Join(folder, "nats"), SkipSync: true})
	if err != nil {
		return err
	}
	defer nats.Close()
	cfg.Kafka.Brokers, cfg.NATS.URL = []string{kafka.Addr()}, nats.URL()
	return run()
}

func runDemo(cmd *cobra.Command, cfg *config.Config, exit bool) error {
	listener, err := listen(cfg.HTTP)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	group, ctx := errgroup.WithContext(ctx)
	log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	group.Go(func() error { return runMonitor(ctx, listener, service.Options{Config: cfg, Log: log}) })
	group.Go(func() error {
		if err := demo.Play(ctx, cfg, cmd.OutOrStdout(), cmd.ErrOrStderr()); ctx.Err() != nil {
			return nil
		} else if err != nil || exit {
			stop()
			return err
		}
		cmd.PrintErrf("\nThe dashboard is at %s, until Ctrl-C. Or try:\n  monitor watch --nats %s --from-start --series EURCHF\n", siteURL(cfg.HTTP, listener), cfg.NATS.URL)
		return nil
	})
	return group.Wait()
}
