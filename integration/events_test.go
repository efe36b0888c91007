//go:build integration

package integration

import (
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/market"
)

func parseLog(t *testing.T, jsonLines string) eventlog.Log {
	t.Helper()
	log := eventlog.Log{}
	for line := range strings.Lines(jsonLines) {
		must(t, log.Add([]byte(strings.TrimSuffix(line, "\n"))))
	}
	return log
}

// published returns what the Python subscriber finds in the stream.
func (d *deployment) published(t *testing.T) eventlog.Log {
	t.Helper()
	out, err := runSubscriber(t, d.nats.URL())
	must(t, err)
	return parseLog(t, out)
}

// requireReplay compares a log, byte for byte, with what `monitor replay` prints for prices.
func requireReplay(t *testing.T, log eventlog.Log, config string, prices []market.Price) {
	t.Helper()
	if diff := log.Diff(replay(t, config, prices)); diff != "" {
		t.Errorf("the stream differs from replay: %s", diff)
	}
}

func replay(t *testing.T, config string, prices []market.Price) eventlog.Log {
	t.Helper()
	return parseLog(t, monitor.Run(t, "replay", "--config", config, writePrices(t, prices)))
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
func takeRejected(t *testing.T, log eventlog.Log) []*events.Rejected {
	t.Helper()
	var rejected []*events.Rejected
	for partition := range partitions {
		series := events.PartitionSeries(partition)
		rejected = append(rejected, eventlog.Of[*events.Rejected](t, log, series)...)
		delete(log, series)
	}
	return rejected
}

// requireViolation looks for a known crash, so that two empty or idle logs
// cannot pass for equal ones.
func requireViolation(t *testing.T, log eventlog.Log, series, date string, side market.Side) {
	t.Helper()
	for _, v := range eventlog.Of[*events.Violation](t, log, series) {
		if v.Primary && v.Level == 0.99 && v.Side == side && v.Date.String() == date {
			return
		}
	}
	t.Errorf("%s: no %s 99%% violation on %s among %d events", series, side, date, len(log[series]))
}
