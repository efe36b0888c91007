//go:build integration

package integration

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/internal/demo"
	"github.com/tailwatch/tailwatch/internal/testkit/apachekafka"
	"github.com/tailwatch/tailwatch/internal/testkit/process"
	"github.com/tailwatch/tailwatch/market"
)

// rates returns the demo's prices of some series between two dates, both included.
func rates(t *testing.T, from, to string, series ...string) []market.Price {
	t.Helper()
	prices, err := demo.Prices()
	must(t, err)
	return slices.DeleteFunc(prices, func(p market.Price) bool {
		date := p.Date.String()
		return date < from || date > to || !slices.Contains(series, p.Series)
	})
}

func encode(t *testing.T, value any) string {
	t.Helper()
	message, err := json.Marshal(value)
	must(t, err)
	return string(message)
}

// records writes prices as both producers read them: key, tab, value, newline.
func records(t *testing.T, prices []market.Price) string {
	t.Helper()
	var text strings.Builder
	for _, price := range prices {
		text.WriteString(price.Series + "\t" + encode(t, price) + "\n")
	}
	return text.String()
}

// kcat runs librdkafka's command-line client on the topic.
func (d *deployment) kcat(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath("kcat"); err != nil {
		t.Fatalf("install the package kcat: %v", err)
	}
	cmd := exec.Command("kcat", append([]string{"-b", kafka.Addr(), "-t", d.topic.name}, args...)...)
	cmd.Stdin = strings.NewReader(stdin)
	out, err := process.Run(cmd)
	must(t, err)
	return out
}

// sendWithKcat asks for idempotence, which keeps the order through retries.
func (d *deployment) sendWithKcat(t *testing.T, records string) {
	t.Helper()
	d.kcat(t, records, "-P", "-K", "\t", "-X", "enable.idempotence=true")
}

// placesOfKeys returns each distinct "KEY@PARTITION" on the topic.
func (d *deployment) placesOfKeys(t *testing.T) []string {
	t.Helper()
	return slices.Compact(slices.Sorted(strings.FieldsSeq(d.kcat(t, "", "-C", "-e", "-f", "%k@%p "))))
}

// sendWithConsoleProducer produces through Kafka's Java client.
func (d *deployment) sendWithConsoleProducer(t *testing.T, records string) {
	t.Helper()
	_, err := kafka.Run(apachekafka.ConsoleProducer, records, "--topic", d.topic.name, "--reader-property", "parse.key=true")
	must(t, err)
}

// runSubscriber reads a whole stream with the Python example.
func runSubscriber(t *testing.T, natsURL string) (string, error) {
	t.Helper()
	root, err := process.ModuleRoot()
	must(t, err)
	python := filepath.Join(root, ".cache", "venv", "bin", "python")
	if _, err := os.Stat(python); err != nil {
		t.Fatalf("run `make tools` to install nats-py: %v", err)
	}
	return process.Run(exec.Command(python, filepath.Join(root, "examples", "subscriber.py"), "--nats", natsURL, "--exit"))
}
