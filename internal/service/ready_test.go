package service

import (
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

func TestTheReasonForNotBeingReadyNamesNoSeries(t *testing.T) {
	r := newRig(t, 1)
	m := r.start(quick)
	m.awaitReady()
	stream, err := r.js.Stream(t.Context(), "RISK")
	r.check(err)
	settings := stream.CachedInfo().Config
	settings.MaxBytes = 1
	_, err = r.js.UpdateStream(t.Context(), settings)
	r.check(err)

	r.send(0, synthetic.Prices("TAKEOVER", 25, 1)...)
	m.awaitLogged("not ready", "TAKEOVER")
	m.awaitUnready("NATS is full")
	if reason := m.Ready().Error(); strings.Contains(reason, "TAKEOVER") {
		t.Error(reason)
	}
}
