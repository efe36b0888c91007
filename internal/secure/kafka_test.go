package secure_test

import (
	"crypto/tls"
	"fmt"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/tailwatch/tailwatch/internal/secure"
	"github.com/tailwatch/tailwatch/internal/testkit/secured"
)

func TestKafkaTLS(t *testing.T) {
	t.Parallel()
	ca, stranger := secured.NewAuthority(t, "Bank CA"), secured.NewAuthority(t, "Stranger")
	own, client := ca.Issue("127.0.0.1"), ca.Issue("monitor")
	older := own.Server(ca)
	older.MaxVersion = tls.VersionTLS12
	start := func(settings *tls.Config) string { return secured.Kafka(t, kfake.TLS(settings)) }
	encrypted, mutual, named := start(own.Server(nil)), start(own.Server(ca)), start(ca.Issue("kafka.test").Server(nil))

	try(t, sendPrice, []attempt{
		{"trusted", encrypted, trusting(ca), nil},
		{"mutual", mutual, trusting(ca, showing(client)), nil},
		{"certificate and key in one file", mutual, trusting(ca, fmt.Sprintf("cert_file: %[1]q, key_file: %[1]q", client.Keystore)), nil},
		{"server name", named, trusting(ca, "server_name: kafka.test"), nil},
		{"wrong host", named, trusting(ca), says("is for kafka.test", "host name 127.0.0.1", "kafka.tls.server_name")},
		{"wrong authority", encrypted, trusting(stranger), says("unknown authority", "Bank CA", "kafka.tls.ca_file")},
		{"the system's authorities", encrypted, "tls: {enabled: true}", says("kafka.tls.ca_file")},
		{"expired", start(ca.IssueUntil("127.0.0.1", time.Now().Add(-time.Hour)).Server(nil)), trusting(ca), says("valid only from", "renew")},
		{"no client certificate", mutual, trusting(ca), says("requires a client certificate", "kafka.tls.cert_file")},
		{"none under TLS 1.2", start(older), trusting(ca), says("requires a client certificate")},
		{"a stranger's certificate", mutual, trusting(ca, showing(stranger.Issue("monitor"))), says("refused the client certificate", "kafka.tls.cert_file")},
		{"another's key", mutual, trusting(ca, fmt.Sprintf("cert_file: %q, key_file: %q", client.CertFile, own.KeyFile)), says("kafka.tls.key_file are not a certificate and its key")},
		{"a key for an authority", encrypted, fmt.Sprintf("tls: {ca_file: %q}", ca.KeyFile), says("kafka.tls.ca_file names holds no certificate")},
		{"plain to TLS", encrypted, "", says("it speaks TLS", "kafka.tls.enabled")},
		{"TLS to plain", secured.Kafka(t), trusting(ca), says("does not speak TLS", "remove kafka.tls")},
	})
}

func TestKafkaSASL(t *testing.T) {
	t.Parallel()
	ca := secured.NewAuthority(t, "Bank CA")
	const awkward = " pä\u00adss,= " + marker // SASLprep would drop the soft hyphen
	for _, mechanism := range []string{"PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"} {
		broker := secured.Kafka(t, kfake.EnableSASL(), kfake.Superuser(mechanism, "risk", awkward))
		fromFile := func(path string) string {
			return fmt.Sprintf("sasl: {mechanism: %s, username: risk, password_file: %q}", mechanism, path)
		}
		try(t, sendPrice, []attempt{
			{mechanism, broker, login(mechanism, awkward), nil},
			{"from a file", broker, fromFile(secured.File(t, awkward+"\r\n")), nil},
			{"wrong", broker, login(mechanism, wrong), says("refused the user name or password", "kafka.sasl.password,")},
			{"wrong in a file", broker, fromFile(secured.File(t, wrong)), says("refused the user name or password", "kafka.sasl.password_file")},
			{"a password for a path", broker, fromFile(wrong), says("cannot read the file that kafka.sasl.password_file names")},
			{"an empty file", broker, fromFile(secured.File(t, "\n")), says("kafka.sasl.password_file names is not one line")},
			{"none", broker, "", says("requires a SASL login", "kafka.sasl.mechanism")},
		})
	}
	both := secured.Kafka(t, kfake.TLS(ca.Issue("127.0.0.1").Server(nil)), kfake.EnableSASL(), kfake.Superuser("PLAIN", "risk", right))
	try(t, sendPrice, []attempt{
		{"over TLS", both, trusting(ca) + ", " + login("plain", right), nil},
		{"none over TLS", both, trusting(ca), says("requires a SASL login")},
	})
}

func TestKafkaFilesAreReadForEachConnection(t *testing.T) {
	t.Parallel()
	ca, former := secured.NewAuthority(t, "Bank CA"), secured.NewAuthority(t, "Former CA")
	broker := secured.Kafka(t, kfake.TLS(ca.Issue("127.0.0.1").Server(ca)), kfake.EnableSASL(), kfake.Superuser("PLAIN", "risk", right))
	client, renewed, password := former.Issue("monitor"), ca.Issue("monitor"), secured.File(t, wrong)
	dial := secure.Kafka(parse(t, "kafka: {%s, sasl: {mechanism: plain, username: risk, password_file: %q}}", trusting(former, showing(client)), password).Kafka).Dial
	expect := func(want ...string) {
		try(t, func(t *testing.T, _, _ string) error {
			conn, err := dial(t.Context(), "tcp", broker)
			if err != nil {
				return err
			}
			return conn.Close()
		}, []attempt{{want: want}})
	}
	expect("unknown authority")
	secured.Rotate(t, former.CertFile, ca.CertFile)
	expect("refused the client certificate")
	secured.Rotate(t, client.CertFile, renewed.CertFile)
	secured.Rotate(t, client.KeyFile, renewed.KeyFile)
	expect("refused the user name or password")
	secured.Rotate(t, password, secured.File(t, right))
	expect()
}
