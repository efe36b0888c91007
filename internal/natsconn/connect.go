// Package natsconn opens the connection to NATS that every command uses.
package natsconn

import (
	"errors"
	"fmt"
	neturl "net/url"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Connect opens a connection that reconnects for ever. Close it with
// js.Conn().Close(). Its errors leave out the URL, which may hold a password.
func Connect(url string, options ...nats.Option) (jetstream.JetStream, error) {
	conn, err := nats.Connect(url, append([]nats.Option{
		nats.Name("tailwatch"),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(250 * time.Millisecond),
		// Writes fail while disconnected, so that none arrives long after its
		// writer gave up on it.
		nats.ReconnectBufSize(-1),
		nats.PingInterval(5 * time.Second),
		nats.MaxPingsOutstanding(3),
		// Each such error also fails a request, whose caller reports it, or is for HearDenials.
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
	}, options...)...)
	if err != nil {
		return nil, fmt.Errorf("cannot connect to NATS: %w; check that it runs, and --nats or nats.url", withoutURL(err))
	}
	return jetstream.New(conn)
}

func withoutURL(err error) error {
	if _, ok := errors.AsType[*neturl.Error](err); ok {
		return errors.New("its URL is not of the form nats://HOST:PORT")
	}
	return err
}
