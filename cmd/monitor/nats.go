package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/internal/secure"
)

// localNATS is where serve puts its embedded server.
const (
	localNATSAddress = "127.0.0.1:4222"
	localNATS        = "nats://" + localNATSAddress
)

// withNATS works on a connection to the configured server, making it localNATS if there is none.
func withNATS(ctx context.Context, cfg *config.Config, work func(context.Context, jetstream.JetStream) error) error {
	cfg.NATS.URL = cmp.Or(cfg.NATS.URL, localNATS)
	if err := secure.CheckNATS(cfg.NATS); err != nil {
		return usage(err)
	}
	js, err := secure.ConnectNATS(cfg.NATS)
	if err != nil {
		return fmt.Errorf("%s: %w", config.RedactURL(cfg.NATS.URL), err)
	}
	defer js.Conn().Close()
	return natsconn.HearDenials(js.Conn()).Guard(ctx, func(ctx context.Context) error { return work(ctx, js) })
}
