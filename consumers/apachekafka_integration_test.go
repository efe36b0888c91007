//go:build integration

package consumers_test

import (
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/apachekafka"
)

func TestApacheKafka(t *testing.T) {
	broker := apachekafka.New(t, "auto.create.topics.enable=true")
	// These come first and alone, and so warm the broker up for the crowd.
	t.Run("producer creates a topic", func(t *testing.T) { autoCreation(t, newTopic(t, broker.Addr())) })
	t.Run("compaction", func(t *testing.T) { compaction(t, newTopic(t, broker.Addr()), func() {}) })
	runBehaviours(t, broker.Addr())
	t.Run("broker is killed and restarts", func(t *testing.T) {
		restart(t, newTopic(t, broker.Addr()), broker.Kill, func() { must(t, broker.Restart()) })
	})
}
