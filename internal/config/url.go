package config

import (
	neturl "net/url"
	"regexp"
	"slices"
	"strings"
)

const hidden = "xxxxx"

// urlStart finds each URL of a list. A comma alone does not start one, since it
// may be part of a password.
var urlStart = regexp.MustCompile(`(^|,)\s*[a-zA-Z]+://`)

// RedactURL hides the user, password or token of a URL, or of a list of them.
// It does not parse, since a malformed URL holds a secret all the same.
func RedactURL(url string) string {
	var shown strings.Builder
	end := 0
	for _, start := range urlStart.FindAllStringIndex(url, -1) {
		shown.WriteString(redactAuthority(url[end:start[0]]) + url[start[0]:start[1]])
		end = start[1]
	}
	return shown.String() + redactAuthority(url[end:])
}

func redactAuthority(rest string) string {
	if at := strings.LastIndexByte(rest, '@'); at >= 0 {
		return hidden + rest[at:]
	}
	return rest
}

// isNATSURL refuses, among others, a URL whose password would be taken for a
// host, and so be repeated in the error of a failed connection.
func isNATSURL(list string) bool {
	for i, server := range strings.Split(list, ",") {
		server = strings.TrimSpace(server)
		hasSecret := strings.Contains(server, "@")
		if !strings.Contains(server, "://") {
			if hasSecret && i > 0 {
				return false
			}
			server = "nats://" + server
		}
		url, err := neturl.Parse(server)
		if err != nil || url.Hostname() == "" || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, url.Scheme) ||
			strings.Contains(url.Path+url.RawQuery+url.Fragment, "@") {
			return false
		}
	}
	return true
}
