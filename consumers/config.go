package consumers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"time"

	"github.com/tailwatch/tailwatch/market"
)

// Config says which brokers and topic to use. A Producer needs only those two.
type Config struct {
	// Brokers are host:port addresses from which the cluster is discovered.
	Brokers      []string
	Topic, Group string
	// SessionTimeout is how long a silent member keeps its partitions; 0 means
	// 10 seconds. The heartbeat interval and rebalance timeout follow from it.
	SessionTimeout time.Duration
	// Dial opens a connection that is ready for requests: encrypted and logged in,
	// if the broker requires that. A tls.Dialer's DialContext will do; nil is plain TCP.
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
	// Fields are the names under which a Producer writes prices; nil is their own.
	Fields market.Fields
	// Logger receives changes of state and Kafka's troubles; nil discards them.
	Logger *slog.Logger
}

const (
	defaultSessionTimeout = 10 * time.Second
	minSessionTimeout     = 100 * time.Millisecond
	maxSessionTimeout     = time.Hour
)

func (c Config) withDefaults() Config {
	c.SessionTimeout = cmp.Or(c.SessionTimeout, defaultSessionTimeout)
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler)).With("topic", c.Topic)
	return c
}

// pulse is the time between heartbeats, and between looks at the topic.
func (c Config) pulse() time.Duration { return min(c.SessionTimeout/10, time.Second) }

func (c Config) checkTopic() error {
	switch {
	case len(c.Brokers) == 0:
		return errors.New("no Kafka broker is configured: give at least one host:port")
	case c.Topic == "":
		return errors.New("no Kafka topic is configured: name one")
	}
	return c.Fields.Check()
}

func (c Config) checkGroup() error {
	switch {
	case c.Group == "":
		return errors.New("no Kafka consumer group is configured: name one")
	case c.SessionTimeout < minSessionTimeout || c.SessionTimeout > maxSessionTimeout:
		return fmt.Errorf("the Kafka session timeout is %v: choose from %v to %v", c.SessionTimeout, minSessionTimeout, maxSessionTimeout)
	}
	return nil
}
