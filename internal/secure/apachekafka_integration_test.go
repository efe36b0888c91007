//go:build integration

package secure_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/secure"
	"github.com/tailwatch/tailwatch/internal/testkit/apachekafka"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/secured"
)

func TestIntegrationSecuredApacheKafka(t *testing.T) {
	ca, stranger := secured.NewAuthority(t, "Bank CA"), secured.NewAuthority(t, "Stranger")
	broker := apachekafka.NewSecured(t, ca.Issue("127.0.0.1").Keystore, ca.CertFile, "risk", right)
	scram := func(mechanism, password string) string { return trusting(ca) + ", " + login(mechanism, password) }
	brokers.Await(t, func() error { return sendPrice(t, broker.SCRAM, scram("scram-sha-512", right)) }) // a cold JVM is slow

	try(t, sendPrice, []attempt{
		{"SCRAM-SHA-256", broker.SCRAM, scram("scram-sha-256", right), nil},
		{"mutual TLS", broker.Mutual, trusting(ca, showing(ca.Issue("monitor"))), nil},
		{"wrong password", broker.SCRAM, scram("scram-sha-512", wrong), says("refused the user name or password")},
		{"wrong mechanism", broker.SCRAM, scram("plain", right), says("does not take plain", "kafka.sasl.mechanism", "scram-sha-512")},
		{"no login", broker.SCRAM, trusting(ca), says("requires a SASL login")},
		{"a needless login", broker.Addr(), login("scram-sha-512", right), says("takes no SASL login", "remove kafka.sasl")},
		{"wrong authority", broker.SCRAM, trusting(stranger), says("unknown authority")},
		{"no client certificate", broker.Mutual, trusting(ca), says("requires a client certificate")},
		{"a stranger's certificate", broker.Mutual, trusting(ca, showing(stranger.Issue("monitor"))), says("refused the client certificate")},
		{"plain to TLS", broker.SCRAM, "", says("it speaks TLS")},
		{"TLS to plain", broker.Addr(), trusting(ca), says("does not speak TLS")},
	})

	ctx, cancel := context.WithTimeout(t.Context(), 90*time.Second)
	defer cancel()
	consumer := consumers.NewConsumer(secure.Kafka(parse(t, "kafka: {brokers: [%q], %s}", broker.SCRAM, scram("scram-sha-512", right)).Kafka))
	if err := consumer.Run(ctx, firstRecord{}); !errors.Is(err, errGotOne) {
		t.Fatalf("a member of the group read nothing: %v", err)
	}
}

var errGotOne = errors.New("a record came")

type firstRecord struct{}

func (firstRecord) Assign(context.Context, []int) (map[int]consumers.Position, error) {
	return nil, nil
}

func (firstRecord) Handle(_ context.Context, batch consumers.Batch) error {
	if len(batch.Records) > 0 {
		return errGotOne
	}
	return nil
}
