package config

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/tailwatch/tailwatch/internal/textfile"
)

// Text that is pasted from a page brings these along. A no-break space within a value is kept.
var (
	fence         = regexp.MustCompile("(?m)^```\\w*")
	noBreakSpaces = regexp.MustCompile(`(?m)(^[ \x{A0}-]*|[:,] *)\x{A0}+`)
)

func toSpaces(text string) string { return strings.ReplaceAll(text, "\u00a0", " ") }

// decodeText gives a file as UTF-8. A code page that cannot be told does no harm in a comment.
func decodeText(raw []byte) (string, error) {
	text, _ := textfile.Decode(string(raw))
	for i, line := range strings.Split(text, "\n") {
		settings, _, _ := strings.Cut(" "+line, " #")
		if strings.ContainsRune(settings, '\uFFFD') || strings.ContainsRune(line, 0) {
			return "", fmt.Errorf("line %d is not UTF-8 or Windows-1252: save the file as UTF-8", i+1)
		}
	}
	return fence.ReplaceAllString(noBreakSpaces.ReplaceAllStringFunc(text, toSpaces), ""), nil
}
