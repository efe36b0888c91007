//go:build integration && linux

package integration

import (
	"errors"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/internal/testkit/natscluster"
	"github.com/tailwatch/tailwatch/internal/testkit/process"
)

const loneConfig = `
kafka: {topic: %[1]s, group: %[1]s, session_timeout: 1s}
defaults: {models: [riskmetrics], levels: [0.99], window: 100, min_history: 50}
`

// Only a lone server is sent atomic batches, and only many series fill them.
func TestIntegrationBatchesLoseAndDoubleNothing(t *testing.T) {
	t.Parallel()
	series := make([]string, 200)
	for i := range series {
		series[i] = fmt.Sprintf("S%03d", i)
	}
	f := assemble(t, monitor, natscluster.NewLone(t), loneConfig, series)
	f.nats.EnsureStream(jetstream.StreamConfig{Name: eventStream, Subjects: []string{"risk.>"}, Duplicates: duplicateWindow, AllowAtomicPublish: true})
	f.resize(2)
	f.awaitSteady()
	f.send(50)

	for range 3 {
		victim := f.freezeInClose()
		f.dismiss(victim)
		victim.Kill()
		f.resize(2)
	}

	sleeper, since := f.freezeInClose(), time.Now()
	f.awaitDrained()
	f.await(f.hasForgottenAll)
	must(t, sleeper.Thaw())
	t.Logf("frozen for %.1f s", time.Since(since).Seconds())

	f.killServerInClose()
	f.requireExactlyOnce()
	f.requireBatched(eventStream)
	f.requireBatched(stateStream)
}

// freezeInClose returns a monitor that it has frozen with events stored in heads and not
// published: more of them than it has series, so that not all can be on their way.
func (f *fleet) freezeInClose() *process.Server {
	f.t.Helper()
	for {
		f.awaitDrained()
		shares := f.awaitSteady()
		owner := f.anyMember()
		f.flow(8, owner)
		must(f.t, owner.Freeze())
		if left := f.stranded(shares[owner]); sum(left) > int64(len(left)) {
			f.t.Logf("caught with %d events left to publish", sum(left))
			return owner
		}
		must(f.t, owner.Thaw())
	}
}

// hasForgottenAll is hasForgotten for the stream's last event. A lone server looks at
// the id before the condition only in a batch, so the probe is a batch of one.
func (f *fleet) hasForgottenAll() error {
	last, err := natsconn.LastFromLeader(f.t.Context(), f.nats.JetStream, eventStream, "risk.>")
	if err != nil {
		return err
	}
	id := last.Header.Get(jetstream.MsgIDHeader)
	probe := &nats.Msg{Subject: "risk.probe", Header: nats.Header{"Nats-Batch-Id": {"probe"}, "Nats-Batch-Sequence": {"1"}, "Nats-Batch-Commit": {"1"}}}
	_, err = f.nats.JetStream.PublishMsg(f.t.Context(), probe, jetstream.WithMsgID(id), jetstream.WithExpectLastSequencePerSubject(math.MaxInt32))
	if natsconn.IsConflict(err) {
		return nil
	}
	return errors.Join(fmt.Errorf("NATS remembers the id %q", id), err)
}

// killServerInClose kills NATS while the monitors are publishing, and starts it again.
func (f *fleet) killServerInClose() {
	f.t.Helper()
	server := f.nats.Nodes[0]
	for {
		f.awaitSteady()
		f.flow(8, f.anyMember())
		server.Kill()
		unfinished := f.topic.hasCommitted(f.t, len(f.sent)) != nil
		server.Start()
		if f.awaitDrained(); unfinished {
			return
		}
	}
}

// requireBatched fails unless half of a stream's messages came in atomic batches.
func (f *fleet) requireBatched(stream string) {
	f.t.Helper()
	consumer, err := f.nats.JetStream.OrderedConsumer(f.t.Context(), stream, jetstream.OrderedConsumerConfig{HeadersOnly: true})
	must(f.t, err)
	messages, err := consumer.Messages()
	must(f.t, err)
	defer messages.Stop()
	var all, batched int
	for pending := uint64(1); pending > 0; all++ {
		message, err := messages.Next(jetstream.NextMaxWait(process.Patience))
		must(f.t, err)
		metadata, err := message.Metadata()
		must(f.t, err)
		pending, batched = metadata.NumPending, batched+len(message.Headers().Values("Nats-Batch-Id"))
	}
	f.t.Logf("%d of the %d messages in %s came in batches", batched, all, stream)
	if 2*batched < all {
		f.t.Error("that is too few to test them")
	}
}
