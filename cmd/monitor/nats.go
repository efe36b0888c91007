package main

import (
	"cmp"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/natsconn"
)

// localNATS is where serve puts its embedded server.
const (
	localNATSAddress = "127.0.0.1:4222"
	localNATS        = "nats://" + localNATSAddress
)

// connectNATS connects to the configured server, making it localNATS if there is none.
func connectNATS(cfg *config.Config) (jetstream.JetStream, error) {
	cfg.NATS.URL = cmp.Or(cfg.NATS.URL, localNATS)
	js, err := natsconn.Connect(cfg.NATS.URL)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", config.RedactURL(cfg.NATS.URL), err)
	}
	return js, nil
}
