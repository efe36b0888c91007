//go:build integration

package integration

import (
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/apachekafka"
	"github.com/tailwatch/tailwatch/internal/testkit/process"
)

// The tests share one binary and one broker; each has its own topic and group.
var (
	monitor process.Monitor
	kafka   *apachekafka.Broker
)

func TestMain(m *testing.M) {
	if err := run(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(m *testing.M) (err error) {
	dir, err := os.MkdirTemp("", "tailwatch-integration-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	if monitor, err = process.BuildMonitor(dir); err != nil {
		return err
	}
	if kafka, err = apachekafka.Start(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, kafka.Close()) }()
	if m.Run() != 0 {
		return fmt.Errorf("the log of Apache Kafka:\n%s", kafka.Logs())
	}
	return nil
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
