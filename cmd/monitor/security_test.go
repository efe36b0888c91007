package main

import (
	"crypto/tls"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/process"
	"github.com/tailwatch/tailwatch/internal/testkit/secured"
)

const securedSettings = `
kafka:
  brokers: [%[1]q]
  fields: {close: quote.px}
  tls: {ca_file: %[3]q}
  sasl: {mechanism: scram-sha-256, username: risk, password_file: %[4]q}
nats: {url: %[2]q, tls: {ca_file: %[3]q}, user: risk, password_file: %[5]q}
http: {listen: %[6]q, token: http-MARKER, tls: {cert_file: %[7]q, key_file: %[8]q}}
log: {level: debug}
defaults: {models: [hs], min_history: 1}`

// securedSite is brokers that require TLS and passwords, and a configuration whose passwords are wrong.
type securedSite struct {
	*testing.T
	config, address, kafkaPassword, natsPassword string
	client                                       *http.Client
	// seen is all the output so far.
	seen strings.Builder
}

func newSecuredSite(t *testing.T) *securedSite {
	ca := secured.NewAuthority(t, "Bank CA")
	own := ca.Issue("127.0.0.1")
	kafka := secured.Kafka(t, kfake.TLS(own.Server(nil)), kfake.EnableSASL(), kfake.Superuser("SCRAM-SHA-256", "risk", "kafka-MARKER"))
	nats := secured.NATS(t, &server.Options{JetStream: true, TLSConfig: own.Server(nil), Username: "risk", Password: "nats-MARKER"})
	address, err := process.FreeAddr()
	if err != nil {
		t.Fatal(err)
	}
	s := &securedSite{T: t, address: address, kafkaPassword: secured.File(t, "old-MARKER"), natsPassword: secured.File(t, "old-MARKER")}
	s.config = secured.File(t, fmt.Sprintf(securedSettings, kafka, nats, ca.CertFile, s.kafkaPassword, s.natsPassword, address, own.CertFile, own.KeyFile))
	s.client = &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: ca.Pool()}}}
	return s
}

func (s *securedSite) expect(code int, want string, args ...string) {
	s.Helper()
	const prices = "series,date,close\nA,2024-01-02,100\nA,2024-01-03,99\nA,2024-01-04,98\n"
	got := runInProcess(s.Context(), strings.NewReader(prices), append(args, "--config", s.config)...)
	if s.seen.WriteString(got.stdout + got.stderr); got.code != code || !strings.Contains(got.stdout+got.stderr, want) {
		s.Fatalf("%s: want %d and %q, got %+v", args, code, want, got)
	}
}

func (s *securedSite) await(user, path, want string) {
	s.Helper()
	brokers.Await(s, func() error {
		response, err := s.client.Get("https://" + user + s.address + path)
		if err != nil {
			return err
		}
		defer func() { _ = response.Body.Close() }()
		body, err := io.ReadAll(response.Body)
		answer := fmt.Sprintf("%d %s %v", response.StatusCode, body, response.Header)
		if s.seen.WriteString(answer); !strings.Contains(answer, want) {
			return fmt.Errorf("%s gives %s", path, answer)
		}
		return err
	})
}

func TestEveryCommandLogsInAndShowsNoSecret(t *testing.T) {
	t.Parallel()
	const byKafka, byNATS = "check kafka.sasl.username and kafka.sasl.password_file", "check nats.user and nats.password_file"
	s := newSecuredSite(t)
	s.expect(exitDone, "token: xxxxx", "config", "check")
	s.expect(exitFailed, byKafka, "feed", "-")
	s.expect(exitFailed, byNATS, "watch")
	s.expect(exitFailed, byNATS, "state", "list")

	monitor, err := process.Start(exec.Command("monitor", "serve", "--config", s.config))
	if err != nil {
		t.Fatal(err)
	}
	defer monitor.Kill()
	s.await("", "/readyz", byNATS)
	s.await("any:http-MARKER@", "/api/v1/series", "503")
	secured.Rotate(t, s.natsPassword, secured.File(t, "nats-MARKER\n"))
	s.await("", "/readyz", byKafka)
	secured.Rotate(t, s.kafkaPassword, secured.File(t, "kafka-MARKER\n"))
	s.await("", "/readyz", "200 ready")

	s.expect(exitDone, "Sent 3 prices", "feed", "-")
	s.await("any:http-MARKER@", "/api/v1/series", "2024-01-04")
	s.await("any:http-MARKER@", "/", "200 ")
	s.await("any:old-MARKER@", "/api/v1/series", `401 {"error"`)
	s.await("", "/metrics", "tailwatch_")
	s.expect(exitDone, "forecast", "watch", "--from-start", "--json", "--until-idle", "1s")
	s.expect(exitDone, "2024-01-04", "state", "list")

	if logs := monitor.Logs(); !strings.Contains(logs, byNATS) || !strings.Contains(logs, byKafka) {
		t.Errorf("the log lacks a refusal:\n%s", logs)
	}
	for line := range strings.Lines(s.seen.String() + monitor.Logs() + monitor.Stdout()) {
		if strings.Contains(line, "MARKER") {
			t.Errorf("a secret is shown: %s", line)
		}
	}
}

// Each is refused before anything listens or connects.
func TestUnsafeOrUnusableSettingsStopTheStart(t *testing.T) {
	withFile := func(settings string) []string { return []string{"serve", "--config", secured.File(t, settings)} }
	for want, args := range map[string][]string{
		"set http.token_file":           {"serve", "--listen", ":0"},
		"give --insecure-http":          {"demo", "--listen", ":0"},
		"that http.token_file names":    withFile("http: {token_file: absent}"),
		"that nats.credentials names":   withFile("nats: {credentials: absent}"),
		"the embedded Kafka broker has": withFile("kafka: {tls: {enabled: true}}"),
	} {
		if got := runInProcess(t.Context(), nil, args...); got.code != exitUsage || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: %+v", args, got)
		}
	}
	if got := runInProcess(t.Context(), nil, "config", "check", "--listen", ":0", "--insecure-http"); !strings.Contains(got.stdout, "insecure: true") || strings.Contains(got.stderr, "would not start") {
		t.Errorf("%+v", got)
	}
}
