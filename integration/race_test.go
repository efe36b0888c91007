//go:build integration

package integration

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/internal/testkit/natscluster"
	"github.com/tailwatch/tailwatch/internal/testkit/process"
)

// A replicated stream refuses the losers of a race while the winner's event is
// still on its way to the replicas, and has other words for that than one server.
func TestIntegrationRacingPublishersAreFencedOnReplicas(t *testing.T) {
	t.Parallel()
	const rounds = 100
	cluster := natscluster.New(t, natscluster.Ample)
	cluster.EnsureStream(jetstream.StreamConfig{Name: "RISK", Subjects: []string{"risk.>"}})
	cluster.AwaitStream("RISK")
	stream := alerts.NewStream(cluster.JetStream, "RISK", "risk")

	for fence := range uint64(rounds) {
		var stored []uint64
		must(t, process.Await(func() error {
			if stored = race(t, stream, fence); len(stored) == 0 {
				return errors.New("every rival is refused")
			}
			return nil
		}))
		if len(stored) != 1 || stored[0] != fence+1 || t.Failed() {
			t.Fatalf("behind event %d, the rivals stored the events %v", fence, stored)
		}
	}
}

// race returns the sequences that four rivals were given. Two of them share each
// message id and subject.
func race(t *testing.T, stream *alerts.Stream, fence uint64) []uint64 {
	sequences := make([]uint64, 4)
	var rivals sync.WaitGroup
	for i := range sequences {
		message := alerts.Message{Series: "A", Seq: 2*fence + uint64(i%2), Subject: fmt.Sprintf(".refit.A.model%d", i%2)}
		rivals.Go(func() {
			var err error
			if sequences[i], err = stream.Publish(t.Context(), message, fence); err != nil && !errors.Is(err, alerts.ErrFenced) {
				t.Error(err)
			}
		})
	}
	rivals.Wait()
	return slices.DeleteFunc(sequences, func(sequence uint64) bool { return sequence == 0 })
}
