package config

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/market"
)

func TestIncompleteOrContradictorySettingsAreRefused(t *testing.T) {
	for text, want := range map[string]string{ //nolint:gosec // made-up passwords
		"kafka: {tls: {enabled: maybe}}":                 "give true or false",
		"kafka: {tls: {cert_file: a}}":                   "line 1: kafka.tls.cert_file is set: give kafka.tls.key_file too",
		"http: {tls: {key_file: a}}":                     "give http.tls.cert_file too",
		"kafka: {sasl: {username: u, password: p}}":      `line 1: kafka.sasl.mechanism is "": choose from plain, scram-sha-256, scram-sha-512`,
		"kafka: {sasl: {mechanism: plain, username: u}}": "give it, or kafka.sasl.password_file",
		"kafka: {sasl: {pasword: p}}":                    `the nearest known key is "kafka.sasl.password"`,
		"nats: {token: t, token_file: f}":                "so is nats.token_file",
		"nats: {password: p}":                            "give nats.user too",
		"nats: {user: u, password: p, token: t}":         "keep one way to log in",
		"nats: {credentials: c, nkey_file: n}":           "keep one way to log in",
		"nats: {url: 'nats://t@a', token: t}":            "keep one way to log in",
		"kafka: {fields: {px: close}}":                   `line 1: kafka.fields: "px" is not a field`,
		"kafka: {fields: {close: quote., date: ts}}":     "dots for nesting",
		"kafka: {fields: {close: {quote: px}}}":          "kafka.fields.close is a section",
		"kafka: {fields: [close]}":                       "kafka.fields is a list",
		"kafka: {fields: {close: q.px, return: q}}":      "which overlap",
		"kafka: {fields: {var.99: v}}":                   "as in var.0.99",
		"kafka: {fields: {var: v, var.0.99: w}}":         "both whole and by level",
		"kafka: {fields: 'close=a,Close=b'}":             `maps "close" twice`,
	} {
		if _, err := Parse([]byte(text)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestSecurityAndFieldsFromVariables(t *testing.T) {
	env := map[string]string{
		"TAILWATCH_KAFKA_TLS_CA_FILE": "ca.pem", "TAILWATCH_HTTP_INSECURE": "true", "TAILWATCH_NATS_TOKEN": " t \n",
		"TAILWATCH_KAFKA_FIELDS": "close=quote.px, var.0.99=v",
	}
	c, err := Load("", func(name string) string { return env[name] })
	if err != nil {
		t.Fatal(err)
	}
	same(t, "kafka.tls", TLS{Enabled: true, CAFile: "ca.pem"}, c.Kafka.TLS)
	same(t, "http.insecure", true, c.HTTP.Insecure)
	same(t, "nats.token", " t ", string(c.NATS.Token))
	same(t, "kafka.fields", market.Fields{"close": "quote.px", "var.0.99": "v"}, c.Kafka.Fields)
	same(t, "printed and read again", c.Kafka, parse(t, c.String()).Kafka)
	same(t, "the mapping leaves the fingerprint", false, c.Fingerprint() == Default().Fingerprint())
	same(t, "a secret leaves the fingerprint", Default().Fingerprint(), parse(t, "http: {token: t}").Fingerprint())
}

func TestNoSlipOfTheKeyboardShowsASecret(t *testing.T) {
	for text, valid := range map[string]bool{
		"kafka: {sasl: {mechanism: plain, username: u, password: marker}}": true,
		"nats: {user: u, password: marker}\nhttp: {token: marker}":         true,
		"nats: {token: marker}":                                      true,
		"nats: {token: marker, token_file: f}":                       false,
		"nats: {password: marker}":                                   false,
		"nats: {token: [marker]}":                                    false,
		"nats: {token: *marker}":                                     false,
		"nats: {token: @marker}":                                     false,
		"nats: {token:marker}":                                       false,
		"nats: {token: a,marker}":                                    false,
		"nats: {token: a,marker,marker}":                             false,
		"nats: {tokn: marker}":                                       false,
		"nats: {credentials: '-----BEGIN marker'}":                   false,
		"nats: {nkey_file: SUMARKER" + strings.Repeat("A", 50) + "}": false,
		"http:\n  token=marker":                                      false,
		"http:\n  listen: localhost:80\n    token marker":            false,
		"kafka: {sasl: 'u:marker'}":                                  false,
		"kafka: {password:marker}":                                   false,
		"kafka: {tls: {key_file: \"a\\nmarker\"}}":                   false,
		"marker": false,
	} {
		c, err := Parse([]byte(text))
		asJSON, _ := json.Marshal(c)
		output := fmt.Sprintf("%v %v %#v %s", err, c, c, asJSON)
		if strings.Contains(strings.ToLower(output), "marker") || (err == nil) != valid {
			t.Errorf("%q gave %.300s", text, output)
		}
	}
}
