// Package natscluster runs a three-node JetStream cluster, or a lone server, on loopback
// for integration tests. Each node is a process that can be killed.
package natscluster

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/internal/testkit/process"
)

// Size is the number of nodes that New starts.
const Size = 3

// Ample is more storage than a test fills.
const Ample = 1 << 30

// askTimeout is short because a cluster with no leader drops questions unanswered.
const askTimeout = time.Second

// Cluster belongs to one test, which its methods fail on any error.
type Cluster struct {
	Nodes []*Node
	// JetStream is the test's own connection, which outlives any node.
	JetStream jetstream.JetStream

	t testing.TB
}

// Node is one server. Its ports and data stay the same across restarts.
type Node struct {
	*process.Process
	Name string
	// Storage is the most bytes that JetStream may keep, from the next Start on.
	Storage int

	t                          testing.TB
	dir, client, route, routes string
}

// New starts a cluster with so much storage on each node, and returns once it can
// place a stream on them all. When the test ends the nodes are killed, and their
// logs shown if it failed.
func New(t testing.TB, storage int) *Cluster {
	t.Helper()
	return start(t, Size, storage)
}

// NewLone starts one server that is in no cluster.
func NewLone(t testing.TB) *Cluster {
	t.Helper()
	return start(t, 1, Ample)
}

func start(t testing.TB, size, storage int) *Cluster {
	t.Helper()
	c := &Cluster{t: t, Nodes: make([]*Node, size)}
	var routes []string
	for i := range c.Nodes {
		c.Nodes[i] = &Node{Name: "nats-" + strconv.Itoa(i), Storage: storage, t: t, dir: t.TempDir(), client: freeAddr(t), route: freeAddr(t)}
		routes = append(routes, strconv.Quote("nats://"+c.Nodes[i].route))
	}
	for _, n := range c.Nodes {
		if size > 1 {
			n.routes = strings.Join(routes, ", ")
		}
		n.Start()
	}
	var err error
	c.JetStream, err = natsconn.Connect(c.URL(), nats.RetryOnFailedConnect(true))
	must(t, err)
	t.Cleanup(c.JetStream.Conn().Close)
	c.EnsureStream(jetstream.StreamConfig{Name: "STARTED", Storage: jetstream.MemoryStorage})
	return c
}

// Start starts a node that is not running, and does not wait for it.
func (n *Node) Start() {
	n.t.Helper()
	config := filepath.Join(n.dir, "nats.conf")
	must(n.t, os.WriteFile(config, n.config(), 0o600))
	cmd, err := nodeCommand(config)
	must(n.t, err)
	p, err := process.Start(cmd)
	must(n.t, err)
	n.Process = p
	n.t.Cleanup(func() {
		p.Kill()
		if n.t.Failed() {
			n.t.Logf("log of %s:\n%s", n.Name, p.Logs())
		}
	})
}

// URL names every node.
func (c *Cluster) URL() string {
	var urls []string
	for _, n := range c.Nodes {
		urls = append(urls, "nats://"+n.client)
	}
	return strings.Join(urls, ",")
}

// EnsureStream creates or updates a stream, with a replica on every node.
func (c *Cluster) EnsureStream(config jetstream.StreamConfig) {
	c.t.Helper()
	config.Replicas = len(c.Nodes)
	c.ask(func(ctx context.Context) error {
		_, err := c.JetStream.CreateOrUpdateStream(ctx, config)
		return err
	})
}

// AwaitStream waits until a stream has a leader and an up-to-date replica on each
// of the other nodes.
func (c *Cluster) AwaitStream(name string) (info *jetstream.StreamInfo) {
	c.t.Helper()
	c.ask(func(ctx context.Context) error {
		stream, err := c.JetStream.Stream(ctx, name)
		if err != nil {
			return err
		}
		info = stream.CachedInfo()
		if len(c.Nodes) == 1 {
			return nil
		}
		behind := func(peer *jetstream.PeerInfo) bool { return !peer.Current || peer.Offline || peer.Lag > 0 }
		if group := info.Cluster; group == nil || group.Leader == "" || len(group.Replicas) != Size-1 || slices.ContainsFunc(group.Replicas, behind) {
			return fmt.Errorf("stream %s is not yet whole on %d nodes", name, Size)
		}
		return nil
	})
	return info
}

// Leader returns the node that leads a stream, once the others have caught up.
func (c *Cluster) Leader(stream string) *Node {
	c.t.Helper()
	leader := c.AwaitStream(stream).Cluster.Leader
	return c.Nodes[slices.IndexFunc(c.Nodes, func(n *Node) bool { return n.Name == leader })]
}

// ask repeats a request until it succeeds.
func (c *Cluster) ask(request func(context.Context) error) {
	c.t.Helper()
	must(c.t, process.Await(func() error {
		ctx, cancel := context.WithTimeout(c.t.Context(), askTimeout)
		defer cancel()
		return request(ctx)
	}))
}

func freeAddr(t testing.TB) string {
	t.Helper()
	addr, err := process.FreeAddr()
	must(t, err)
	return addr
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
