package secure

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/apiversions"
	"github.com/segmentio/kafka-go/protocol/metadata"
)

// greeting is a connection to a Kafka broker that is not yet ready for use.
type greeting struct {
	network, address string
	socket, conn     net.Conn // conn is the socket, or TLS over it
	// keep stops the context from closing the socket, and reports whether it was in time.
	keep                func() bool
	versions            map[protocol.ApiKey]int16
	askedForCertificate bool
}

func newGreeting(ctx context.Context, network, address string) (*greeting, error) {
	socket, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	return &greeting{
		network: network, address: address, socket: socket, conn: socket, versions: map[protocol.ApiKey]int16{},
		keep: context.AfterFunc(ctx, func() { _ = socket.Close() }),
	}, nil
}

func (g *greeting) close() {
	g.keep()
	_ = g.socket.Close()
}

func (g *greeting) host() string {
	host, _, _ := net.SplitHostPort(g.address) // it has been dialled
	return host
}

var errTLSRecord = errors.New("it answers with a TLS record")

// ask makes one request. It looks at the answer's size before it trusts it, since
// the port may speak another protocol.
func (g *greeting) ask(request protocol.Message) (protocol.Message, error) {
	const tlsAlert = "\x15\x03"
	version := g.versions[request.ApiKey()]
	if err := protocol.WriteRequest(g.conn, version, 0, "tailwatch", request); err != nil {
		return nil, err
	}
	var raw [4]byte
	_, err := io.ReadFull(g.conn, raw[:])
	switch size := string(raw[:]); {
	case err != nil:
		return nil, err
	case strings.HasPrefix(size, tlsAlert):
		return nil, errTLSRecord
	case raw[0] != 0: // 16 MiB or more
		return nil, mismatchf("it answers %q, which is not Kafka's protocol: check the port in kafka.brokers", size)
	default:
		_, response, err := protocol.ReadResponse(io.MultiReader(strings.NewReader(size), g.conn), request.ApiKey(), version)
		return response, err
	}
}

// answerTo is ask for a request whose response is an R.
func answerTo[R protocol.Message](g *greeting, request protocol.Message) (response R, _ error) {
	message, err := g.ask(request)
	response, ok := message.(R)
	if err == nil && !ok {
		err = fmt.Errorf("the broker answered with a %T", message)
	}
	return response, err
}

// agreeVersions makes the one request that every broker answers before a login.
func (g *greeting) agreeVersions() error {
	response, err := answerTo[*apiversions.Response](g, &apiversions.Request{})
	if err != nil {
		return err
	}
	for _, api := range response.ApiKeys {
		key := protocol.ApiKey(api.ApiKey)
		g.versions[key] = key.SelectVersion(api.MinVersion, api.MaxVersion)
	}
	return nil
}

// askForNothing makes a request on which a broker that requires a login hangs up.
func (g *greeting) askForNothing() error {
	_, err := g.ask(&metadata.Request{TopicNames: []string{}})
	return err
}

// afresh runs a test on a new connection to the same broker. A broker also hangs up
// when it stops, so a cause is named only once it is confirmed. No test sends a secret.
func (g *greeting) afresh(ctx context.Context, test func(*greeting) bool) bool {
	other, err := newGreeting(ctx, g.network, g.address)
	if err != nil {
		return false
	}
	defer other.close()
	return test(other)
}

func (g *greeting) speaksPlain(ctx context.Context) bool {
	return g.afresh(ctx, func(other *greeting) bool { return other.agreeVersions() == nil })
}

func (g *greeting) speaksTLS(ctx context.Context) bool {
	return g.afresh(ctx, func(other *greeting) bool {
		err := tls.Client(other.conn, &tls.Config{MinVersion: tls.VersionTLS12, ServerName: g.host()}).HandshakeContext(ctx)
		return err == nil || errors.As(err, new(*tls.CertificateVerificationError))
	})
}
