package embedded

import (
	"fmt"
	"math"
	"net"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
)

// KafkaOptions configures StartKafka.
type KafkaOptions struct {
	// Listen is a loopback host:port. Port 0, or no address, takes a free port.
	Listen string
	// Dir holds records and committed offsets, synced before each write is
	// acknowledged. Without it they are kept in memory.
	Dir string
	// Topic, unless empty, is created if it is missing.
	Topic string
	// Partitions is the size of a newly created Topic; 0 means 1.
	Partitions int
}

// Kafka is a running broker that speaks the Kafka protocol.
type Kafka struct {
	cluster *kfake.Cluster
	addr    string
}

// minSessionTimeout is far below Apache Kafka's 6 s: over loopback, a silent
// member is a dead one.
const minSessionTimeout = 100 * time.Millisecond

// StartKafka starts a single broker, which accepts clients when it returns.
func StartKafka(options KafkaOptions) (*Kafka, error) {
	partitions := options.Partitions
	if partitions < 0 || partitions > math.MaxInt16 {
		return nil, fmt.Errorf("embedded Kafka: %d partitions: choose from 1 to %d", partitions, math.MaxInt16)
	}
	listener, err := bind(options.Listen)
	if err != nil {
		return nil, fmt.Errorf("embedded Kafka: %w", err)
	}
	settings := []kfake.Opt{
		kfake.NumBrokers(1),
		kfake.ListenFn(func(_, _ string) (net.Listener, error) { return listener, nil }),
		kfake.GroupMinSessionTimeout(minSessionTimeout),
	}
	if options.Dir != "" {
		settings = append(settings, kfake.DataDir(options.Dir), kfake.SyncWrites())
	}
	cluster, err := kfake.NewCluster(settings...)
	if err != nil {
		return nil, fmt.Errorf("embedded Kafka cannot use the folder %q: %w", options.Dir, err)
	}
	if options.Topic != "" && cluster.TopicInfo(options.Topic) == nil {
		if err := cluster.CreateTopic(options.Topic, max(int32(partitions), 1), nil); err != nil {
			cluster.Close()
			return nil, fmt.Errorf("embedded Kafka cannot create the topic %q: %w", options.Topic, err)
		}
	}
	return &Kafka{cluster: cluster, addr: listener.Addr().String()}, nil
}

// Addr returns the broker's host:port.
func (k *Kafka) Addr() string { return k.addr }

// Close stops the broker. Calling it again does nothing.
func (k *Kafka) Close() { k.cluster.Close() }
