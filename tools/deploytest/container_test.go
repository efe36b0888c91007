package deploytest

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// container runs the real binary as an engine would, but with its mounts moved
// under a temporary folder and its port moved to a free one.
type container struct {
	t *testing.T
	// files are by their path in the container.
	files     map[string]string
	args, env []string
	port      int
	// trusted verifies the monitor's certificate.
	trusted *x509.CertPool

	folder, address string
	cmd             *exec.Cmd
}

// relocate moves the paths and the port that a text names.
func (c *container) relocate(text string) string {
	_, port, _ := net.SplitHostPort(c.address)
	moves := []string{fmt.Sprint(":", c.port), ":" + port}
	for path := range c.files {
		moves = append(moves, path, c.folder+path)
	}
	return strings.NewReplacer(moves...).Replace(text)
}

// mount writes the files and chooses the port, once.
func (c *container) mount() {
	c.t.Helper()
	if c.folder != "" {
		return
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(c.t, err)
	c.folder, c.address = c.t.TempDir(), listener.Addr().String()
	check(c.t, listener.Close())
	for path, content := range c.files {
		write(c.t, c.folder+path, c.relocate(content))
	}
}

// command is the monitor with the container's files and environment, and no others.
func (c *container) command(args ...string) *exec.Cmd {
	c.t.Helper()
	cmd := exec.Command(monitorBinary(c.t))
	c.mount()
	cmd.Dir, cmd.Env = c.folder, []string{}
	for _, arg := range args {
		cmd.Args = append(cmd.Args, c.relocate(arg))
	}
	for _, variable := range c.env {
		cmd.Env = append(cmd.Env, c.relocate(variable))
	}
	return cmd
}

// exec is like `kubectl exec`.
func (c *container) exec(input string, args ...string) string {
	c.t.Helper()
	cmd := c.command(args...)
	cmd.Stdin = strings.NewReader(input)
	out, err := output(cmd)
	check(c.t, err)
	return out
}

func (c *container) start() {
	c.t.Helper()
	c.cmd = c.command(c.args...)
	log, err := os.Create(filepath.Join(c.folder, "log"))
	check(c.t, err)
	c.cmd.Stderr = log
	check(c.t, c.cmd.Start())
	c.t.Cleanup(func() {
		_, _, _ = c.cmd.Process.Kill(), c.cmd.Wait(), log.Close()
		if c.t.Failed() {
			c.t.Log(read(c.t, log.Name()))
		}
	})
}

// stop expects a clean end within Kubernetes' default grace period.
func (c *container) stop() {
	c.t.Helper()
	check(c.t, c.cmd.Process.Signal(syscall.SIGTERM))
	defer time.AfterFunc(30*time.Second, func() { _ = c.cmd.Process.Kill() }).Stop()
	check(c.t, c.cmd.Wait())
}

// get returns a page, and an error unless its status is 200.
func (c *container) get(scheme, path, token string) (string, error) {
	request, err := http.NewRequest(http.MethodGet, strings.ToLower(scheme)+"://"+c.address+path, nil)
	if err != nil {
		return "", err
	}
	request.Host = "pod.example" // as in a cluster, where nobody asks for localhost
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	transport := &http.Transport{TLSClientConfig: &tls.Config{RootCAs: c.trusted}, DisableKeepAlives: true}
	response, err := (&http.Client{Transport: transport, Timeout: 30 * time.Second}).Do(request)
	if err != nil {
		return "", err
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s: %s", path, response.Status, body)
	}
	return string(body), err
}

// awaitPage returns a page once it holds a text.
func (c *container) awaitPage(scheme, path, token, text string) (page string) {
	c.t.Helper()
	await(c.t, func() (err error) {
		if page, err = c.get(scheme, path, token); err == nil && !strings.Contains(page, text) {
			err = fmt.Errorf("%q is not in %s:\n%s", text, path, page)
		}
		return err
	})
	return page
}

// feed sends 300 days of the series ACME, which is enough for a forecast and a charge.
func (c *container) feed() {
	c.t.Helper()
	rows := []string{"date,close"}
	for day := range 300 {
		date := time.Date(2020, 1, 1+day, 0, 0, 0, 0, time.UTC)
		rows = append(rows, fmt.Sprintf("%s,%d", date.Format(time.DateOnly), 1000+day*day%37))
	}
	c.exec(strings.Join(rows, "\n"), "feed", "--series", "ACME", "--exposure", "1e6", "-")
}
