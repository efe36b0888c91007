package main

import (
	"context"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/tailwatch/tailwatch/internal/embedded"
)

func TestFeedSendsAllOrNothing(t *testing.T) {
	broker, err := embedded.StartKafka(embedded.KafkaOptions{Topic: "closes"})
	if err != nil {
		t.Fatal(err)
	}
	defer broker.Close()
	feed := func(text string) outcome {
		return runInProcess(t.Context(), strings.NewReader(text), "feed", "--kafka", broker.Addr(), "--topic", "closes", "-")
	}

	if got := feed("date,A,B\n2023-01-02,8,9\n2023-01-03,8,oops\n"); got.code != exitUsage {
		t.Fatalf("a bad file gave %+v", got)
	}
	if got := feed("date,A,B\n2024-01-03,3,\n2024-01-02,1,2\n"); got.code != exitDone || got.stdout != "" || !strings.Contains(got.stderr, "Sent 3 prices to topic closes") {
		t.Fatalf("a good file gave %+v", got)
	}
	want := []string{
		`A {"series":"A","date":"2024-01-02","close":1}`,
		`B {"series":"B","date":"2024-01-02","close":2}`,
		`A {"series":"A","date":"2024-01-03","close":3}`,
	}
	if diff := cmp.Diff(want, firstRecords(t, broker.Addr(), "closes", len(want))); diff != "" {
		t.Errorf("the topic holds (-want +got):\n%s", diff)
	}

	broker.Close()
	if got := feed("date,A,B\n2024-01-04,1,2\n"); got.code != exitFailed || !strings.Contains(got.stderr, broker.Addr()) {
		t.Errorf("with the broker down: %+v", got)
	}
}

// firstRecords reads "KEY VALUE" with another client than the one that wrote.
func firstRecords(t *testing.T, broker, topic string, count int) (records []string) {
	t.Helper()
	client, err := kgo.NewClient(kgo.SeedBrokers(broker), kgo.ConsumeTopics(topic))
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	for len(records) < count && ctx.Err() == nil {
		for _, record := range client.PollFetches(ctx).Records() {
			records = append(records, string(record.Key)+" "+string(record.Value))
		}
	}
	return records
}

func TestAnInterruptEndsAWaitForStandardInput(t *testing.T) {
	stdin, silent := io.Pipe()
	defer func() { _ = silent.Close() }()
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	if got := runInProcess(ctx, stdin, "feed", "--dry-run", "-"); got.code != exitFailed || !strings.Contains(got.stderr, "interrupted") {
		t.Errorf("got %+v", got)
	}
}
