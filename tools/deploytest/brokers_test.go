package deploytest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/twmb/franz-go/pkg/kfake"
)

// identity is a self-signed certificate for 127.0.0.1, and so its own authority.
type identity struct {
	cert, key string
	pair      tls.Certificate
	pool      *x509.CertPool
}

func newIdentity(t *testing.T) identity {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	check(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	certDER, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	check(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	check(t, err)
	id := identity{
		cert: string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER})),
		key:  string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})),
		pair: tls.Certificate{Certificate: [][]byte{certDER}, PrivateKey: key},
		pool: x509.NewCertPool(),
	}
	id.pool.AppendCertsFromPEM([]byte(id.cert))
	return id
}

// admitting is the TLS of a server that takes one client's certificate and no other.
func (id identity) admitting(client identity) *tls.Config {
	return &tls.Config{Certificates: []tls.Certificate{id.pair}, ClientCAs: client.pool, ClientAuth: tls.RequireAndVerifyClientCert}
}

func (id identity) secret() map[string]string {
	return map[string]string{"tls.crt": id.cert, "tls.key": id.key}
}

// startKafka returns the address of a broker on loopback that has the topic.
func startKafka(t *testing.T, options ...kfake.Opt) string {
	t.Helper()
	cluster, err := kfake.NewCluster(append(options, kfake.NumBrokers(1), kfake.SeedTopics(2, "prices"))...)
	check(t, err)
	t.Cleanup(cluster.Close)
	return cluster.ListenAddrs()[0]
}

// startNATS moves a server to loopback and a temporary folder.
func startNATS(t *testing.T, options *server.Options) *server.Server {
	t.Helper()
	options.Host, options.Port, options.StoreDir, options.NoSigs = "127.0.0.1", server.RANDOM_PORT, t.TempDir(), true
	nats, err := server.NewServer(options)
	check(t, err)
	nats.Start()
	t.Cleanup(func() { nats.Shutdown(); nats.WaitForShutdown() })
	if !nats.ReadyForConnections(time.Minute) {
		t.Fatal("NATS did not start")
	}
	return nats
}

func addresses(kafka string, nats *server.Server) string {
	return fmt.Sprintf(`config: {kafka: {brokers: [%q]}, nats: {url: %q}}`, kafka, nats.ClientURL())
}
