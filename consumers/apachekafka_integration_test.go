//go:build integration

package consumers_test

import (
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/tailwatch/tailwatch/internal/testkit/apachekafka"
)

func TestIntegrationApacheKafka(t *testing.T) {
	broker := apachekafka.New(t, "auto.create.topics.enable=true")
	// These come first and alone, and so warm the broker up for the crowd.
	t.Run("producer creates a topic", func(t *testing.T) { autoCreation(t, newTopic(t, broker.Addr())) })
	t.Run("compaction", func(t *testing.T) { compaction(t, newTopic(t, broker.Addr()), func() {}) })
	t.Run("broker timestamps", func(t *testing.T) { brokerTimestamps(t, newTopic(t, broker.Addr())) })
	runBehaviours(t, broker.Addr())
	t.Run("broker is killed and restarts", func(t *testing.T) {
		restart(t, newTopic(t, broker.Addr()), broker.Kill, func() { must(t, broker.Restart()) })
	})
}

// brokerTimestamps needs a setting that the embedded broker ignores.
func brokerTimestamps(t *testing.T, p *topic) {
	p.create(1, "message.timestamp.type", "LogAppendTime")
	before := time.Now().Truncate(time.Millisecond)
	p.produce(p.writer, &kgo.Record{Timestamp: before.Add(-time.Hour), Value: []byte("a")})
	p.join()
	p.store.expect("a")
	if got := p.store.records()[0].Time; got.Before(before) {
		t.Errorf("time %v is the producer's, not the broker's", got)
	}
}
