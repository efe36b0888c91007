// Package secure applies the configuration's TLS settings and secrets to Kafka,
// NATS and HTTP. It reads their files for each new connection, so that they can
// be rotated. Its errors name the key to change, and hold neither a secret nor
// a path, which may be a secret under the wrong key.
package secure

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/tailwatch/tailwatch/internal/config"
)

// Mismatch is a failure to connect that waiting will not mend: the settings or
// their files must change, here or on the server.
type Mismatch string

func (m Mismatch) Error() string { return string(m) }

func mismatchf(format string, args ...any) error { return Mismatch(fmt.Sprintf(format, args...)) }

// maxFileBytes is several times the size of a system's bundle of authorities.
const maxFileBytes = 4 << 20

func readFile(key, path string) ([]byte, error) {
	file, err := os.Open(path)
	var text []byte
	if err == nil {
		defer func() { _ = file.Close() }() // it is only read
		text, err = io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, mismatchf("cannot read the file that %s names: %v", key, failure.Err)
	}
	if len(text) > maxFileBytes {
		return nil, mismatchf("the file that %s names is above %d MiB: check the path", key, maxFileBytes>>20)
	}
	return text, err
}

// secret is the value of a key, or the text of the file that KEY_file names.
type secret struct {
	key   string
	value config.Secret
	path  string
}

func (s secret) given() bool { return s.value != "" || s.path != "" }

// source is the key that gave the secret.
func (s secret) source() string {
	if s.path != "" {
		return s.key + "_file"
	}
	return s.key
}

func (s secret) read() (string, error) {
	if s.path == "" {
		return string(s.value), nil
	}
	raw, err := readFile(s.source(), s.path)
	if err != nil {
		return "", err
	}
	text := strings.TrimRight(strings.TrimPrefix(string(raw), "\uFEFF"), "\r\n")
	if text == "" || strings.ContainsAny(text, "\n\x00") {
		return "", mismatchf("the file that %s names is not one line of UTF-8: write the value alone in it", s.source())
	}
	return text, nil
}

func (s secret) check() error {
	_, err := s.read()
	return err
}

// Risks lists what the configuration allows, and its reader may not have meant.
func Risks(c *config.Config) (risks []string) {
	if c.Kafka.SASL.Mechanism == "plain" && !c.Kafka.TLS.Enabled {
		risks = append(risks, "Kafka's password is sent unencrypted: set kafka.tls.enabled, or use SCRAM")
	}
	if c.HTTP.Insecure && !c.HTTP.HasToken() {
		risks = append(risks, "anyone who reaches http.listen can read every position: set http.token_file, unless something else guards the address")
	}
	return risks
}
