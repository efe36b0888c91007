package secure_test

import (
	"testing"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/secure"
	"github.com/tailwatch/tailwatch/internal/testkit/secured"
)

// Nothing listens here: the addresses are only judged.
func TestHTTPBeyondLoopbackNeedsATokenOrConsent(t *testing.T) {
	refusal := says("http.token_file", "--insecure-http")
	try(t, func(t *testing.T, address, settings string) error {
		return secure.CheckHTTP(parse(t, "http: {listen: %q, %s}", address, settings).HTTP)
	}, []attempt{
		{"IPv4", "127.0.0.1:80", "", nil},
		{"IPv6", "[::1]:80", "", nil},
		{"localhost", "localhost:80", "", nil},
		{"no host", ":80", "", refusal},
		{"every address", "0.0.0.0:80", "", refusal},
		{"a name", "localhost.test:80", "", refusal},
		{"a token", ":80", "token: " + right, nil},
		{"consent", ":80", "insecure: true", nil},
		{"an empty token", ":80", "token_file: '" + secured.File(t, "\n") + "'", says("http.token_file names is not one line")},
	})
}

func TestTheServersCertificateIsRenewedOnceBothFilesAre(t *testing.T) {
	ca := secured.NewAuthority(t, "Bank CA")
	first, second := ca.Issue("first"), ca.Issue("second")
	settings, err := secure.ServerTLS(config.KeyPair{CertFile: first.CertFile, KeyFile: first.KeyFile})
	if err != nil {
		t.Fatal(err)
	}
	expect := func(name string) {
		t.Helper()
		if served, err := settings.GetCertificate(nil); err != nil || served.Leaf.Subject.CommonName != name {
			t.Fatalf("%s is not served: %v", name, err)
		}
	}
	secured.Rotate(t, first.CertFile, second.CertFile)
	expect("first")
	secured.Rotate(t, first.KeyFile, second.KeyFile)
	expect("second")
}
