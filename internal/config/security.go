package config

import (
	"net"
	"net/netip"
	"regexp"
	"strings"
)

// Secret is a password or a token. However it is printed, it is hidden.
type Secret string

func (s Secret) String() string {
	if s == "" {
		return ""
	}
	return hidden
}

// GoString implements fmt.GoStringer.
func (s Secret) GoString() string { return s.String() }

// MarshalText implements encoding.TextMarshaler, for YAML, JSON and logs.
func (s Secret) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// KeyPair names the PEM files of a certificate and its private key.
type KeyPair struct {
	CertFile string `yaml:"cert_file,omitempty"`
	KeyFile  string `yaml:"key_file,omitempty"`
}

// TLS says how the connection to a broker is encrypted.
type TLS struct {
	// Enabled is also set by any other key.
	Enabled    bool   `yaml:"enabled"`
	CAFile     string `yaml:"ca_file,omitempty"`
	KeyPair    `yaml:",inline"`
	ServerName string `yaml:"server_name,omitempty"`
}

// SASL says how to log in to Kafka.
type SASL struct {
	Mechanism    string `yaml:"mechanism"` // plain, scram-sha-256 or scram-sha-512
	Username     string `yaml:"username"`
	Password     Secret `yaml:"password,omitempty"`
	PasswordFile string `yaml:"password_file,omitempty"`
}

// HasToken reports whether requests need a token.
func (h HTTP) HasToken() bool { return h.Token != "" || h.TokenFile != "" }

// IsLoopback reports whether a host, with or without a port, can only be this machine.
func IsLoopback(address string) bool {
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		host = strings.TrimSuffix(strings.TrimPrefix(address, "["), "]")
	}
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsLoopback() || strings.EqualFold(host, "localhost")
}

// security opens no file: a command needs only those of the brokers that it uses.
func (c *checker) security(config *Config) {
	c.tls("kafka.tls.", &config.Kafka.TLS)
	c.sasl(&config.Kafka.SASL)
	c.tls("nats.tls.", &config.NATS.TLS)
	c.natsLogin(config.NATS)
	c.secret("http.token", config.HTTP.Token, config.HTTP.TokenFile)
	c.keyPair("http.tls.", config.HTTP.TLS)
}

func (c *checker) tls(prefix string, t *TLS) {
	c.path(prefix+"ca_file", t.CAFile)
	c.keyPair(prefix, t.KeyPair)
	t.Enabled = *t != TLS{}
}

func (c *checker) keyPair(prefix string, pair KeyPair) {
	c.path(prefix+"cert_file", pair.CertFile)
	c.path(prefix+"key_file", pair.KeyFile)
	c.that(pair.CertFile == "" || pair.KeyFile != "", prefix+"cert_file", set, "give "+prefix+"key_file too")
	c.that(pair.KeyFile == "" || pair.CertFile != "", prefix+"key_file", set, "give "+prefix+"cert_file too")
}

func (c *checker) sasl(s *SASL) {
	if *s == (SASL{}) {
		return
	}
	c.fallback = c.firstOrigin("kafka.sasl.mechanism", "kafka.sasl.username", "kafka.sasl.password", "kafka.sasl.password_file")
	defer func() { c.fallback = "" }()
	oneOf(c, "kafka.sasl.mechanism", &s.Mechanism, "plain", "scram-sha-256", "scram-sha-512")
	c.that(s.Username != "", "kafka.sasl.username", "", "name the user")
	c.that(c.secret("kafka.sasl.password", s.Password, s.PasswordFile), "kafka.sasl.password", "", "give it, or kafka.sasl.password_file")
}

func (c *checker) firstOrigin(keys ...string) string {
	for _, key := range keys {
		if c.origins[key] != "" {
			return c.origins[key]
		}
	}
	return ""
}

// natsLogin lets credentials stand beside a token or a user, as an auth callout needs.
func (c *checker) natsLogin(n NATS) {
	c.path("nats.credentials", n.Credentials)
	c.path("nats.nkey_file", n.NKeyFile)
	hasToken, hasPassword := c.secret("nats.token", n.Token, n.TokenFile), c.secret("nats.password", n.Password, n.PasswordFile)
	c.that(n.User == "" || hasPassword, "nats.user", set, "give nats.password or nats.password_file too")
	c.that(n.User != "" || n.Password == "", "nats.password", set, "give nats.user too")
	c.that(n.User != "" || n.PasswordFile == "", "nats.password_file", set, "give nats.user too")

	const keepOne = ": keep one way to log in"
	c.that(n.NKeyFile == "" || n.Credentials == "" && n.User == "" && !hasToken, "nats.nkey_file", set, "so are credentials, a token or a user"+keepOne)
	c.that(n.User == "" || !hasToken, "nats.user", set, "so is a token"+keepOne)
	c.that(!strings.Contains(n.URL, "@") || n.NKeyFile == "" && n.User == "" && !hasToken, "nats.url", n.URL,
		"it holds a user or a token, and another key gives one too"+keepOne)
}

// secret reports whether a secret is given, itself or as a file.
func (c *checker) secret(key string, value Secret, file string) bool {
	c.path(key+"_file", file)
	c.that(value == "" || file == "", key, set, "so is "+key+"_file: keep one of them")
	return value != "" || file != ""
}

// contents matches PEM, a credentials file and an NKey seed.
var contents = regexp.MustCompile(`\n|-----|^S[A-Z2-7]{57}$`)

func (c *checker) path(key, path string) {
	c.that(!contents.MatchString(path), key, wording("the text of a file"), "give the file's path")
}

// wording stands in an error for a value that must not be quoted.
type wording string

const set wording = "set"
