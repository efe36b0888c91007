package config

import (
	"fmt"
	"reflect"
	"regexp"
	"strings"

	"github.com/agnivade/levenshtein"
)

var (
	// afterSecretKey finds a secret that a slip of punctuation has joined to its key.
	afterSecretKey = regexp.MustCompile(`(?is)((?:password|token)[\s:=]+).+`)
	// anchorName is what YAML takes a password for, if it starts with * and has no quotes.
	anchorName = regexp.MustCompile(`anchor '.*'`)
)

// quote redacts any text, since a URL or a secret may have been put under the wrong key.
func quote(text string) string {
	return fmt.Sprintf("%.80q", afterSecretKey.ReplaceAllString(RedactURL(text), "${1}"+hidden))
}

func holdsSecrets(section map[string]reflect.Value) bool {
	for _, field := range section {
		if field.Type() == reflect.TypeFor[Secret]() {
			return true
		}
	}
	return false
}

// resemblesKey tells a slip of the keyboard from text that is no key at all, such
// as what follows a comma in a password.
func resemblesKey(text string) bool {
	const slips = 2
	for _, key := range allKeys() {
		for part := range strings.SplitSeq(key, ".") {
			if levenshtein.ComputeDistance(text, part) <= slips {
				return true
			}
		}
		if strings.HasSuffix(key, "."+text) {
			return true
		}
	}
	return false
}
