package secure

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/config"
)

// suspicion is how long a TLS handshake may take before the port is tried in plain.
const suspicion = 500 * time.Millisecond

// Kafka returns the settings of a consumer or a producer. It opens no file.
func Kafka(k config.Kafka) consumers.Config {
	return consumers.Config{
		Brokers: k.Brokers, Topic: k.Topic, Group: k.Group, SessionTimeout: k.SessionTimeout,
		Fields: k.Fields, Dial: newKafkaDialer(k).dial,
	}
}

// CheckKafka says which of Kafka's files cannot be used, or returns nil.
func CheckKafka(k config.Kafka) error {
	d := newKafkaDialer(k)
	return cmp.Or(d.tls.check(), d.password.check())
}

// kafkaDialer takes a connection through TLS and SASL a step at a time. kafka-go
// can do both, but reports most of their failures as "unexpected EOF".
type kafkaDialer struct {
	tls      clientTLS
	sasl     config.SASL
	password secret
}

func newKafkaDialer(k config.Kafka) kafkaDialer {
	return kafkaDialer{clientTLS{k.TLS, "kafka.tls."}, k.SASL, secret{"kafka.sasl.password", k.SASL.Password, k.SASL.PasswordFile}}
}

func (d kafkaDialer) dial(ctx context.Context, network, address string) (net.Conn, error) {
	g, err := newGreeting(ctx, network, address)
	if err != nil {
		return nil, err
	}
	if err = d.greet(ctx, g); !g.keep() {
		err = ctx.Err()
	}
	if err != nil {
		g.close()
		return nil, err
	}
	return g.conn, nil
}

func (d kafkaDialer) greet(ctx context.Context, g *greeting) error {
	if d.tls.Enabled {
		if err := d.encrypt(ctx, g); err != nil {
			return err
		}
	}
	switch err := g.agreeVersions(); {
	case hungUp(err) && g.askedForCertificate: // under TLS 1.3, the verdict comes after the handshake
		return d.tls.unwelcome()
	case !d.tls.Enabled && (errors.Is(err, errTLSRecord) || hungUp(err) && g.speaksTLS(ctx)):
		return Mismatch("it speaks TLS, and this client does not: set kafka.tls.enabled to true, or kafka.tls.ca_file for a private authority")
	case err != nil:
		return err
	case d.sasl.Mechanism != "":
		return d.logIn(ctx, g)
	}
	err := g.askForNothing()
	if hungUp(err) && d.offersSASL(ctx, g) {
		return Mismatch("it requires a SASL login: set kafka.sasl.mechanism, kafka.sasl.username and kafka.sasl.password_file")
	}
	return err
}

// encrypt may find a plain broker hanging up, or waiting for the rest of what it takes for a huge request.
func (d kafkaDialer) encrypt(ctx context.Context, g *greeting) error {
	const plain Mismatch = "it does not speak TLS on this port: use the broker's TLS port in kafka.brokers, or remove kafka.tls"
	watched, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer time.AfterFunc(suspicion, func() {
		if g.speaksPlain(watched) {
			cancel(plain)
		}
	}).Stop()

	switch err := d.handshake(watched, g); {
	case err == nil || errors.As(err, new(Mismatch)):
		return err
	case hungUp(err) && g.askedForCertificate:
		return d.tls.unwelcome()
	case errors.Is(context.Cause(watched), plain), errors.As(err, new(tls.RecordHeaderError)), hungUp(err) && g.speaksPlain(ctx):
		return plain
	default:
		return cmp.Or(d.tls.distrust(err), fmt.Errorf("the TLS handshake failed: %w", err))
	}
}

func (d kafkaDialer) handshake(ctx context.Context, g *greeting) error {
	authorities, err := d.tls.authorities()
	if err != nil {
		return err
	}
	conn := tls.Client(g.conn, &tls.Config{
		MinVersion: tls.VersionTLS12, RootCAs: authorities, ServerName: cmp.Or(d.tls.ServerName, g.host()),
		GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
			g.askedForCertificate = true
			certificate, err := d.tls.certificate()
			return &certificate, err
		},
	})
	g.conn = conn
	return conn.HandshakeContext(ctx)
}
