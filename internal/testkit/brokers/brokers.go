// Package brokers starts embedded brokers that end with a test.
package brokers

import (
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/internal/embedded"
	"github.com/tailwatch/tailwatch/internal/natsconn"
)

// NATS starts a server that does not sync its writes. An empty listen is any
// free port, and an empty dir a temporary folder.
func NATS(t testing.TB, listen, dir string) *embedded.NATS {
	t.Helper()
	server, err := embedded.StartNATS(embedded.NATSOptions{Listen: listen, Dir: dir, SkipSync: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	return server
}

// Connect opens a connection to NATS.
func Connect(t testing.TB, url string) jetstream.JetStream {
	t.Helper()
	js, err := natsconn.Connect(url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(js.Conn().Close)
	return js
}

// JetStream starts a server, and connects to it.
func JetStream(t testing.TB) jetstream.JetStream {
	t.Helper()
	return Connect(t, NATS(t, "", "").URL())
}

// Kafka starts a broker.
func Kafka(t testing.TB, options embedded.KafkaOptions) *embedded.Kafka {
	t.Helper()
	broker, err := embedded.StartKafka(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(broker.Close)
	return broker
}

// patience bounds a wait that should take well under a second.
const patience = 90 * time.Second

// Await polls until check returns nil, and fails the test with its last error
// if it never does.
func Await(t testing.TB, check func() error) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for pause := 5 * time.Millisecond; ; pause = min(2*pause, 250*time.Millisecond) {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
		time.Sleep(pause)
	}
}
