//go:build integration

package apachekafka

import (
	"context"
	"errors"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/tailwatch/tailwatch/internal/testkit/process"
)

func TestIntegrationBroker(t *testing.T) {
	b := New(t, "message.max.bytes=20000")

	t.Run("takes extra properties", func(t *testing.T) {
		must(t, b.CreateTopic("small", 1))
		client := connect(t, b, kgo.ProducerBatchCompression(kgo.NoCompression()))
		err := client.ProduceSync(t.Context(), &kgo.Record{Topic: "small", Value: make([]byte, 30000)}).FirstErr()
		if err == nil || !strings.Contains(err.Error(), "MESSAGE_TOO_LARGE") {
			t.Errorf("a message over the limit gave %v", err)
		}
	})

	t.Run("aborts and commits transactions", func(t *testing.T) {
		must(t, b.CreateTopic("ledger", 1))
		client := connect(t, b, kgo.TransactionalID("ledger"))
		for _, end := range []kgo.TransactionEndTry{kgo.TryAbort, kgo.TryCommit} {
			value := map[kgo.TransactionEndTry]string{kgo.TryAbort: "aborted", kgo.TryCommit: "committed"}[end]
			must(t, client.BeginTransaction())
			must(t, client.ProduceSync(t.Context(), &kgo.Record{Topic: "ledger", Value: []byte(value)}).FirstErr())
			must(t, client.EndTransaction(t.Context(), end))
		}
		if got := firstValue(t, b, "ledger"); got != "committed" {
			t.Errorf("the first committed record is %q", got)
		}
	})

	t.Run("compacts", func(t *testing.T) {
		must(t, b.CreateTopic("latest", 1, "cleanup.policy=compact", "segment.ms=50"))
		client := connect(t, b)
		value := "old"
		must(t, b.server.Await(func() error {
			// Only a write rolls the segment, and only closed segments are cleaned.
			must(t, client.ProduceSync(t.Context(), &kgo.Record{Topic: "latest", Key: []byte("k"), Value: []byte(value)}).FirstErr())
			value = "new"
			if firstValue(t, b, "latest") == "old" {
				return errors.New("the old value is still there")
			}
			return nil
		}))
	})

	t.Run("keeps its data through a stop and a kill", func(t *testing.T) {
		must(t, b.CreateTopic("kept", 1))
		sent := []string{"before the stop", "before the kill"}
		for i, end := range []func(){func() { must(t, b.Stop()) }, b.Kill} {
			_, err := b.Run(ConsoleProducer, sent[i]+"\n", "--topic", "kept")
			must(t, err)
			end()
			if conn, err := net.DialTimeout("tcp", b.Addr(), time.Second); err == nil {
				t.Errorf("the port is still open at %v", conn.RemoteAddr())
			}
			must(t, b.Restart())
		}
		out, err := b.Run(ConsoleConsumer, "", "--topic", "kept", "--from-beginning", "--max-messages", "2")
		must(t, err)
		if got := strings.Split(strings.TrimSpace(out), "\n"); !slices.Equal(got, sent) {
			t.Errorf("read %q, want %q", got, sent)
		}
	})
}

func connect(t *testing.T, b *Broker, options ...kgo.Opt) *kgo.Client {
	t.Helper()
	client, err := kgo.NewClient(append(options, kgo.SeedBrokers(b.Addr()))...)
	must(t, err)
	t.Cleanup(client.Close)
	return client
}

// firstValue returns the value of a topic's oldest committed record.
func firstValue(t *testing.T, b *Broker, topic string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), process.Patience)
	defer cancel()
	client := connect(t, b, kgo.ConsumeTopics(topic), kgo.FetchIsolationLevel(kgo.ReadCommitted()))
	defer client.Close()
	fetches := client.PollRecords(ctx, 1)
	must(t, fetches.Err())
	return string(fetches.Records()[0].Value)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
