package consumers

import (
	"log/slog"
	"time"
)

// Config says which brokers and topic to use. A Producer ignores Group and
// SessionTimeout.
type Config struct {
	// Brokers are host:port addresses from which the cluster is discovered.
	Brokers      []string
	Topic, Group string
	// SessionTimeout is how long a silent member keeps its partitions; 0 means
	// 10 seconds. The heartbeat interval and rebalance timeout follow from it.
	SessionTimeout time.Duration
	// Logger receives changes of state and Kafka's troubles; nil discards them.
	Logger *slog.Logger
}
