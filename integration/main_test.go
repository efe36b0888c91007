//go:build integration

package integration

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"runtime"
	"strconv"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/internal/testkit/apachekafka"
	"github.com/tailwatch/tailwatch/internal/testkit/natscluster"
	"github.com/tailwatch/tailwatch/internal/testkit/process"
)

// The tests share one binary and one broker; each has its own topic and group.
var (
	monitor process.Monitor
	kafka   *apachekafka.Broker
)

func TestMain(m *testing.M) {
	natscluster.ServeIfNode()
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
	var build errgroup.Group
	build.Go(func() (err error) {
		monitor, err = process.BuildMonitor(dir)
		return err
	})
	if kafka, err = apachekafka.Start(); err == nil {
		defer func() { err = errors.Join(err, kafka.Close()) }()
	}
	if err := errors.Join(err, build.Wait()); err != nil {
		return err
	}
	// The tests mostly wait, for elections and timeouts. A -parallel flag, which is
	// read later, still decides.
	if err := flag.Set("test.parallel", strconv.Itoa(max(5, runtime.GOMAXPROCS(0)))); err != nil {
		return err
	}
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
