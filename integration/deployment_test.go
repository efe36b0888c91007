//go:build integration

package integration

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/tailwatch/tailwatch/internal/embedded"
	"github.com/tailwatch/tailwatch/internal/testkit/process"
)

const partitions = 3

// configTemplate keeps the default models and levels.
const configTemplate = `
kafka: {topic: %[1]s, group: %[1]s}
defaults: {side: both, exposure: 1e7}
`

// deployment is what one test's monitors run against.
type deployment struct {
	topic  topic
	config string // the file's path
	nats   *embedded.NATS
}

func deploy(t *testing.T) *deployment {
	t.Helper()
	topic := createTopic(t, partitions)
	return &deployment{topic, writeFile(t, "tailwatch.yaml", fmt.Sprintf(configTemplate, topic.name)), startNATS(t)}
}

func startNATS(t *testing.T) *embedded.NATS {
	t.Helper()
	server, err := embedded.StartNATS(embedded.NATSOptions{SkipSync: true})
	must(t, err)
	t.Cleanup(server.Close)
	return server
}

// serve starts a monitor and waits until it is ready.
func (d *deployment) serve(t *testing.T) *process.Server {
	t.Helper()
	server := monitor.Serve(t, "--kafka", kafka.Addr(), "--nats", d.nats.URL(), "--config", d.config)
	server.AwaitReady(t)
	return server
}

// awaitCommitted waits until the group has committed at least so many records.
func (d *deployment) awaitCommitted(t *testing.T, server *process.Server, records int) {
	t.Helper()
	must(t, server.Await(func() error { return d.topic.hasCommitted(t, records) }))
}

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}
