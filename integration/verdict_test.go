//go:build integration && linux

package integration

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/state"
)

// requireExactlyOnce sends a last few prices, which the fleet must take with no
// help, and compares the stream byte for byte with what `monitor replay` prints.
func (f *fleet) requireExactlyOnce() {
	f.t.Helper()
	log := f.finish()
	requireReplay(f.t, log, f.config, f.sent)
	for _, series := range f.series {
		// Two idle logs would be equal too.
		if forecasts := len(eventlog.Of[*events.Forecast](f.t, log, series)); forecasts < f.day-50 {
			f.t.Errorf("%s has %d forecasts after %d days", series, forecasts, f.day)
		}
	}
	f.requireNoFalseAlarm()
	f.t.Logf("%d prices gave %d events", len(f.sent), log.Len())
}

// finish returns the stream once the fleet is whole and idle.
func (f *fleet) finish() (log eventlog.Log) {
	f.t.Helper()
	f.send(5)
	f.awaitDrained()
	f.awaitSteady()
	f.nats.AwaitStream(stateStream)
	f.await(func() (err error) {
		stored := f.nats.AwaitStream(eventStream).State.Msgs
		if log, err = eventlog.Read(f.t.Context(), f.nats.JetStream, eventStream); err == nil && uint64(log.Len()) != stored {
			return fmt.Errorf("a replica gave %d events, and the leader has %d", log.Len(), stored)
		}
		return err
	})
	return log
}

// requireNoFalseAlarm reads the logs of the dead too. These faults lose nothing,
// so no monitor may send its operator looking for a backup.
func (f *fleet) requireNoFalseAlarm() {
	f.t.Helper()
	alarms := []string{"incident=", "state is older", "series stopped", "damaged", "unreadable"}
	for _, member := range f.started {
		for line := range strings.Lines(member.Logs()) {
			if slices.ContainsFunc(alarms, func(alarm string) bool { return strings.Contains(line, alarm) }) {
				f.t.Errorf("the monitor at %s logged: %s", member.URL, line)
			}
		}
	}
}

// stranded returns, for each series of some partitions, how many events are in
// its head's outbox and not in the stream.
func (f *fleet) stranded(partitions []int) map[string]int64 {
	f.t.Helper()
	heads := store.New(state.New(f.nats.JetStream, bucket))
	stream := alerts.NewStream(f.nats.JetStream, eventStream, "risk")
	stranded := map[string]int64{}
	for _, series := range f.series {
		if !slices.Contains(partitions, f.partitionOf(series)) {
			continue
		}
		f.await(func() error {
			head, _, err := heads.Head(f.t.Context(), series)
			if err != nil {
				return err
			}
			last, err := stream.Last(f.t.Context(), series)
			stranded[series] = max(int64(head.Seq)-int64(last.Seq), 0)
			return err
		})
	}
	return stranded
}
