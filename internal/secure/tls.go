package secure

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/internal/config"
)

// clientTLS is the TLS settings under a prefix, as in "kafka.tls.".
type clientTLS struct {
	config.TLS
	prefix string
}

// authorities returns nil for those of the system.
func (t clientTLS) authorities() (*x509.CertPool, error) {
	if t.CAFile == "" {
		return nil, nil
	}
	text, err := readFile(t.prefix+"ca_file", t.CAFile)
	if err != nil {
		return nil, err
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(text) {
		return nil, mismatchf("the file that %sca_file names holds no certificate: give PEM, which starts with -----BEGIN CERTIFICATE-----", t.prefix)
	}
	return pool, nil
}

// certificate returns an empty one if there is none.
func (t clientTLS) certificate() (tls.Certificate, error) {
	if t.CertFile == "" {
		return tls.Certificate{}, nil
	}
	return loadPair(t.prefix, t.KeyPair)
}

func (t clientTLS) check() error {
	if _, err := t.authorities(); err != nil {
		return err
	}
	_, err := t.certificate()
	return err
}

func loadPair(prefix string, files config.KeyPair) (pair tls.Certificate, err error) {
	certificate, err := readFile(prefix+"cert_file", files.CertFile)
	if err != nil {
		return pair, err
	}
	key, err := readFile(prefix+"key_file", files.KeyFile)
	if err != nil {
		return pair, err
	}
	if pair, err = tls.X509KeyPair(certificate, key); err != nil {
		return pair, mismatchf("%[1]scert_file and %[1]skey_file are not a certificate and its key (%[2]v): give both as PEM, the key with no passphrase", prefix, err)
	}
	return pair, nil
}

// distrust says why the server's certificate was refused, or returns nil if that is not what failed.
func (t clientTLS) distrust(err error) error {
	failure, ok := errors.AsType[*tls.CertificateVerificationError](err)
	if !ok {
		return nil
	}
	if wrong, ok := errors.AsType[x509.HostnameError](err); ok {
		return mismatchf("its certificate is for %s, and not for the host name %s: connect by a name in it, or set %sserver_name to one",
			namesIn(wrong.Certificate), wrong.Host, t.prefix)
	}
	if invalid, ok := errors.AsType[x509.CertificateInvalidError](err); ok && invalid.Reason == x509.Expired {
		return mismatchf("its certificate, or its authority's, is valid only from %s to %s: renew it, or correct this machine's clock",
			invalid.Cert.NotBefore.UTC(), invalid.Cert.NotAfter.UTC())
	}
	if errors.As(err, new(x509.UnknownAuthorityError)) {
		return mismatchf("it speaks TLS with a certificate from an unknown authority, %q: give that authority's certificate as %sca_file",
			failure.UnverifiedCertificates[0].Issuer, t.prefix)
	}
	return mismatchf("its certificate cannot be trusted (%v): check %sca_file", failure.Err, t.prefix)
}

func namesIn(certificate *x509.Certificate) string {
	names := slices.Clone(certificate.DNSNames)
	for _, ip := range certificate.IPAddresses {
		names = append(names, ip.String())
	}
	if len(names) == 0 {
		return "no subject alternative name"
	}
	return fmt.Sprintf("%.200s", strings.Join(names, ", "))
}

// unwelcome explains a server that asked for a certificate, and then ended the connection.
func (t clientTLS) unwelcome() error {
	if t.CertFile == "" {
		return mismatchf("it requires a client certificate: set %[1]scert_file and %[1]skey_file", t.prefix)
	}
	return mismatchf("it refused the client certificate: check that %scert_file is in date, and from an authority that the server trusts", t.prefix)
}

// hungUp reports whether the other end closed an open connection, with a TLS alert or without.
func hungUp(err error) bool {
	if failure, ok := errors.AsType[*net.OpError](err); ok {
		return failure.Op != "dial" && !failure.Timeout() && !errors.Is(err, net.ErrClosed)
	}
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}
