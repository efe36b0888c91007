package main

import (
	"cmp"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/secure"
)

// localNATS is where serve puts its embedded server.
const (
	localNATSAddress = "127.0.0.1:4222"
	localNATS        = "nats://" + localNATSAddress
)

// connectNATS connects to the configured server, making it localNATS if there is none.
func connectNATS(cfg *config.Config) (jetstream.JetStream, error) {
	cfg.NATS.URL = cmp.Or(cfg.NATS.URL, localNATS)
	if err := secure.CheckNATS(cfg.NATS); err != nil {
		return nil, usage(err)
	}
	js, err := secure.ConnectNATS(cfg.NATS)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", config.RedactURL(cfg.NATS.URL), err)
	}
	return js, nil
}
