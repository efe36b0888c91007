package natsconn_test

import (
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
)

func TestAnswersTellsAFrozenListenerFromOneThatLeft(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		onCall func(*nats.Conn, *nats.Msg)
		want   bool
	}{
		"answers":              {func(_ *nats.Conn, call *nats.Msg) { _ = call.Respond(nil) }, true},
		"is frozen":            {func(*nats.Conn, *nats.Msg) {}, true},
		"exits as it is asked": {func(own *nats.Conn, _ *nats.Msg) { own.Close() }, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			asker := brokers.JetStream(t).Conn()
			listener := brokers.Connect(t, asker.ConnectedUrl()).Conn()
			if _, err := listener.Subscribe("call", func(call *nats.Msg) { c.onCall(listener, call) }); err != nil {
				t.Fatal(err)
			}
			if err := listener.Flush(); err != nil {
				t.Fatal(err)
			}
			if got, err := natsconn.Answers(t.Context(), asker, "call"); got != c.want || err != nil {
				t.Errorf("got %t, %v; want %t", got, err, c.want)
			}
		})
	}
}
