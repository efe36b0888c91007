//go:build unix

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// served is a monitor process with embedded brokers, and their addresses.
type served struct {
	process     *exec.Cmd
	Kafka, NATS string
}

func serveEmbedded(t *testing.T, dataDir string) served {
	t.Helper()
	s := served{process: exec.CommandContext(t.Context(), "monitor", "serve", "--data-dir", dataDir, "--log-format", "json",
		"--embedded-kafka", "127.0.0.1:0", "--embedded-nats", "127.0.0.1:0", "--listen", "127.0.0.1:0")}
	stderr, err := s.process.StderrPipe()
	if err == nil {
		err = s.process.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	var logged []string
	for lines := bufio.NewScanner(stderr); s.Kafka == "" && lines.Scan(); {
		if logged = append(logged, lines.Text()); json.Unmarshal(lines.Bytes(), &s) != nil {
			t.Fatalf("not a JSON log: %q", logged)
		}
	}
	if text := strings.Join(logged, "\n"); s.Kafka == "" || !strings.Contains(text, "embedded Kafka") || !strings.Contains(text, "embedded NATS") {
		t.Fatalf("it does not say what it runs: %s", text)
	}
	go func() { _, _ = io.Copy(io.Discard, stderr) }()
	return s
}

func TestServeWithEmbeddedBrokersResumesAfterSIGTERM(t *testing.T) {
	t.Parallel()
	jsonLines := func(prices []market.Price) io.Reader {
		var lines bytes.Buffer
		if err := writePrices(&lines, prices); err != nil {
			t.Fatal(err)
		}
		return &lines
	}
	dataDir, prices := t.TempDir(), synthetic.Prices("X", 290, 1)
	for _, part := range [][2]int{{0, 270}, {270, 290}} {
		s := serveEmbedded(t, dataDir)
		if got := runInProcess(t.Context(), jsonLines(prices[part[0]:part[1]]), "feed", "--kafka", s.Kafka, "-"); got.code != exitDone {
			t.Fatal(got.stderr)
		}
		want := runInProcess(t.Context(), jsonLines(prices[:part[1]]), "replay", "-").stdout
		brokers.Await(t, func() error {
			got := runInProcess(t.Context(), nil, "watch", "--nats", s.NATS, "--from-start", "--json", "--until-idle", "200ms")
			if got.stdout != want || want == "" {
				return fmt.Errorf("watch gave %d bytes, and replay %d: %s", len(got.stdout), len(want), got.stderr)
			}
			return nil
		})
		if err := s.process.Process.Signal(syscall.SIGTERM); err != nil {
			t.Fatal(err)
		}
		if err := s.process.Wait(); err != nil {
			t.Fatalf("after SIGTERM: %v", err)
		}
	}
}
