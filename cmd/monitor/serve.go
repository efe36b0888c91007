package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/embedded"
	"github.com/tailwatch/tailwatch/internal/secure"
	"github.com/tailwatch/tailwatch/internal/service"
)

type serveFlags struct {
	embeddedKafka, embeddedNATS, dataDir string
	acceptStateLoss                      bool
}

func newServeCommand() *cobra.Command {
	var flags serveFlags
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the monitor",
		Long: `Read prices from Kafka, and publish violations, zones and capital to NATS, until
interrupted. With neither broker configured, both run inside this process, on
loopback: that suits one machine, and has no replicas.`,
		Example: `  monitor serve
  monitor serve --kafka kafka:9092 --nats nats://nats:4222 --config tailwatch.yaml`,
		Args: cobra.NoArgs,
		RunE: flags.run,
	}
	addConfigFlags(cmd, "kafka", "topic", "nats", "listen", insecureHTTP, "log-level", "log-format")
	cmd.Flags().StringVar(&flags.embeddedKafka, "embedded-kafka", "", "run a Kafka broker on this `host:port` (default "+localKafka+", if no broker is configured)")
	cmd.Flags().StringVar(&flags.embeddedNATS, "embedded-nats", "", "run a NATS server on this `host:port` (default "+localNATSAddress+", if no broker is configured)")
	cmd.Flags().StringVar(&flags.dataDir, "data-dir", "tailwatch-data", "the `folder` in which embedded brokers keep prices, state and events")
	cmd.Flags().BoolVar(&flags.acceptStateLoss, "accept-state-loss", false, "start even though the state bucket is lost and the event stream is not")
	return cmd
}

func (f *serveFlags) run(cmd *cobra.Command, _ []string) error {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	if err := f.chooseBrokers(cfg); err != nil {
		return err
	}
	if err := f.checkSecurity(cfg); err != nil {
		return usage(err)
	}
	log := newLogger(cmd.ErrOrStderr(), cfg.Log)
	listener, err := listen(cfg.HTTP)
	if err != nil {
		return err
	}
	defer func() { _ = listener.Close() }()

	if f.embeddedKafka != "" {
		kafka, err := embedded.StartKafka(embedded.KafkaOptions{Listen: f.embeddedKafka, Dir: filepath.Join(f.dataDir, "kafka"), Topic: cfg.Kafka.Topic})
		if err != nil {
			return fmt.Errorf("--embedded-kafka: %w", err)
		}
		defer kafka.Close()
		cfg.Kafka.Brokers = []string{kafka.Addr()}
		log.Info("running an embedded Kafka broker", "address", kafka.Addr(), "data_dir", f.dataDir)
	}
	if f.embeddedNATS != "" {
		server, err := embedded.StartNATS(embedded.NATSOptions{Listen: f.embeddedNATS, Dir: filepath.Join(f.dataDir, "nats")})
		if err != nil {
			return fmt.Errorf("--embedded-nats: %w", err)
		}
		defer server.Close()
		cfg.NATS.URL = server.URL()
		log.Info("running an embedded NATS server", "url", server.URL(), "data_dir", f.dataDir)
	}

	log.Info("starting", "version", buildVersion(), "kafka", strings.Join(cfg.Kafka.Brokers, ","), "topic", cfg.Kafka.Topic,
		"nats", config.RedactURL(cfg.NATS.URL), "http", siteURL(cfg.HTTP, listener))
	for _, risk := range secure.Risks(cfg) {
		log.Warn(risk)
	}
	defer log.Info("stopped")
	return runMonitor(cmd.Context(), listener, service.Options{Config: cfg, Log: log, AcceptStateLoss: f.acceptStateLoss})
}

// chooseBrokers settles which brokers are embedded. One configured alone is more
// likely a mistake than a wish to keep the other's data on this machine.
func (f *serveFlags) chooseBrokers(cfg *config.Config) error {
	hasKafka, hasNATS := len(cfg.Kafka.Brokers) > 0, cfg.NATS.URL != ""
	switch {
	case !hasKafka && !hasNATS:
		f.embeddedKafka, f.embeddedNATS = cmp.Or(f.embeddedKafka, localKafka), cmp.Or(f.embeddedNATS, localNATSAddress)
	case hasKafka && f.embeddedKafka != "":
		return usagef("Kafka brokers are configured and --embedded-kafka is given: leave out one of them")
	case hasNATS && f.embeddedNATS != "":
		return usagef("a NATS server is configured and --embedded-nats is given: leave out one of them")
	case !hasKafka && f.embeddedKafka == "":
		return usagef("NATS is configured and Kafka is not: give --kafka HOSTS, or --embedded-kafka %s to run a broker here", localKafka)
	case !hasNATS && f.embeddedNATS == "":
		return usagef("Kafka is configured and NATS is not: give --nats URL, or --embedded-nats %s to run a server here", localNATSAddress)
	}
	if err := embedded.CheckAddress(f.embeddedKafka); err != nil {
		return usagef("--embedded-kafka: %w", err)
	}
	if err := embedded.CheckAddress(f.embeddedNATS); err != nil {
		return usagef("--embedded-nats: %w", err)
	}
	return nil
}

// checkSecurity refuses at the start what could never connect.
func (f *serveFlags) checkSecurity(cfg *config.Config) error {
	switch {
	case f.embeddedKafka != "" && (cfg.Kafka.TLS.Enabled || cfg.Kafka.SASL.Mechanism != ""):
		return errors.New("the embedded Kafka broker has neither TLS nor SASL: name your brokers with --kafka, or remove kafka.tls and kafka.sasl")
	case f.embeddedNATS != "" && cfg.NATS.TLS.Enabled:
		return errors.New("the embedded NATS server has no TLS: name your server with --nats, or remove nats.tls")
	}
	return cmp.Or(secure.CheckKafka(cfg.Kafka), secure.CheckNATS(cfg.NATS))
}

func newLogger(w io.Writer, settings config.Log) *slog.Logger {
	var level slog.Level
	_ = level.UnmarshalText([]byte(settings.Level)) // the loader has checked it
	if settings.Format == "json" {
		return slog.New(slog.NewJSONHandler(w, &slog.HandlerOptions{Level: level}))
	}
	return slog.New(slog.NewTextHandler(w, &slog.HandlerOptions{Level: level}))
}
