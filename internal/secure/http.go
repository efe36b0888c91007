package secure

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"sync/atomic"

	"github.com/tailwatch/tailwatch/internal/config"
)

// CheckHTTP says why HTTP must not or cannot be served as configured, or returns nil.
func CheckHTTP(h config.HTTP) error {
	if !config.IsLoopback(h.Listen) && !h.HasToken() && !h.Insecure {
		return fmt.Errorf("http.listen is %s, where other machines could read every position: "+
			"set http.token_file or TAILWATCH_HTTP_TOKEN, or give --insecure-http if something else guards the address", h.Listen)
	}
	_, tokenErr := HTTPToken(h)
	_, tlsErr := ServerTLS(h.TLS)
	return cmp.Or(tokenErr, tlsErr)
}

// HTTPToken returns the token that is in force now.
func HTTPToken(h config.HTTP) (string, error) {
	return secret{"http.token", h.Token, h.TokenFile}.read()
}

// ServerTLS returns nil if there is no certificate. While the files are unusable, as
// they are between the renewal of one and of the other, the last good pair is served.
func ServerTLS(files config.KeyPair) (*tls.Config, error) {
	if files.CertFile == "" {
		return nil, nil
	}
	first, err := loadPair("http.tls.", files)
	if err != nil {
		return nil, err
	}
	var good atomic.Pointer[tls.Certificate]
	good.Store(&first)
	return &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) {
		if pair, err := loadPair("http.tls.", files); err == nil {
			good.Store(&pair)
		}
		return good.Load(), nil
	}}, nil
}
