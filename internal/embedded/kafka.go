package embedded

import (
	"errors"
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
	unlock  func()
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
	unlock, err := lockDir(options.Dir, "kafka.lock")
	if err != nil {
		return nil, fmt.Errorf("embedded Kafka: %w", errors.Join(err, listener.Close()))
	}
	cluster, err := kfake.NewCluster(kafkaSettings(listener, options.Dir)...)
	if err != nil {
		unlock()
		return nil, fmt.Errorf("embedded Kafka cannot use the folder %q: %w", options.Dir, err)
	}
	k := &Kafka{cluster: cluster, addr: listener.Addr().String(), unlock: unlock}
	if options.Topic != "" && cluster.TopicInfo(options.Topic) == nil {
		if err := cluster.CreateTopic(options.Topic, max(int32(partitions), 1), nil); err != nil {
			k.Close()
			return nil, fmt.Errorf("embedded Kafka cannot create the topic %q: %w", options.Topic, err)
		}
	}
	return k, nil
}

func kafkaSettings(listener net.Listener, dir string) []kfake.Opt {
	settings := []kfake.Opt{
		kfake.NumBrokers(1),
		kfake.ListenFn(func(_, _ string) (net.Listener, error) { return listener, nil }),
		kfake.GroupMinSessionTimeout(minSessionTimeout),
	}
	if dir != "" {
		settings = append(settings, kfake.DataDir(dir), kfake.SyncWrites())
	}
	return settings
}

// Addr returns the broker's host:port.
func (k *Kafka) Addr() string { return k.addr }

// Close stops the broker. Calling it again does nothing.
func (k *Kafka) Close() {
	k.cluster.Close()
	k.unlock()
}
