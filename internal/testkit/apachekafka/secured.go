package apachekafka

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/process"
)

// Secured is a broker with two more ports than its plain one.
type Secured struct {
	*Broker
	// SCRAM requires SCRAM-SHA-256 or SCRAM-SHA-512 over TLS, and Mutual a client certificate.
	SCRAM, Mutual string
}

// NewSecured is New for a broker with one user. The PEM file keystore holds its
// PKCS #8 key and its certificate, and authority vouches for clients.
func NewSecured(t testing.TB, keystore, authority, user, password string) Secured {
	t.Helper()
	var s Secured
	for _, addr := range []*string{&s.SCRAM, &s.Mutual} {
		var err error
		if *addr, err = process.FreeAddr(); err != nil {
			t.Fatal(err)
		}
	}
	listeners := fmt.Sprintf("%s,SASL_SSL://%s,SSL://%s", usualListeners, s.SCRAM, s.Mutual)
	properties := []string{
		"listeners=" + listeners, "advertised.listeners=" + listeners, "auto.create.topics.enable=true",
		"listener.security.protocol.map=CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SSL:SSL,SASL_SSL:SASL_SSL",
		"ssl.keystore.type=PEM", "ssl.keystore.location=" + filepath.ToSlash(keystore),
		"ssl.truststore.type=PEM", "ssl.truststore.location=" + filepath.ToSlash(authority),
		"listener.name.ssl.ssl.client.auth=required", "sasl.enabled.mechanisms=SCRAM-SHA-256,SCRAM-SHA-512",
	}
	var users []string
	for _, bits := range []string{"256", "512"} {
		properties = append(properties, "listener.name.sasl_ssl.scram-sha-"+bits+".sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;")
		users = append(users, "--add-scram", fmt.Sprintf("SCRAM-SHA-%s=[name=%s,password=%s]", bits, user, password))
	}
	broker, err := start(properties, users)
	s.Broker = tied(t, broker, err)
	return s
}
