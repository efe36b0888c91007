package config

import (
	"fmt"
	"strings"

	"github.com/tailwatch/tailwatch/internal/textfile"
)

// decodeText gives a file as UTF-8. A code page that cannot be told does no harm in a comment.
func decodeText(raw []byte) (string, error) {
	text, _ := textfile.Decode(string(raw))
	for i, line := range strings.Split(text, "\n") {
		settings, _, _ := strings.Cut(" "+line, " #")
		if strings.ContainsRune(settings, '\uFFFD') || strings.ContainsRune(line, 0) {
			return "", fmt.Errorf("line %d is not UTF-8 or Windows-1252: save the file as UTF-8", i+1)
		}
	}
	return text, nil
}
