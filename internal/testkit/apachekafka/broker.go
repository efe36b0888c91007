// Package apachekafka runs a real Apache Kafka broker for integration tests:
// one KRaft node on loopback. It needs Java 17 or later, and the jars that
// `make kafka` copies to .cache/kafka.
package apachekafka

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/process"
)

// clusterID is any 16 bytes in URL-safe base64; these spell "tailwatch-kafka!".
const clusterID = "dGFpbHdhdGNoLWthZmthIQ"

// Broker is one Kafka node and its data. Stop, Kill, Restart and Close must
// not run beside one another.
type Broker struct {
	addr   string
	dir    string
	jvm    jvm
	server *process.Process
}

// New starts a broker that is closed when the test ends, and whose log is
// shown if the test fails. Properties are as for Start.
func New(t testing.TB, properties ...string) *Broker {
	t.Helper()
	b, err := Start(properties...)
	return tied(t, b, err)
}

func tied(t testing.TB, b *Broker, err error) *Broker {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := b.Close(); err != nil {
			t.Error(err)
		}
		if t.Failed() {
			t.Logf("Kafka's log:\n%s", b.Logs())
		}
	})
	return b
}

// Start starts a broker for a TestMain, and returns once it serves clients.
// Each property is a "key=value" line of server.properties, and overrides the
// defaults. The caller must Close the broker.
func Start(properties ...string) (*Broker, error) { return start(properties, nil) }

func start(properties, storageArgs []string) (*Broker, error) {
	jvm, err := findJVM()
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "tailwatch-kafka-")
	if err != nil {
		return nil, err
	}
	b := &Broker{dir: dir, jvm: jvm}
	if err = b.format(properties, storageArgs); err == nil {
		err = b.Restart()
	}
	if err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

// format chooses the ports, writes the configuration and prepares the storage.
func (b *Broker) format(extra, storageArgs []string) error {
	controller, err := process.FreeAddr()
	if err != nil {
		return err
	}
	if b.addr, err = process.FreeAddr(); err != nil {
		return err
	}
	properties := serverProperties(b.addr, controller, filepath.Join(b.dir, "data"), extra)
	if err := os.WriteFile(b.configFile(), []byte(properties), 0o600); err != nil {
		return err
	}
	args := append([]string{"format", "--standalone", "-t", clusterID, "-c", b.configFile()}, storageArgs...)
	_, err = process.Run(b.jvm.command("kafka.tools.StorageTool", args...))
	return err
}

func (b *Broker) configFile() string { return filepath.Join(b.dir, "server.properties") }

// Addr returns the host and port for clients. It stays the same across restarts.
func (b *Broker) Addr() string { return b.addr }

// Logs returns the warnings and errors since the broker last started.
func (b *Broker) Logs() string { return b.server.Logs() }

// Stop shuts the broker down in good order and keeps its data.
func (b *Broker) Stop() error {
	const terminated = 128 + 15 // how the JVM exits after SIGTERM's shutdown hooks
	err := b.server.Stop()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == terminated {
		return nil
	}
	return err
}

// Kill ends the broker as kill -9 does and keeps its data.
func (b *Broker) Kill() {
	if b.server != nil {
		b.server.Kill()
	}
}

// Restart starts the broker again on the same port and data, killing it first
// if it still runs, and returns once it serves clients.
func (b *Broker) Restart() error {
	b.Kill()
	server, err := process.Start(b.jvm.command("kafka.Kafka", b.configFile()))
	if err != nil {
		return err
	}
	b.server = server
	return server.Await(func() error {
		if !strings.Contains(server.Logs(), "Kafka Server started") {
			return errors.New("the Kafka server has not started")
		}
		return nil
	})
}

// Close kills the broker and deletes its data.
func (b *Broker) Close() error {
	b.Kill()
	return os.RemoveAll(b.dir)
}
