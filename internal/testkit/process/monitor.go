package process

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Monitor is the path of a built monitor binary.
type Monitor string

// BuildMonitor compiles cmd/monitor into dir, with any further flags of go build.
func BuildMonitor(dir string, flags ...string) (Monitor, error) {
	binary := filepath.Join(dir, "monitor")
	if runtime.GOOS == "windows" {
		binary += ".exe"
	}
	// Linking is quicker without a debugger's tables.
	args := slices.Concat([]string{"build", "-ldflags=-w", "-o", binary}, flags, []string{"github.com/tailwatch/tailwatch/cmd/monitor"})
	build := exec.Command("go", args...)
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
	_, err := s.get("/readyz")
	return err
}

// Alive asks /healthz once.
func (s *Server) Alive() error {
	_, err := s.get("/healthz")
	return err
}

// Metric returns the samples of a metric by the value of their one label, which
// is "" if they have none.
func (s *Server) Metric(name string) (map[string]float64, error) {
	page, err := s.get("/metrics")
	if err != nil {
		return nil, err
	}
	samples := map[string]float64{}
	sample := regexp.MustCompile(`(?m)^` + name + `(?:\{\w+="(.*)"\})? (.+)$`)
	for _, match := range sample.FindAllStringSubmatch(page, -1) {
		if samples[match[1]], err = strconv.ParseFloat(match[2], 64); err != nil {
			return nil, err
		}
	}
	return samples, nil
}

func (s *Server) get(path string) (string, error) {
	client := http.Client{Timeout: Patience}
	response, err := client.Get(s.URL + path)
	if err != nil {
		return "", err
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s: %s", path, response.Status, body)
	}
	return string(body), err
}

// AwaitReady waits until /readyz says yes, and fails the test if it never does.
func (s *Server) AwaitReady(t testing.TB) {
	t.Helper()
	if err := s.Await(s.Ready); err != nil {
		t.Fatal(err)
	}
}
