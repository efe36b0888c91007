// Package eventlog collects events in tests, and compares them.
package eventlog

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/replay"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// Log holds events as they were published, by series and in order.
type Log map[string][]string

// Add appends one event.
func (l Log) Add(message []byte) error {
	event, err := events.Parse(message)
	if err == nil {
		l[event.Subject] = append(l[event.Subject], string(message))
	}
	return err
}

// Len counts the events.
func (l Log) Len() (count int) {
	for _, messages := range l {
		count += len(messages)
	}
	return count
}

// Diff describes the first difference from another log, or returns "".
func (l Log) Diff(want Log) string {
	all := maps.Clone(want)
	maps.Copy(all, l)
	for _, series := range slices.Sorted(maps.Keys(all)) {
		got, want := append(slices.Clone(l[series]), "nothing"), append(slices.Clone(want[series]), "nothing")
		for i := range min(len(got), len(want)) {
			if got[i] != want[i] {
				return fmt.Sprintf("series %s has %d events and should have %d; number %d is\n%s\nand should be\n%s", series, len(got)-1, len(want)-1, i+1, got[i], want[i])
			}
		}
	}
	return ""
}

// Of returns a series' payloads of one type.
func Of[Data events.Data](t testing.TB, l Log, series string) []Data {
	t.Helper()
	var found []Data
	for _, message := range l[series] {
		event, err := events.Parse([]byte(message))
		if err != nil {
			t.Fatal(err)
		}
		if data, ok := event.Data.(Data); ok {
			found = append(found, data)
		}
	}
	return found
}

// Replay returns the events of prices with no brokers in the way.
func Replay(t testing.TB, cfg *config.Config, prices []market.Price) Log {
	t.Helper()
	messages := make([]pricefile.Message, len(prices))
	for i, price := range prices {
		messages[i].Value = synthetic.Message(price)
	}
	var out bytes.Buffer
	if err := replay.Run(t.Context(), cfg, slices.Values(messages), time.Now(), &out); err != nil {
		t.Fatal(err)
	}
	log := Log{}
	for line := range bytes.Lines(out.Bytes()) {
		if err := log.Add(bytes.TrimSpace(line)); err != nil {
			t.Fatal(err)
		}
	}
	return log
}

// Read returns all that a stream holds now.
func Read(ctx context.Context, js jetstream.JetStream, name string) (Log, error) {
	stream, err := js.Stream(ctx, name)
	if err != nil {
		return nil, err
	}
	log := Log{}
	if stream.CachedInfo().State.Msgs == 0 {
		return log, nil
	}
	consumer, err := stream.OrderedConsumer(ctx, jetstream.OrderedConsumerConfig{})
	if err != nil {
		return nil, err
	}
	messages, err := consumer.Messages()
	if err != nil {
		return nil, err
	}
	defer messages.Stop()
	for {
		message, err := messages.Next(jetstream.NextMaxWait(10 * time.Second))
		if err != nil {
			return nil, err
		}
		metadata, err := message.Metadata()
		if err = errors.Join(err, log.Add(message.Data())); err != nil || metadata.NumPending == 0 {
			return log, err
		}
	}
}
