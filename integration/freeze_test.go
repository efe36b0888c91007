//go:build integration && linux

package integration

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/internal/testkit/natscluster"
	"github.com/tailwatch/tailwatch/internal/testkit/process"
)

const duplicateWindow = time.Second

func TestIntegrationFrozenOwnerDoublesNothing(t *testing.T) {
	t.Parallel()
	freezeOwners(t, monitor).requireExactlyOnce()
}

// This is the control, which shows that the test above can fail.
func TestIntegrationFrozenOwnerDoublesEventsWithoutTheFence(t *testing.T) {
	t.Parallel()
	f := freezeOwners(t, buildUnfenced(t))
	log := f.finish()
	distinct := withoutRepeats(log)
	if log.Len() == distinct.Len() {
		t.Errorf("none of %d events is doubled, so the freezes do not test the fence", log.Len())
	}
	if diff := distinct.Diff(replay(t, f.config, f.sent)); diff != "" {
		t.Errorf("the stream differs from replay by more than repeats: %s", diff)
	}
	t.Logf("%d prices gave %d events and %d duplicates", len(f.sent), distinct.Len(), log.Len()-distinct.Len())
}

// freezeOwners freezes owners in the middle of an outbox, and wakes each when its
// successor has published the rest and NATS has forgotten their message ids.
func freezeOwners(t *testing.T, binary process.Monitor) *fleet {
	t.Helper()
	f := newFleet(t, binary, natscluster.Ample)
	f.nats.EnsureStream(jetstream.StreamConfig{Name: eventStream, Subjects: []string{"risk.>"}, Duplicates: duplicateWindow})
	f.warmUp()
	// An owner that wakes before its request has timed out carries on as if nothing
	// had happened, and only the fence stands in its way. A busy machine can make
	// a freeze too long for that.
	for brief, all := 0, 0; brief == 0 || brief < 3 && all < 6; all++ {
		if f.freezeOwner(0) < natsconn.Timeout-2*time.Second {
			brief++
		}
	}
	f.freezeOwner(natsconn.Timeout)
	return f
}

// freezeOwner returns how long the owner was frozen.
func (f *fleet) freezeOwner(atLeast time.Duration) time.Duration {
	f.t.Helper()
	owner, since, stranded := f.catchOwner()
	f.send(5)
	f.awaitDrained()
	for _, series := range f.series {
		f.await(func() error { return f.hasForgotten(series) })
	}
	time.Sleep(atLeast - time.Since(since))
	must(f.t, owner.Thaw())
	frozen := time.Since(since)
	f.t.Logf("frozen for %.1f s with %d events left to publish", frozen.Seconds(), stranded)
	f.awaitSteady() // it joins again only once it has finished the batch or given it up
	return frozen
}

// catchOwner freezes monitors until one has written a head and has more of its
// outbox left than the one event that may be on its way.
func (f *fleet) catchOwner() (owner *process.Server, since time.Time, stranded int64) {
	f.t.Helper()
	for {
		f.awaitDrained()
		shares := f.awaitSteady()
		owner = f.anyMember()
		f.flow(60, owner)
		since = time.Now()
		must(f.t, owner.Freeze())
		left := f.stranded(shares[owner])
		// Once Kafka has missed the owner, the outbox may be its successor's.
		if slices.Max(slices.Collect(maps.Values(left))) >= 10 && f.hasMembers(len(f.members)) == nil {
			return owner, since, sum(left)
		}
		must(f.t, owner.Thaw())
	}
}

// hasForgotten returns nil once the message id of a series' last event has left
// the duplicate window. It offers the id again under a condition that cannot
// hold: NATS looks at the id first, and either way stores nothing.
func (f *fleet) hasForgotten(series string) error {
	last, err := natsconn.LastFromLeader(f.t.Context(), f.nats.JetStream, eventStream, events.Filter("risk", "", series))
	if err != nil {
		return err
	}
	id := last.Header.Get(jetstream.MsgIDHeader)
	_, err = f.nats.JetStream.Publish(f.t.Context(), "risk.probe", nil, jetstream.WithMsgID(id), jetstream.WithExpectLastSequencePerSubject(math.MaxInt32))
	if natsconn.IsConflict(err) {
		return nil
	}
	return errors.Join(fmt.Errorf("NATS remembers the id %q", id), err)
}

// buildUnfenced builds a monitor that relies on message ids alone. The fence has
// no switch, so the compiler is given a copy of its file with the line cut out.
func buildUnfenced(t *testing.T) process.Monitor {
	t.Helper()
	fence := regexp.MustCompile(`jetstream.ExpectedLastSubjSeq.*`)
	root, err := process.ModuleRoot()
	must(t, err)
	file := filepath.Join(root, "alerts", "publish.go")
	source, err := os.ReadFile(file)
	must(t, err)
	if count := len(fence.FindAll(source, -1)); count != 2 {
		t.Fatalf("%s has %q %d times: bring this test up to date with it", file, fence, count)
	}
	patched := writeFile(t, "publish.go", fence.ReplaceAllString(string(source), ""))
	overlay := writeFile(t, "overlay.json", encode(t, map[string]any{"Replace": map[string]string{file: patched}}))
	binary, err := process.BuildMonitor(t.TempDir(), "-overlay", overlay)
	must(t, err)
	return binary
}

func withoutRepeats(log eventlog.Log) eventlog.Log {
	distinct, seen := eventlog.Log{}, map[string]bool{}
	for series, messages := range log {
		for _, message := range messages {
			if !seen[message] {
				distinct[series], seen[message] = append(distinct[series], message), true
			}
		}
	}
	return distinct
}
