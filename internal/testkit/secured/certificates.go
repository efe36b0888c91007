// Package secured makes certificates, and starts brokers on loopback that
// require them or a login, for the length of a test.
package secured

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// Certificate is a certificate and its key, in memory and as PEM files.
type Certificate struct {
	tls.Certificate
	CertFile, KeyFile string
	// Keystore holds both, the key first.
	Keystore string

	t testing.TB
}

// NewAuthority returns a certificate that signs itself and others.
func NewAuthority(t testing.TB, name string) *Certificate {
	return issue(t, nil, &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
		NotAfter: time.Now().Add(time.Hour),
	})
}

// Issue returns a certificate for a host name or an IP address, for a server or a client.
func (c *Certificate) Issue(host string) *Certificate {
	return c.IssueUntil(host, time.Now().Add(time.Hour))
}

// IssueUntil is Issue with an end, which may be in the last day.
func (c *Certificate) IssueUntil(host string, end time.Time) *Certificate {
	template := &x509.Certificate{Subject: pkix.Name{CommonName: host}, NotAfter: end, DNSNames: []string{host}}
	if ip := net.ParseIP(host); ip != nil {
		template.DNSNames, template.IPAddresses = nil, []net.IP{ip}
	}
	return issue(c.t, c, template)
}

func issue(t testing.TB, by *Certificate, template *x509.Certificate) *Certificate {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template.NotBefore = time.Now().Add(-24 * time.Hour)
	parent, signer := template, any(key)
	if by != nil {
		parent, signer = by.Leaf, by.PrivateKey
	}
	der, err := x509.CreateCertificate(rand.Reader, template, parent, key.Public(), signer)
	must(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	must(t, err)
	certPEM, keyPEM := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})
	pair, err := tls.X509KeyPair(certPEM, keyPEM)
	must(t, err)
	return &Certificate{pair, File(t, string(certPEM)), File(t, string(keyPEM)), File(t, string(keyPEM)+string(certPEM)), t}
}

// Pool holds only this certificate.
func (c *Certificate) Pool() *x509.CertPool {
	pool := x509.NewCertPool()
	pool.AddCert(c.Leaf)
	return pool
}

// Server returns the settings of a server. Given an authority, it requires a client certificate from it.
func (c *Certificate) Server(clients *Certificate) *tls.Config {
	settings := &tls.Config{MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{c.Certificate}}
	if clients != nil {
		settings.ClientAuth, settings.ClientCAs = tls.RequireAndVerifyClientCert, clients.Pool()
	}
	return settings
}

// File writes a text to a new file, and returns its path.
func File(t testing.TB, text string) string {
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// Rotate moves a file to where another is, as Kubernetes renews a secret.
func Rotate(t testing.TB, path, replacement string) { must(t, os.Rename(replacement, path)) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
