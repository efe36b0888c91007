package natscluster

import (
	"fmt"
	"os"
	"os/exec"

	"github.com/nats-io/nats-server/v2/server"
)

// configVariable names a node's configuration file to the test binary.
const configVariable = "NATSCLUSTER_NODE_CONFIG"

// nodeConfig leaves writes unsynced: kill -9 does not empty the page cache.
const nodeConfig = `
server_name: %q
listen: %q
jetstream: {store_dir: %q, max_file_store: %d}
cluster: {name: test, listen: %q, routes: [%s], pool_size: -1, compression: off}
`

// loneConfig syncs them, since a server then commits a batch in another way.
const loneConfig = `
server_name: %q
listen: %q
jetstream: {store_dir: %q, max_file_store: %d, sync_interval: always}
`

func (n *Node) config() []byte {
	if n.routes == "" {
		return fmt.Appendf(nil, loneConfig, n.Name, n.client, n.dir, n.Storage)
	}
	return fmt.Appendf(nil, nodeConfig, n.Name, n.client, n.dir, n.Storage, n.route, n.routes)
}

// ServeIfNode turns the test binary into a NATS server, and never returns, if a
// Cluster started it as one. That spares a build. Call it first in TestMain.
func ServeIfNode() {
	file := os.Getenv(configVariable)
	if file == "" {
		return
	}
	if err := serve(file); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func serve(file string) error {
	options, err := server.ProcessConfigFile(file)
	if err != nil {
		return err
	}
	node, err := server.NewServer(options)
	if err != nil {
		return err
	}
	node.ConfigureLogger()
	node.Start()
	node.WaitForShutdown()
	return nil
}

func nodeCommand(file string) (*exec.Cmd, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	// Were ServeIfNode left out, each node would otherwise run the tests in turn.
	cmd := exec.Command(self, "-test.run=^$")
	cmd.Env = append(os.Environ(), configVariable+"="+file)
	return cmd, nil
}
