package secure_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/secure"
	"github.com/tailwatch/tailwatch/internal/testkit/secured"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

// Every password here holds marker, and no error may.
const (
	marker = "MARKER"
	right  = "right-" + marker
	wrong  = "wrong-" + marker
)

// attempt is settings to try on a server, and the parts of the error; none means success.
type attempt struct {
	name, server, settings string
	want                   []string
}

func try(t *testing.T, connect func(t *testing.T, server, settings string) error, attempts []attempt) {
	for _, a := range attempts {
		t.Run(a.name, func(t *testing.T) {
			err := connect(t, a.server, a.settings)
			if (err == nil) != (a.want == nil) || strings.Contains(fmt.Sprint(err), marker) {
				t.Fatalf("got %v, want %q", err, a.want)
			}
			for _, part := range a.want {
				if !strings.Contains(err.Error(), part) {
					t.Errorf("%q is not in: %v", part, err)
				}
			}
		})
	}
}

func says(parts ...string) []string { return parts }

func parse(t *testing.T, format string, args ...any) *config.Config {
	t.Helper()
	cfg, err := config.Parse(fmt.Appendf(nil, format, args...))
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

func sendPrice(t *testing.T, broker, settings string) error {
	producer := consumers.NewProducer(secure.Kafka(parse(t, "kafka: {brokers: [%q], %s}", broker, settings).Kafka))
	defer func() { _ = producer.Close() }()
	return producer.Send(t.Context(), synthetic.Prices("A", 1, 1))
}

func trusting(authority *secured.Certificate, more ...string) string {
	return fmt.Sprintf("tls: {ca_file: %q, %s}", authority.CertFile, strings.Join(more, ", "))
}

func showing(c *secured.Certificate) string {
	return fmt.Sprintf("cert_file: %q, key_file: %q", c.CertFile, c.KeyFile)
}

func login(mechanism, password string) string {
	return fmt.Sprintf("sasl: {mechanism: %s, username: risk, password: %q}", mechanism, password)
}
