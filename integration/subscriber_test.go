//go:build integration

package integration

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

func TestIntegrationSubscriberChecksTheSequence(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		name, events, complaint string // an event is a one-letter series and its number
	}{
		{"empty", "", ""},
		{"interleaved", "A1 B1 A2 B2", ""},
		{"aged out", "A7 A8", ""},
		{"lost", "A1 B1 B2 A3", "event 3 follows event 1"},
		{"doubled", "A1 A2 A2", "event 2 follows event 2"},
	} {
		t.Run(test.name, func(t *testing.T) {
			url := startNATS(t).URL()
			sent := publish(t, url, strings.Fields(test.events))
			out, err := runSubscriber(t, url)
			if test.complaint == "" && (err != nil || out != sent) {
				t.Errorf("printed %q with error %v, want %q", out, err, sent)
			}
			if test.complaint != "" && (err == nil || !strings.Contains(err.Error(), test.complaint)) {
				t.Errorf("got error %v, want %q", err, test.complaint)
			}
		})
	}
}

func TestIntegrationSubscriberExplainsAMissingStream(t *testing.T) {
	t.Parallel()
	if _, err := runSubscriber(t, startNATS(t).URL()); err == nil || !strings.Contains(err.Error(), "No stream holds risk.>") {
		t.Errorf("got error %v", err)
	}
}

// publish makes a stream of bare events, and returns them as JSON Lines.
func publish(t *testing.T, url string, events []string) string {
	t.Helper()
	conn, err := nats.Connect(url)
	must(t, err)
	defer conn.Close()
	js, err := jetstream.New(conn)
	must(t, err)
	_, err = js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "RISK", Subjects: []string{"risk.*.*.*"}})
	must(t, err)
	var sent strings.Builder
	for _, event := range events {
		message := fmt.Sprintf(`{"data": {"series": %q, "seq": %s}}`, event[:1], event[1:])
		_, err := js.Publish(t.Context(), "risk.forecast."+event[:1]+".all", []byte(message))
		must(t, err)
		sent.WriteString(message + "\n")
	}
	return sent.String()
}
