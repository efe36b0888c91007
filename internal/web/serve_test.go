package web

import (
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"testing"
	"testing/synctest"
	"time"
)

// pipeListener has one connection, in memory, so that a test's clock can leap.
type pipeListener chan net.Conn

func (l pipeListener) Accept() (net.Conn, error) {
	if conn, ok := <-l; ok {
		return conn, nil
	}
	return nil, net.ErrClosed
}

func (l pipeListener) Close() error { close(l); return nil }

func (pipeListener) Addr() net.Addr { return &net.TCPAddr{} }

// notedConn says when the server hangs up.
type notedConn struct {
	net.Conn
	closed chan time.Time
}

func (c notedConn) Close() error {
	c.closed <- time.Now()
	return c.Conn.Close()
}

func TestSlowClientsAreCutOff(t *testing.T) {
	const start = "GET / HTTP/1.1\r\nHost: localhost\r\n"
	for name, client := range map[string]struct {
		sends string
		reads bool
		limit time.Duration
	}{
		"silent":             {"", true, 10 * time.Second},
		"unfinished headers": {start, true, 10 * time.Second},
		"unfinished body":    {start + "Content-Length: 2\r\n\r\nx", true, 10 * time.Second},
		"never reads":        {start + "\r\n", false, 30 * time.Second},
		"idle":               {start + "\r\n", true, 2 * time.Minute},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				near, far := net.Pipe()
				defer func() { _ = near.Close() }()
				listener, closed, began := make(pipeListener, 1), make(chan time.Time, 8), time.Now()
				listener <- notedConn{far, closed}
				go func() { _ = Serve(t.Context(), listener, http.NotFoundHandler(), slog.New(slog.DiscardHandler)) }()
				if fmt.Fprint(near, client.sends); client.reads {
					go func() { _, _ = io.Copy(io.Discard, near) }()
				}
				select {
				case at := <-closed:
					if at.Sub(began).Truncate(time.Second) != client.limit {
						t.Errorf("cut off after %s, not %s", at.Sub(began), client.limit)
					}
				case <-time.After(time.Hour):
					t.Error("never cut off")
				}
			})
		})
	}
}
