package embedded

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// NATSOptions configures StartNATS.
type NATSOptions struct {
	// Listen is a loopback host:port. Port 0, or no address, takes a free port.
	Listen string
	// Dir holds JetStream's files. Without it they go to a temporary folder,
	// which Close removes.
	Dir string
	// SkipSync acknowledges writes before they reach the disk. It is faster,
	// and can lose them when the power fails.
	SkipSync bool
}

// NATS is a running NATS server with JetStream.
type NATS struct {
	server  *server.Server
	url     string
	unlock  func()
	scratch string // the temporary folder, if one was made
}

const natsStartTimeout = time.Minute

// StartNATS starts a server, which accepts clients when it returns.
func StartNATS(options NATSOptions) (*NATS, error) {
	n := &NATS{}
	if err := n.start(options); err != nil {
		n.Close()
		return nil, fmt.Errorf("embedded NATS: %w", err)
	}
	return n, nil
}

func (n *NATS) start(options NATSOptions) error {
	host, port, err := checkPort(options.Listen)
	if err != nil {
		return err
	}
	if n.unlock, err = lockDir(options.Dir, "nats.lock"); err != nil {
		return err
	}
	if options.Dir == "" {
		if n.scratch, err = os.MkdirTemp("", "tailwatch-nats-"); err != nil {
			return err
		}
		options.Dir = n.scratch
	}
	n.server, err = server.NewServer(&server.Options{
		Host: host, Port: port, NoSigs: true,
		JetStream: true, StoreDir: options.Dir, SyncAlways: !options.SkipSync,
	})
	if err != nil {
		return err
	}
	fatal := make(fatalLog, 1)
	n.server.SetLogger(fatal, false, false)
	n.server.Start()
	select {
	case err := <-fatal:
		return err
	default:
	}
	if !n.server.ReadyForConnections(natsStartTimeout) {
		return errors.New("the server did not start within a minute")
	}
	n.url = "nats://" + n.server.Addr().String()
	return nil
}

// checkPort tries the address before the server does, which would first spend
// its time on recovering streams.
func checkPort(listen string) (host string, port int, err error) {
	listener, err := bind(listen)
	if err != nil {
		return "", 0, err
	}
	address, _ := loopback(listen) // bind has accepted it
	return address.Addr().String(), cmp.Or(int(address.Port()), server.RANDOM_PORT), listener.Close()
}

// URL returns the address that clients connect to.
func (n *NATS) URL() string { return n.url }

// Close stops the server and waits for it. Calling it again does nothing.
func (n *NATS) Close() {
	if n.server != nil {
		n.server.Shutdown()
		n.server.WaitForShutdown()
	}
	if n.unlock != nil {
		n.unlock()
	}
	if n.scratch != "" {
		_ = os.RemoveAll(n.scratch) // nothing in it matters
	}
}

// fatalLog keeps the first fatal message, the server's only way of saying why
// it did not start, and drops all others.
type fatalLog chan error

func (l fatalLog) Fatalf(format string, args ...any) {
	select {
	case l <- fmt.Errorf(format, args...):
	default:
	}
}

func (fatalLog) Noticef(string, ...any) {}
func (fatalLog) Warnf(string, ...any)   {}
func (fatalLog) Errorf(string, ...any)  {}
func (fatalLog) Debugf(string, ...any)  {}
func (fatalLog) Tracef(string, ...any)  {}
