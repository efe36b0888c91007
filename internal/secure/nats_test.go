package secure_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/tailwatch/tailwatch/internal/secure"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/secured"
)

func reachNATS(t *testing.T, url, settings string) error {
	js, err := secure.ConnectNATS(parse(t, "nats: {url: %q, %s}", url, settings).NATS)
	if err != nil {
		return err
	}
	defer js.Conn().Close()
	return js.Conn().Flush()
}

func TestNATSTLS(t *testing.T) {
	t.Parallel()
	ca, stranger := secured.NewAuthority(t, "Bank CA"), secured.NewAuthority(t, "Stranger")
	encrypted := secured.NATS(t, &server.Options{TLSConfig: ca.Issue("127.0.0.1").Server(nil)})
	mutual := secured.NATS(t, &server.Options{TLSConfig: ca.Issue("127.0.0.1").Server(ca), TLSVerify: true})
	named := secured.NATS(t, &server.Options{TLSConfig: ca.Issue("nats.test").Server(nil)})
	plain := secured.NATS(t, &server.Options{})
	try(t, reachNATS, []attempt{
		{"trusted", encrypted, trusting(ca), nil},
		{"mutual", mutual, trusting(ca, showing(ca.Issue("monitor"))), nil},
		{"server name", named, trusting(ca, "server_name: nats.test"), nil},
		{"wrong host", named, trusting(ca), says("is for nats.test", "nats.tls.server_name")},
		{"wrong authority", encrypted, trusting(stranger), says("unknown authority", "nats.tls.ca_file")},
		{"no client certificate", mutual, trusting(ca), says("requires a client certificate", "nats.tls.cert_file")},
		{"a stranger's certificate", mutual, trusting(ca, showing(stranger.Issue("monitor"))), says("refused the client certificate")},
		{"plain to TLS", encrypted, "", says("nats.tls.ca_file")},
		{"TLS to plain", plain, trusting(ca), says("does not speak TLS", "remove nats.tls")},
		{"TLS to plain, with no file", plain, "tls: {enabled: true}", says("does not speak TLS")},
	})
}

func TestNATSLogins(t *testing.T) {
	t.Parallel()
	public, seed := secured.NKey(t)
	_, otherSeed := secured.NKey(t)
	operator, credentials := secured.Operator(t)
	_, otherCredentials := secured.Operator(t)
	byToken, byUser := secured.NATS(t, &server.Options{Authorization: right}), secured.NATS(t, &server.Options{Username: "risk", Password: right})
	byKey, byJWT := secured.NATS(t, &server.Options{Nkeys: []*server.NkeyUser{{Nkey: public}}}), secured.NATS(t, operator)
	set := func(key, value string) string { return fmt.Sprintf("%s: %q", key, value) }
	try(t, reachNATS, []attempt{
		{"token", byToken, set("token", right), nil},
		{"token file", byToken, set("token_file", secured.File(t, right+"\n")), nil},
		{"password", byUser, "user: risk, " + set("password", right), nil},
		{"password file", byUser, "user: risk, " + set("password_file", secured.File(t, right+"\n")), nil},
		{"NKey", byKey, set("nkey_file", seed), nil},
		{"credentials", byJWT, set("credentials", credentials), nil},
		{"none", byUser, "", says("requires a login", "nats.credentials")},
		{"wrong token", byToken, set("token", wrong), says("refused the token", "nats.token")},
		{"wrong password", byUser, "user: risk, " + set("password", wrong), says("refused the user name or password", "nats.password")},
		{"wrong in the URL", strings.Replace(byUser, "//", "//risk:"+wrong+"@", 1), "", says("refused the password", "nats.url")},
		{"wrong NKey", byKey, set("nkey_file", otherSeed), says("refused the NKey", "nats.nkey_file")},
		{"wrong credentials", byJWT, set("credentials", otherCredentials), says("refused the credentials", "nats.credentials")},
		{"a seed for credentials", byJWT, set("credentials", seed), says("lacks a user's JWT")},
		{"a password for a seed", byKey, set("nkey_file", secured.File(t, wrong)), says("nats.nkey_file names holds no user's seed")},
		{"a token for a path", byToken, set("token_file", wrong), says("cannot read the file that nats.token_file names")},
	})
}

func TestADaemonOutlastsRefusalsByNATSUntilItsFilesAreRotated(t *testing.T) {
	t.Parallel()
	ca, former := secured.NewAuthority(t, "Bank CA"), secured.NewAuthority(t, "Former CA")
	url := secured.NATS(t, &server.Options{TLSConfig: ca.Issue("127.0.0.1").Server(nil), Authorization: right})
	token := secured.File(t, wrong)
	js, why, err := secure.AwaitNATS(parse(t, "nats: {url: %q, %s, token_file: %q}", url, trusting(former), token).NATS)
	if err != nil {
		t.Fatal(err)
	}
	defer js.Conn().Close()
	await := func(reason string, attempts uint64) {
		attempts += js.Conn().Stats().Reconnects
		brokers.Await(t, func() error {
			if !strings.Contains(why().Error(), reason) || js.Conn().Stats().Reconnects < attempts {
				return fmt.Errorf("awaiting %q: %w", reason, why())
			}
			return nil
		})
	}
	await("unknown authority", 0)
	secured.Rotate(t, former.CertFile, ca.CertFile)
	await("refused the token", 3) // left to itself, the client gives up at the second
	secured.Rotate(t, token, secured.File(t, right))
	brokers.Await(t, js.Conn().Flush)
}
