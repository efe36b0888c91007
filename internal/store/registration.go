package store

import (
	"context"

	"github.com/tailwatch/tailwatch/internal/codec"
)

// Registration names the configuration in force.
type Registration struct {
	Fingerprint string `cbor:"1,keyasint"`
	// Earlier holds the fingerprints that it replaced, oldest first.
	Earlier []string `cbor:"2,keyasint"`
	// Revision is the record's own, so a later configuration has a higher one.
	Revision uint64 `cbor:"-"`
}

const (
	registrationKey = "config"
	maxEarlier      = 16
)

// Registration reads the registration. Its Fingerprint is "" only in a bucket
// that Tailwatch has never written to.
func (s *Store) Registration(ctx context.Context) (Registration, error) {
	var r Registration
	revision, err := s.read(ctx, registrationKey, &r)
	r.Revision = revision
	return r, err
}

// Register puts a configuration in force in place of current, or fails with
// state.ErrConflict if that has changed.
func (s *Store) Register(ctx context.Context, current Registration, fingerprint string) (next Registration, err error) {
	next = Registration{Fingerprint: fingerprint, Earlier: append(current.Earlier[max(0, len(current.Earlier)-maxEarlier+1):], current.Fingerprint)}
	next.Revision, err = s.bucket.Swap(ctx, registrationKey, codec.Encode(next), "", current.Revision)
	return next, err
}

// RollCall is the NATS subject on which the monitors that work on a bucket
// under this configuration answer.
func (r Registration) RollCall(bucket string) string {
	return "_TAILWATCH." + bucket + "." + r.Fingerprint
}
