package process

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

// Monitor is the path of a built monitor binary.
type Monitor string

// BuildMonitor compiles cmd/monitor into dir. Call it once, from TestMain.
func BuildMonitor(dir string) (Monitor, error) {
	binary := filepath.Join(dir, "monitor")
	if runtime.GOOS == "windows" {
		binary += ".exe"
	}
	build := exec.Command("go", "build", "-o", binary, "github.com/tailwatch/tailwatch/cmd/monitor")
	if out, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build the monitor: %w\n%s", err, out)
	}
	return Monitor(binary), nil
}

// Command prepares a run of the monitor that the developer's own TAILWATCH_
// variables do not reach.
func (m Monitor) Command(args ...string) *exec.Cmd {
	cmd := exec.Command(string(m), args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "TAILWATCH_") })
	return cmd
}

// Run runs a command that must exit 0, and returns its standard output.
func (m Monitor) Run(t testing.TB, args ...string) string {
	t.Helper()
	out, err := Run(m.Command(args...))
	if err != nil {
		t.Fatalf("%s: %v", strings.Join(args, " "), err)
	}
	return out
}

// Server is a running `monitor serve`.
type Server struct {
	*Process
	// URL is where it serves HTTP, with no slash at the end.
	URL string
}

// Serve starts `monitor serve` on a free port, and does not wait for it to be
// ready. When the test ends it is killed, and its log shown if the test failed.
func (m Monitor) Serve(t testing.TB, args ...string) *Server {
	t.Helper()
	addr, err := FreeAddr()
	if err != nil {
		t.Fatal(err)
	}
	p, err := Start(m.Command(append([]string{"serve", "--listen", addr}, args...)...))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		p.Kill()
		if t.Failed() {
			t.Logf("log of the monitor on %s:\n%s", addr, p.Logs())
		}
	})
	return &Server{Process: p, URL: "http://" + addr}
}

// Ready asks /readyz once, and returns nil or the reason for not being ready.
func (s *Server) Ready() error {
	client := http.Client{Timeout: 10 * time.Second}
	response, err := client.Get(s.URL + "/readyz")
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		return fmt.Errorf("/readyz: %s: %s", response.Status, body)
	}
	return err
}

// AwaitReady waits until /readyz says yes, and fails the test if it never does.
func (s *Server) AwaitReady(t testing.TB) {
	t.Helper()
	if err := s.Await(s.Ready); err != nil {
		t.Fatal(err)
	}
}
