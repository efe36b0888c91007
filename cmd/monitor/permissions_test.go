package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/process"
	"github.com/tailwatch/tailwatch/internal/testkit/secured"
)

const (
	restrictedNATS = `listen: "127.0.0.1:-1"
jetstream: {store_dir: %q}
authorization: {timeout: 30, users: [{user: risk, password: secret, %s}]}`
	restrictedSettings = `
kafka: {brokers: [%q], sasl: {mechanism: plain, username: %s, password: secret}}
nats: {url: %q, user: risk, password: secret}
http: {listen: %q}
defaults: {models: [hs], min_history: 1}`
	threePrices = "series,date,close\nEURCHF,2024-01-02,100\nEURCHF,2024-01-03,99\nEURCHF,2024-01-04,98\n"
)

// restrictedSite is brokers that grant what the manual lists, and nothing else.
type restrictedSite struct {
	*testing.T
	dir, kafka, address string
	nats                *server.Server
}

func newRestrictedSite(t *testing.T) *restrictedSite {
	allow := func(operation kmsg.ACLOperation, resource kmsg.ACLResourceType, name string) kfake.ACL {
		return kfake.ACL{Resource: resource, Name: name, Pattern: kmsg.ACLResourcePatternTypeLiteral, Operation: operation, Allow: true}
	}
	topic, group := allow(kmsg.ACLOperationRead, kmsg.ACLResourceTypeTopic, "prices"), allow(kmsg.ACLOperationRead, kmsg.ACLResourceTypeGroup, "tailwatch")
	s := &restrictedSite{T: t, dir: t.TempDir()}
	s.kafka = secured.Kafka(t, kfake.EnableSASL(), kfake.EnableACLs(),
		kfake.User("PLAIN", "monitor", "secret", topic, group),
		kfake.User("PLAIN", "producer", "secret", allow(kmsg.ACLOperationWrite, kmsg.ACLResourceTypeTopic, "prices")),
		kfake.User("PLAIN", "groupless", "secret", topic), kfake.User("PLAIN", "topicless", "secret", group))
	s.grant()
	options, err := server.ProcessConfigFile(filepath.Join(s.dir, "nats.conf"))
	s.must(err)
	options.NoSigs, options.NoLog = true, true
	s.nats, err = server.NewServer(options)
	s.must(err)
	s.nats.Start()
	t.Cleanup(func() { s.nats.Shutdown(); s.nats.WaitForShutdown() })
	if !s.nats.ReadyForConnections(time.Minute) {
		t.Fatal("the NATS server did not start")
	}
	s.address, err = process.FreeAddr()
	s.must(err)
	return s
}

func (s *restrictedSite) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

// grant gives NATS' user the manual's permissions, less each text that matches a pattern.
func (s *restrictedSite) grant(except ...string) {
	manual, err := os.ReadFile("../../docs/security.md")
	s.must(err)
	permissions := regexp.MustCompile("(?s)```conf(.*?)```").FindSubmatch(manual)[1]
	for _, pattern := range except {
		permissions = regexp.MustCompile(pattern).ReplaceAll(permissions, []byte("other"))
	}
	s.must(os.WriteFile(filepath.Join(s.dir, "nats.conf"), fmt.Appendf(nil, restrictedNATS, s.dir, strings.TrimSpace(string(permissions))), 0o600))
	if s.nats != nil {
		s.must(s.nats.Reload())
	}
}

func (s *restrictedSite) config(kafkaUser string) string {
	return secured.File(s, fmt.Sprintf(restrictedSettings, s.kafka, kafkaUser, s.nats.ClientURL(), s.address))
}

func (s *restrictedSite) serve(kafkaUser string) *process.Process {
	monitor, err := process.Start(exec.Command("monitor", "serve", "--config", s.config(kafkaUser)))
	s.must(err)
	s.Cleanup(monitor.Kill)
	return monitor
}

func (s *restrictedSite) expect(kafkaUser string, code int, want string, args ...string) string {
	s.Helper()
	got := runInProcess(s.Context(), strings.NewReader(threePrices), append(args, "--config", s.config(kafkaUser))...)
	if got.code != code || !strings.Contains(got.stdout+got.stderr, want) {
		s.Fatalf("%s: want %d and %q, got %+v", args, code, want, got)
	}
	return got.stdout
}

func (s *restrictedSite) await(path, want string) (answer string) {
	s.Helper()
	brokers.Await(s, func() error {
		response, err := http.Get("http://" + s.address + path)
		if err != nil {
			return err
		}
		body, err := io.ReadAll(response.Body)
		if answer = fmt.Sprintf("%d %s", response.StatusCode, body); !strings.Contains(answer, want) {
			err = fmt.Errorf("%s gives %s", path, answer)
		}
		return errors.Join(err, response.Body.Close())
	})
	return answer
}

func TestThePermissionsInTheManualSuffice(t *testing.T) {
	t.Parallel()
	s := newRestrictedSite(t)
	monitor, backup := s.serve("monitor"), filepath.Join(s.dir, "backup.jsonl")
	s.expect("producer", exitDone, "Sent 3 prices", "feed", "-")
	s.await("/api/v1/series", "2024-01-04")
	s.await("/api/v1/series/EURCHF/history", "2024-01-04")
	s.await("/api/v1/events", "2024-01-04")
	s.await("/metrics", `tailwatch_series{zone="green"} 1`)
	s.expect("monitor", exitDone, "2024-01-04", "state", "list", "--verify")
	s.expect("monitor", exitDone, "", "state", "export", "--output", backup)
	s.expect("monitor", exitDone, "", "state", "delete", "EURCHF")
	s.expect("monitor", exitDone, "", "state", "import", backup)
	s.await("/readyz", "200 ready")
	s.must(monitor.Stop())
	if logs := monitor.Logs(); strings.Contains(logs, "does not let") || strings.Contains(logs, "ACL") {
		t.Errorf("something was denied:\n%s", logs)
	}

	s.grant(`risk\.>`, `tailwatch`, `STREAM\.(CREATE|MSG)`)
	s.expect("monitor", exitDone, "forecast", "watch", "--from-start", "--until-idle", "1s")
	s.expect("monitor", exitFailed, "does not let this user publish to $JS.API.STREAM.", "state", "list")
	s.grant(`NEXT`) // or else it would pass for an idle stream
	s.expect("monitor", exitFailed, "publish to $JS.API.CONSUMER.MSG.NEXT.RISK.>:", "watch", "--until-idle", "30s")
	s.grant(`_INBOX`)
	s.expect("monitor", exitFailed, "subscribe to _INBOX.>:", "state", "list")
}

func TestAMonitorOutlastsDenialsByNATSAndLosesNothing(t *testing.T) {
	t.Parallel()
	s := newRestrictedSite(t)
	s.grant(`STREAM\.CREATE`)
	s.serve("monitor")
	s.expect("producer", exitDone, "Sent 3 prices", "feed", "-")
	s.await("/readyz", "publish to $JS.API.STREAM.CREATE.RISK:")
	s.grant(`\$KV`)
	s.await("/readyz", "publish to $KV.tailwatch.>:")
	s.grant(`risk\.>`)
	if answer := s.await("/readyz", "publish to risk.>:"); strings.Contains(answer, "EURCHF") {
		t.Errorf("an open route names a series: %s", answer)
	}
	s.grant(`CONSUMER\.CREATE\.RISK`)
	s.await("/readyz", "200 ready")
	s.await("/api/v1/events", "publish to $JS.API.CONSUMER.CREATE.RISK.")
	s.grant()
	s.await("/api/v1/events?type=forecast", "2024-01-04")
	want := s.expect("monitor", exitDone, "forecast", "replay", "-")
	if got := s.expect("monitor", exitDone, "", "watch", "--from-start", "--json", "--until-idle", "1s"); got != want {
		t.Errorf("the stream holds\n%s\nand replay gives\n%s", got, want)
	}
}

// An import would take such a monitor for one that has stopped.
func TestAMonitorThatMayNotHearTheRollCallExits(t *testing.T) {
	t.Parallel()
	s := newRestrictedSite(t)
	s.grant(`_TAILWATCH`)
	s.expect("monitor", exitFailed, "subscribe to _TAILWATCH.tailwatch.>:", "serve")
}

func TestAMissingKafkaACLIsNamed(t *testing.T) {
	t.Parallel()
	s := newRestrictedSite(t)
	s.expect("monitor", exitFailed, "Write to send prices", "feed", "-")
	for user, want := range map[string]string{"groupless": "an ACL to Read the group", "topicless": "an ACL on the topic, Read for a monitor"} {
		monitor := s.serve(user)
		s.await("/readyz", want)
		monitor.Kill()
	}
}
