package market

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxNameLength is the most characters that a series name may have.
const maxNameLength = 128

// partitionName matches the names under which rejected messages are published.
var partitionName = regexp.MustCompile(`^__p[0-9]+$`)

// CheckName says why a text cannot name a series, or returns nil.
func CheckName(name string) error {
	switch length := utf8.RuneCountInString(name); {
	case strings.TrimSpace(name) == "":
		return errors.New("the series name is empty: give the series a name")
	case length > maxNameLength:
		return fmt.Errorf("the series name has %d characters: shorten it to %d or fewer", length, maxNameLength)
	case !utf8.ValidString(name) || strings.ContainsRune(name, utf8.RuneError):
		return fmt.Errorf("the series name %q is not valid UTF-8: send it as UTF-8", name)
	case strings.ContainsFunc(name, unicode.IsControl):
		return fmt.Errorf("the series name %q holds a control character: remove it", name)
	case partitionName.MatchString(name):
		return fmt.Errorf("the series name %q is reserved for a partition's rejected messages: choose another", name)
	}
	return nil
}

// Token writes a series or model name as one token of a NATS subject: each
// byte outside A-Z, a-z, 0-9 and "-" becomes "_" and two upper-case hex digits.
func Token(name string) string {
	const hex = "0123456789ABCDEF"
	token := make([]byte, 0, len(name))
	for _, b := range []byte(name) {
		if 'A' <= b && b <= 'Z' || 'a' <= b && b <= 'z' || '0' <= b && b <= '9' || b == '-' {
			token = append(token, b)
		} else {
			token = append(token, '_', hex[b>>4], hex[b&0xF])
		}
	}
	return string(token)
}

// ParseToken returns the name whose Token is token.
func ParseToken(token string) (string, error) {
	name := make([]byte, 0, len(token))
	for i := 0; i < len(token); i++ {
		if token[i] != '_' {
			name = append(name, token[i])
			continue
		}
		b, err := strconv.ParseUint(token[i+1:min(i+3, len(token))], 16, 8)
		if err != nil {
			break
		}
		name, i = append(name, byte(b)), i+2
	}
	if Token(string(name)) != token {
		return "", fmt.Errorf("%.60q is not a token: write each byte outside A-Z, a-z, 0-9 and - as _ and two upper-case hex digits", token)
	}
	return string(name), nil
}
