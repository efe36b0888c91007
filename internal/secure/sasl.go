package secure

import (
	"context"
	"fmt"
	"strings"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/saslauthenticate"
	"github.com/segmentio/kafka-go/protocol/saslhandshake"
	"github.com/twmb/franz-go/pkg/sasl"
	"github.com/twmb/franz-go/pkg/sasl/plain"
	"github.com/twmb/franz-go/pkg/sasl/scram"
)

// mechanism is franz-go's, whose SCRAM takes a password's bytes as they are, as
// Apache Kafka does. kafka-go's normalises them, and quotes them if it cannot.
func (d kafkaDialer) mechanism(password string) sasl.Mechanism {
	switch d.sasl.Mechanism {
	case "scram-sha-256":
		return scram.Auth{User: d.sasl.Username, Pass: password}.AsSha256Mechanism()
	case "scram-sha-512":
		return scram.Auth{User: d.sasl.Username, Pass: password}.AsSha512Mechanism()
	}
	return plain.Auth{User: d.sasl.Username, Pass: password}.AsMechanism()
}

func (d kafkaDialer) logIn(ctx context.Context, g *greeting) error {
	password, err := d.password.read()
	if err != nil {
		return err
	}
	mechanism := d.mechanism(password)
	if err := d.propose(g, mechanism.Name()); err != nil {
		return err
	}
	session, message, err := mechanism.Authenticate(ctx, g.address)
	for done := false; err == nil && !done; {
		var challenge []byte
		if challenge, err = d.prove(g, message); err != nil {
			return err
		}
		done, message, err = session.Challenge(challenge)
	}
	if err != nil {
		return mismatchf("the %s login failed (%v): check kafka.sasl, and that kafka.brokers names the right broker", d.sasl.Mechanism, err)
	}
	return nil
}

func (d kafkaDialer) propose(g *greeting, mechanism string) error {
	response, err := answerTo[*saslhandshake.Response](g, &saslhandshake.Request{Mechanism: mechanism})
	if err != nil {
		return fmt.Errorf("the SASL handshake failed: %w", err)
	}
	switch kafka.Error(response.ErrorCode) {
	case 0:
		return nil
	case kafka.UnsupportedSASLMechanism:
		return mismatchf("it does not take %s: set kafka.sasl.mechanism to one that it offers: %q",
			d.sasl.Mechanism, strings.ToLower(strings.Join(response.Mechanisms, ", ")))
	}
	return Mismatch("it takes no SASL login on this port: use the broker's SASL port in kafka.brokers, or remove kafka.sasl")
}

// prove sends one step of a login. Some brokers refuse by hanging up. Their own
// words are left out, since they may repeat what was sent.
func (d kafkaDialer) prove(g *greeting, message []byte) (challenge []byte, _ error) {
	response, err := answerTo[*saslauthenticate.Response](g, &saslauthenticate.Request{AuthBytes: message})
	if hungUp(err) || err == nil && response.ErrorCode != 0 {
		return nil, mismatchf("it refused the user name or password: check kafka.sasl.username and %s, and that the user has a password for %s",
			d.password.source(), d.sasl.Mechanism)
	}
	if err != nil {
		return nil, err
	}
	return response.AuthBytes, nil
}

func (d kafkaDialer) offersSASL(ctx context.Context, g *greeting) bool {
	return g.afresh(ctx, func(other *greeting) bool {
		if d.tls.Enabled && d.handshake(ctx, other) != nil || other.agreeVersions() != nil {
			return false
		}
		response, err := answerTo[*saslhandshake.Response](other, &saslhandshake.Request{Mechanism: "PLAIN"})
		return err == nil && kafka.Error(response.ErrorCode) != kafka.IllegalSASLState
	})
}
