package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/secure"
)

// openPaths name no series, and are for probes and scrapers that have no token.
// Every other path is guarded, /metrics/series among them.
var openPaths = []string{"/healthz", "/readyz", "/metrics"}

// maxBodyBytes is for clients that send a body with any request: no route reads one.
const maxBodyBytes = 4 << 10

// admits reports whether a request may go on, and answers it if not.
func (s Site) admits(w http.ResponseWriter, r *http.Request) bool {
	switch {
	case r.ContentLength > maxBodyBytes || r.ContentLength < 0:
		w.Header().Set("Connection", "close")
		refuse(w, r, http.StatusRequestEntityTooLarge, "no request takes a body: leave it out")
		return false
	case slices.Contains(openPaths, r.URL.Path):
		return true
	case s.Access.HasToken():
		return s.checkToken(w, r)
	case s.Access.Insecure || config.IsLoopback(r.Host):
		return true
	}
	// A page from elsewhere can point its own host name at 127.0.0.1, and so read this one.
	refuse(w, r, http.StatusForbidden, "with no token, this monitor answers only as localhost, 127.0.0.1 or [::1]: "+
		"for another host name, set http.token_file, or give --insecure-http behind a proxy that checks its users")
	return false
}

func (s Site) checkToken(w http.ResponseWriter, r *http.Request) bool {
	token, err := secure.HTTPToken(s.Access)
	if err != nil {
		refuse(w, r, http.StatusServiceUnavailable, err.Error())
		return false
	}
	// Hashes, so that the time taken does not tell the token's length either.
	want, got := sha256.Sum256([]byte(token)), sha256.Sum256([]byte(offeredToken(r)))
	if subtle.ConstantTimeCompare(want[:], got[:]) == 1 {
		return true
	}
	w.Header().Add("WWW-Authenticate", `Basic realm="Tailwatch", charset="UTF-8"`)
	w.Header().Add("WWW-Authenticate", `Bearer realm="Tailwatch"`)
	refuse(w, r, http.StatusUnauthorized, "the token is missing or wrong: send it as a bearer token, or in a browser as the password, with any user name")
	return false
}

func offeredToken(r *http.Request) string {
	if _, password, ok := r.BasicAuth(); ok {
		return password
	}
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	return ""
}

// refuse answers with an error: as JSON for the API, and otherwise as text.
func refuse(w http.ResponseWriter, r *http.Request, status int, reason string) {
	if !strings.HasPrefix(r.URL.Path, "/api/") {
		http.Error(w, reason, status)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(map[string]string{"error": reason})
}
