package main

import (
	"bufio"
	"context"
	"encoding/json"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/embedded"
	"github.com/tailwatch/tailwatch/internal/natsconn"
)

// watchedStream is an event stream that a test fills by itself.
type watchedStream struct {
	server *embedded.NATS
	js     jetstream.JetStream
}

func newWatchedStream(t *testing.T) watchedStream {
	t.Helper()
	server, err := embedded.StartNATS(embedded.NATSOptions{SkipSync: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	js, err := natsconn.Connect(server.URL())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(js.Conn().Close)
	if _, err := js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "RISK", Subjects: []string{"risk.>"}}); err != nil {
		t.Fatal(err)
	}
	return watchedStream{server, js}
}

// publish returns the line that it published.
func (s watchedStream) publish(t *testing.T, series string, data events.Data) string {
	t.Helper()
	event := events.New(events.Header{Series: series, Seq: 1}, data)
	message, err := json.Marshal(event)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := s.js.Publish(t.Context(), event.NATSSubject("risk"), message); err != nil {
		t.Fatal(err)
	}
	return string(message) + "\n"
}

func TestWatchSelectsEvents(t *testing.T) {
	stream := newWatchedStream(t)
	if _, err := stream.js.Publish(t.Context(), "risk.zone.stray.all", []byte("no event")); err != nil {
		t.Fatal(err)
	}
	gap := stream.publish(t, "BRK.B", &events.Quality{Kind: "gap", Detail: "2 days"})
	zone := stream.publish(t, "BRK.B", &events.Zone{Model: "hs"})
	other := stream.publish(t, "X", &events.Zone{Model: "hs"})
	for flags, want := range map[string]string{
		"--from-start --json":                     gap + zone + other,
		"--from-start --json --series BRK.B":      gap + zone,
		"--from-start --json --type capital,zone": zone + other,
		"--from-start --type quality":             "1970-01-01  BRK.B     quality      gap, not applied: 2 days\n",
		"--json":                                  "",
	} {
		t.Run(flags, func(t *testing.T) {
			t.Parallel()
			got := runInProcess(t.Context(), nil, strings.Fields("watch --until-idle 1s --nats "+stream.server.URL()+" "+flags)...)
			if got.code != exitDone || got.stdout != want {
				t.Errorf("got %+v, want %s", got, want)
			}
		})
	}
}

func TestWatchSaysWhyItCannot(t *testing.T) {
	stream := newWatchedStream(t)
	url := strings.Replace(stream.server.URL(), "//", "//user:secret@", 1)
	if got := runInProcess(t.Context(), nil, "watch", "--nats", url, "--type", "breach"); got.code != exitUsage || !strings.Contains(got.stderr, "violation") {
		t.Errorf("an unknown kind gave %+v", got)
	}
	stream.server.Close()
	got := runInProcess(t.Context(), nil, "watch", "--nats", url)
	if got.code != exitFailed || !strings.Contains(got.stderr, "cannot connect to NATS") || strings.Contains(got.stderr, "secret") {
		t.Errorf("with the server down: %+v", got)
	}
}

func TestWatchEndsCleanlyOnSIGTERM(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no SIGTERM")
	}
	stream := newWatchedStream(t)
	want := stream.publish(t, "X", &events.Zone{Model: "hs"})
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	watch := exec.CommandContext(ctx, "monitor", "watch", "--nats", stream.server.URL(), "--from-start", "--json") // TestMain put it on the path
	stdout, err := watch.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := watch.Start(); err != nil {
		t.Fatal(err)
	}
	if got, err := bufio.NewReader(stdout).ReadString('\n'); got != want {
		t.Errorf("got %q, %v", got, err)
	}
	if err := watch.Process.Signal(syscall.SIGTERM); err != nil {
		t.Error(err)
	}
	if err := watch.Wait(); err != nil {
		t.Error(err)
	}
}
