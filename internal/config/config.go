// Package config is the one loader of Tailwatch's configuration. It is strict:
// an error says where a value came from, what it is, and what would do instead.
package config

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/market"
)

// Config is a checked configuration. The yaml tags define the file's keys and
// the environment's variables alike.
type Config struct {
	Kafka   Kafka   `yaml:"kafka"`
	NATS    NATS    `yaml:"nats"`
	HTTP    HTTP    `yaml:"http"`
	Log     Log     `yaml:"log"`
	Limits  Limits  `yaml:"limits"`
	Metrics Metrics `yaml:"metrics"`
	// Revision is free text that enters the Fingerprint.
	Revision string          `yaml:"revision,omitempty"`
	Defaults engine.Settings `yaml:"defaults"`
	Series   []Rule          `yaml:"series"`
}

// Kafka says where prices come from.
type Kafka struct {
	Brokers        []string      `yaml:"brokers"`
	Topic          string        `yaml:"topic"`
	Group          string        `yaml:"group"`
	SessionTimeout time.Duration `yaml:"session_timeout"`
	Fields         market.Fields `yaml:"fields,omitempty"`
	TLS            TLS           `yaml:"tls,omitempty"`
	SASL           SASL          `yaml:"sasl,omitempty"`
}

// NATS says where events and state go.
type NATS struct {
	// URL may hold credentials: show it only through RedactURL.
	URL      string `yaml:"url"`
	Prefix   string `yaml:"prefix"`
	Stream   string `yaml:"stream"`
	Bucket   string `yaml:"bucket"`
	Replicas int    `yaml:"replicas"`
	// MaxAge is how long a newly created stream keeps events; 0 is for ever.
	MaxAge time.Duration `yaml:"max_age"`

	TLS TLS `yaml:"tls,omitempty"`
	// Credentials is the path of a .creds file.
	Credentials  string `yaml:"credentials,omitempty"`
	NKeyFile     string `yaml:"nkey_file,omitempty"`
	Token        Secret `yaml:"token,omitempty"`
	TokenFile    string `yaml:"token_file,omitempty"`
	User         string `yaml:"user,omitempty"`
	Password     Secret `yaml:"password,omitempty"`
	PasswordFile string `yaml:"password_file,omitempty"`
}

// HTTP says where the dashboard, metrics and probes are served, and to whom.
type HTTP struct {
	Listen    string `yaml:"listen"`
	Token     Secret `yaml:"token,omitempty"`
	TokenFile string `yaml:"token_file,omitempty"`
	// Insecure lets anyone who reaches the address read everything, if there is no token.
	Insecure bool    `yaml:"insecure,omitempty"`
	TLS      KeyPair `yaml:"tls,omitempty"`
}

// Log says what is logged, and how.
type Log struct {
	Level  string `yaml:"level"`  // debug, info, warn or error
	Format string `yaml:"format"` // text or json
}

// Limits bound what a feed can make the monitor hold.
type Limits struct {
	MaxSeries    int `yaml:"max_series"`
	CachedSeries int `yaml:"cached_series"`
}

// Metrics says what is shown to Prometheus besides the totals.
type Metrics struct {
	// MaxSeries is the most series that a monitor shows one by one; 0 is none.
	MaxSeries int `yaml:"max_series"`
}

// Rule holds the whole settings of the series whose names match.
type Rule struct {
	Match           string `yaml:"match"`
	engine.Settings `yaml:",inline"`
}

// Default returns the configuration of an empty file.
func Default() *Config {
	return &Config{
		Kafka:    Kafka{Topic: "prices", Group: "tailwatch", SessionTimeout: 10 * time.Second},
		NATS:     NATS{Prefix: events.DefaultPrefix, Stream: "RISK", Bucket: "tailwatch", Replicas: 1},
		HTTP:     HTTP{Listen: "127.0.0.1:8080"},
		Log:      Log{Level: "info", Format: "text"},
		Limits:   Limits{MaxSeries: 1_000_000, CachedSeries: 50_000},
		Defaults: engine.DefaultSettings(),
	}
}

// For returns the settings of the first rule that matches a series, or else the
// defaults. Their slices are shared, and must not be changed.
func (c *Config) For(series string) engine.Settings {
	for i := range c.Series {
		if matches(c.Series[i].Match, series) {
			return c.Series[i].Settings
		}
	}
	return c.Defaults
}

// Fingerprint is a hash of all that decides events: the defaults, the rules, the
// revision and kafka.fields. Brokers, comments and the order of keys do not enter it.
func (c *Config) Fingerprint() string {
	deciding := []any{c.Revision, c.Defaults, c.Series}
	if len(c.Kafka.Fields) > 0 {
		deciding = append(deciding, c.Kafka.Fields)
	}
	hash := sha256.Sum256(encode(deciding))
	return hex.EncodeToString(hash[:16])
}

// String writes the configuration as YAML, with every default filled in and
// credentials hidden.
func (c *Config) String() string {
	shown := *c
	shown.NATS.URL = RedactURL(c.NATS.URL)
	return string(encode(shown))
}

func encode(value any) []byte {
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := encoder.Encode(value); err != nil {
		panic(err) // only a field of a type that YAML cannot hold gets here
	}
	return text.Bytes()
}
