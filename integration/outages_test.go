//go:build integration && linux

package integration

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/natscluster"
	"github.com/tailwatch/tailwatch/internal/testkit/process"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// memoryBound is the most that a monitor may ever have resident.
const memoryBound = 128 << 20

// This test is not parallel, since all the others use the same broker.
func TestIntegrationKafkaRestarts(t *testing.T) {
	f := startFleet(t)
	for _, end := range []func(){kafka.Kill, func() { must(t, kafka.Stop()) }} {
		f.awaitSteady()
		f.flow(150, f.anyMember())
		func() {
			defer func() { must(t, kafka.Restart()) }() // for the other tests too, if this one fails
			end()
			f.awaitComplaint("cannot reach Kafka at " + kafka.Addr())
		}()
	}
	f.requireExactlyOnce()
	f.requireBoundedMemory()
}

func TestIntegrationNATSLosesItsLeader(t *testing.T) {
	t.Parallel()
	for _, stream := range []string{eventStream, stateStream} {
		t.Run(stream, func(t *testing.T) {
			t.Parallel()
			f := startFleet(t)
			leader := f.nats.Leader(stream)
			f.flow(150, f.anyMember())
			leader.Kill()
			f.send(20)
			f.awaitDrained() // on two nodes
			leader.Start()
			f.requireExactlyOnce()
		})
	}
}

func TestIntegrationStreamAndBucketAreFull(t *testing.T) {
	t.Parallel()
	f := startFleet(t)
	for _, stream := range []string{eventStream, stateStream} {
		info := f.nats.AwaitStream(stream)
		unlimited, limited := info.Config, info.Config
		limited.MaxBytes = int64(info.State.Bytes) + 100<<10 // it fills in the middle of a batch
		f.nats.EnsureStream(limited)
		f.send(150)
		f.awaitComplaint("NATS is full")
		f.nats.EnsureStream(unlimited)
		f.awaitDrained()
		f.awaitSteady()
	}
	f.requireExactlyOnce()
	f.requireBoundedMemory()
}

func TestIntegrationNATSRunsOutOfStorage(t *testing.T) {
	t.Parallel()
	f := newFleet(t, monitor, 2<<20)
	f.warmUp()
	f.send(250)
	f.awaitComplaint("storage")
	for _, node := range f.nats.Nodes {
		must(t, node.Stop())
		node.Storage = natscluster.Ample
		node.Start()
	}
	f.requireExactlyOnce()
}

func TestIntegrationNATSIsDownUnderABacklog(t *testing.T) {
	t.Parallel()
	f := startFleet(t)
	// One monitor is left with all of the backlog.
	f.resize(1)
	f.awaitSteady()
	f.flow(100, f.anyMember())
	f.nats.Nodes[0].Kill()
	f.nats.Nodes[1].Kill() // the last node runs, and has no quorum
	f.awaitComplaint("JetStream does not answer")
	f.nats.Nodes[2].Kill()
	backlog := f.sendBacklog(8 * memoryBound)
	f.awaitComplaint("is unreachable")
	f.awaitRetries(f.anyMember(), 2)
	t.Logf("%d MiB wait in Kafka", backlog>>20)
	f.requireBoundedMemory()

	for _, node := range f.nats.Nodes {
		node.Start()
	}
	f.requireExactlyOnce()
	f.requireBoundedMemory()
}

// sendBacklog sends at least so many bytes of prices. To be quick to work off, each
// comes several times, and its bulk is a field that the monitor ignores. That also
// compresses well, so a small fetch can hold a great deal.
func (f *fleet) sendBacklog(size int) (sent int) {
	f.t.Helper()
	padding := `,"note":"` + strings.Repeat("x", 60<<10) + `"}`
	for sent < size {
		var prices []market.Price
		for _, price := range f.next(5) {
			prices = append(prices, slices.Repeat([]market.Price{price}, 8)...)
		}
		f.produce(prices, func(price market.Price) []byte {
			message := synthetic.Message(price)
			message = append(message[:len(message)-1], padding...)
			sent += len(message)
			return message
		})
	}
	return sent
}

// awaitComplaint waits until every member is alive but not ready, and gives a
// reason both there and in its log.
func (f *fleet) awaitComplaint(reason string) {
	f.t.Helper()
	for _, member := range f.members {
		f.await(func() error {
			err := member.Ready()
			if err == nil || !strings.Contains(err.Error(), "503") || !strings.Contains(err.Error(), reason) {
				return errors.Join(fmt.Errorf("/readyz does not say %q", reason), err)
			}
			if !strings.Contains(member.Logs(), reason) {
				return fmt.Errorf("the log does not say %q", reason)
			}
			return member.Alive()
		})
	}
}

// awaitRetries waits until a member has failed some more attempts at its batch,
// which gives one that reads on regardless the time to do so.
func (f *fleet) awaitRetries(member *process.Server, retries int) {
	f.t.Helper()
	before := f.count(member, "tailwatch_publish_failures_total")
	f.await(func() error {
		if failures := f.count(member, "tailwatch_publish_failures_total") - before; failures < retries {
			return fmt.Errorf("the monitor has tried again %d times", failures)
		}
		return nil
	})
}

func (f *fleet) requireBoundedMemory() {
	f.t.Helper()
	var most int
	for _, member := range f.members {
		peak, err := member.PeakMemory()
		must(f.t, err)
		most = max(most, peak)
	}
	f.t.Logf("peak resident memory: %d MiB", most>>20)
	if most > memoryBound {
		f.t.Errorf("that is over the bound of %d MiB", memoryBound>>20)
	}
}
