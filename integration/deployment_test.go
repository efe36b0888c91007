//go:build integration

package integration

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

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
	topic  string // and the name of the group
	config string // the file's path
	nats   *embedded.NATS
	admin  *kadm.Client
}

func deploy(t *testing.T) *deployment {
	t.Helper()
	topic := "prices-" + rand.Text()
	client, err := kgo.NewClient(kgo.SeedBrokers(kafka.Addr()))
	must(t, err)
	t.Cleanup(client.Close)
	must(t, kafka.CreateTopic(topic, partitions))
	return &deployment{
		topic:  topic,
		config: writeFile(t, "tailwatch.yaml", fmt.Sprintf(configTemplate, topic)),
		nats:   startNATS(t),
		admin:  kadm.NewClient(client),
	}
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
// Offsets are committed last, so their events are in the stream by then.
func (d *deployment) awaitCommitted(t *testing.T, server *process.Server, records int) {
	t.Helper()
	must(t, server.Await(func() error {
		offsets, err := d.admin.FetchOffsets(t.Context(), d.topic)
		if err != nil {
			return err
		}
		var committed int64
		offsets.Each(func(o kadm.OffsetResponse) { committed += max(o.At, 0) })
		if committed < int64(records) {
			return fmt.Errorf("the group has committed %d of %d records", committed, records)
		}
		return nil
	}))
}

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}
