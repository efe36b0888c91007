//go:build integration

package integration

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/market"
)

// eventLog holds each series' events in order, as the bytes that were printed.
type eventLog map[string][]string

func parseEvent(t *testing.T, line string) events.Event {
	t.Helper()
	event, err := events.Parse([]byte(line))
	must(t, err)
	return event
}

func newEventLog(t *testing.T, jsonLines string) eventLog {
	t.Helper()
	log := eventLog{}
	for line := range strings.Lines(jsonLines) {
		series := parseEvent(t, line).Header().Series
		log[series] = append(log[series], line)
	}
	return log
}

// published returns what the Python subscriber finds in the stream.
func (d *deployment) published(t *testing.T) eventLog {
	t.Helper()
	out, err := runSubscriber(t, d.nats.URL())
	must(t, err)
	return newEventLog(t, out)
}

// replay returns what `monitor replay` prints for prices.
func (d *deployment) replay(t *testing.T, prices []market.Price) eventLog {
	t.Helper()
	return newEventLog(t, monitor.Run(t, "replay", "--config", d.config, writePrices(t, prices)))
}

func writePrices(t *testing.T, prices []market.Price) string {
	t.Helper()
	var text strings.Builder
	for _, price := range prices {
		text.WriteString(encode(t, price) + "\n")
	}
	return writeFile(t, "prices.jsonl", text.String())
}

// takeRejected removes the rejected events, which replay has no part in.
func (log eventLog) takeRejected(t *testing.T) []*events.Rejected {
	t.Helper()
	var rejected []*events.Rejected
	for partition := range partitions {
		series := events.PartitionSeries(partition)
		for _, line := range log[series] {
			rejected = append(rejected, parseEvent(t, line).Data.(*events.Rejected))
		}
		delete(log, series)
	}
	return rejected
}

// requireEqual compares byte for byte, and shows each series' first difference.
func (log eventLog) requireEqual(t *testing.T, replayed eventLog) {
	t.Helper()
	got, want := slices.Sorted(maps.Keys(log)), slices.Sorted(maps.Keys(replayed))
	if !slices.Equal(got, want) {
		t.Fatalf("the stream has events of %q, replay of %q", got, want)
	}
	for series, got := range log {
		want := replayed[series]
		if len(got) != len(want) {
			t.Errorf("%s: the stream has %d events, replay %d", series, len(got), len(want))
		}
		for i := range min(len(got), len(want)) {
			if got[i] != want[i] {
				t.Errorf("%s: event %d differs\nstream: %sreplay: %s", series, i+1, got[i], want[i])
				break
			}
		}
	}
}

// requireViolation looks for a known crash, so that two empty or idle logs
// cannot pass for equal ones.
func (log eventLog) requireViolation(t *testing.T, series, date string, side market.Side) {
	t.Helper()
	for _, line := range log[series] {
		v, ok := parseEvent(t, line).Data.(*events.Violation)
		if ok && v.Primary && v.Level == 0.99 && v.Side == side && v.Date.String() == date {
			return
		}
	}
	t.Errorf("%s: no %s 99%% violation on %s among %d events", series, side, date, len(log[series]))
}
