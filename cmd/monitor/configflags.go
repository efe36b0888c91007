package main

import (
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/internal/config"
)

const insecureHTTP = "insecure-http"

// keyFlags are the flags that override a key of the configuration.
var keyFlags = []struct{ name, key, help string }{
	{"kafka", "kafka.brokers", "Kafka brokers, as `host:port` with commas between them"},
	{"topic", "kafka.topic", "the `name` of the Kafka topic of prices (default prices)"},
	{"nats", "nats.url", "the `url` of the NATS server, as nats://host:port"},
	{"listen", "http.listen", "the `host:port` to serve HTTP on (default 127.0.0.1:8080)"},
	{insecureHTTP, "http.insecure", "serve HTTP with no token to anyone who can reach the address, under any host name"},
	{"log-level", "log.level", "the lowest `level` to log: debug, info (the default), warn or error"},
	{"log-format", "log.format", "the `format` of logs: text (the default) or json"},
}

// addConfigFlags adds --config, and the named ones of keyFlags.
func addConfigFlags(cmd *cobra.Command, names ...string) {
	cmd.Flags().String("config", "", "the configuration `file` (default $TAILWATCH_CONFIG)")
	addKeyFlags(cmd, names...)
}

func addKeyFlags(cmd *cobra.Command, names ...string) {
	for _, flag := range keyFlags {
		switch {
		case !slices.Contains(names, flag.name):
		case flag.name == insecureHTTP:
			cmd.Flags().Bool(flag.name, false, flag.help)
		default:
			cmd.Flags().String(flag.name, "", flag.help)
		}
	}
}

// givenKeys returns those of keyFlags that are on the command line.
func givenKeys(cmd *cobra.Command) (overrides []config.Override) {
	for _, flag := range keyFlags {
		if given := cmd.Flags().Lookup(flag.name); given != nil && given.Changed {
			overrides = append(overrides, config.Override{Source: "--" + flag.name, Key: flag.key, Value: given.Value.String()})
		}
	}
	return overrides
}

// loadConfig loads the configuration of a command that called addConfigFlags.
// Its errors are usage errors.
func loadConfig(cmd *cobra.Command, overrides ...config.Override) (*config.Config, error) {
	path, err := cmd.Flags().GetString("config")
	if err != nil {
		return nil, err
	}
	cfg, err := config.Load(path, os.Getenv, append(overrides, givenKeys(cmd)...)...)
	return cfg, usage(err)
}
