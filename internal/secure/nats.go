package secure

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/natsconn"
)

// natsClient is the settings of a connection to NATS.
type natsClient struct {
	config.NATS
	tls             clientTLS
	token, password secret
	// askedForCertificate is about the latest TLS handshake.
	askedForCertificate atomic.Bool
}

func newNATSClient(n config.NATS) *natsClient {
	return &natsClient{
		NATS: n, tls: clientTLS{n.TLS, "nats.tls."},
		token: secret{"nats.token", n.Token, n.TokenFile}, password: secret{"nats.password", n.Password, n.PasswordFile},
	}
}

// CheckNATS says which of NATS's files cannot be used, or returns nil.
func CheckNATS(n config.NATS) error {
	_, err := newNATSClient(n).options()
	return err
}

// ConnectNATS is natsconn.Connect with the configured TLS and login. It fails if its first attempt does.
func ConnectNATS(n config.NATS) (jetstream.JetStream, error) {
	c := newNATSClient(n)
	options, err := c.options()
	if err != nil {
		return nil, err
	}
	js, err := natsconn.Connect(n.URL, options...)
	if mismatch := c.mismatch(err); mismatch != nil {
		return nil, fmt.Errorf("cannot connect to NATS: %w", mismatch)
	}
	return js, err
}

// AwaitNATS is ConnectNATS for a daemon: it keeps trying, even after a refusal,
// which a rotated secret may end. While it is not connected, why gives the reason.
func AwaitNATS(n config.NATS) (js jetstream.JetStream, why func() error, err error) {
	c := newNATSClient(n)
	options, err := c.options()
	if err != nil {
		return nil, nil, err
	}
	var latest atomic.Pointer[error]
	note := func(_ *nats.Conn, err error) {
		latest.Store(new(cmp.Or(c.mismatch(err), err, errDown)))
	}
	latest.Store(&errDown)
	js, err = natsconn.Connect(n.URL, append(options, nats.RetryOnFailedConnect(true), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectErrHandler(note), nats.DisconnectErrHandler(func(*nats.Conn, error) { latest.Store(&errDown) }))...)
	return js, func() error { return *latest.Load() }, err
}

var errDown = errors.New("the connection is down")

func (c *natsClient) options() ([]nats.Option, error) {
	if err := c.tls.check(); err != nil {
		return nil, err
	}
	options, err := c.login()
	if !c.tls.Enabled {
		return options, err
	}
	return append(options, func(o *nats.Options) error {
		o.Secure, o.TLSConfig = true, &tls.Config{MinVersion: tls.VersionTLS12, ServerName: c.tls.ServerName, GetClientCertificate: c.certificate}
		o.RootCAsCB = func() (*x509.CertPool, error) { // before each handshake
			c.askedForCertificate.Store(false)
			return c.tls.authorities()
		}
		return nil
	}), err
}

func (c *natsClient) certificate(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
	c.askedForCertificate.Store(true)
	certificate, err := c.tls.certificate()
	return &certificate, err
}

// mismatch explains a failure to connect, or returns nil if the settings are not its cause.
func (c *natsClient) mismatch(err error) error {
	if known, ok := errors.AsType[Mismatch](err); ok {
		return known
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(err, nats.ErrSecureConnWanted):
		return Mismatch("it does not speak TLS: turn that on in the server, or remove nats.tls and write nats:// in nats.url")
	case errors.Is(err, nats.ErrAuthorization), errors.Is(err, nats.ErrAuthExpired), errors.Is(err, nats.ErrAuthRevoked), errors.Is(err, nats.ErrAccountAuthExpired):
		return c.refusal()
	case hungUp(err) && (c.askedForCertificate.Load() || strings.Contains(err.Error(), "certificate")):
		return c.tls.unwelcome()
	}
	return c.tls.distrust(err)
}
