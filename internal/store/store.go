// Package store says what Tailwatch keeps in its bucket, and under which keys:
//
//	h.TOKEN                 a series' head, with its outbox
//	p.TOKEN.ID              an immutable page of its older days
//	d.TOKEN                 a digest of its pages, which is only a cache
//	q.TOKEN.PARTITION.HASH  prices parked while it is stopped
//	r.PARTITION             how far a Kafka partition has been handled
//	config                  the configuration in force
//	stream                  how far the event stream is known to have come
package store

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/market"
	"github.com/tailwatch/tailwatch/state"
)

// Bucket is what *state.Bucket does.
type Bucket interface {
	Get(ctx context.Context, key string) (state.Record, error)
	Put(ctx context.Context, key string, value []byte) error
	Swap(ctx context.Context, key string, value []byte, note string, revision uint64) (uint64, error)
	Remove(ctx context.Context, key string) error
	Keys(ctx context.Context, filter string) ([]string, error)
	Watch(ctx context.Context, filter string, see func(key, note string)) error
}

// Store reads and writes typed records. It is safe for concurrent use.
type Store struct{ bucket Bucket }

// New wraps a bucket.
func New(bucket Bucket) *Store { return &Store{bucket} }

// IsUnreadable reports whether an error lies in a record, not in reaching it.
func IsUnreadable(err error) bool {
	return errors.Is(err, state.ErrDamaged) || errors.Is(err, state.ErrNewerFormat) || errors.Is(err, engine.ErrDamaged)
}

// read decodes a key's value into record, which it leaves alone if there is none.
func (s *Store) read(ctx context.Context, key string, record any) (revision uint64, err error) {
	stored, err := s.bucket.Get(ctx, key)
	if err != nil || stored.Value == nil {
		return stored.Revision, err
	}
	if err := codec.Decode(stored.Value, record); err != nil {
		return stored.Revision, fmt.Errorf("read %s: %w: %w", key, state.ErrDamaged, err)
	}
	return stored.Revision, nil
}

// token is the series' token in its subjects, where a partition keeps its name.
func token(series string) string { return strings.Split(events.Filter("", "", series), ".")[2] }

// CheckName accepts the name of a series, or that of a partition's rejections.
func CheckName(series string) error {
	if series != "" && token(series) != market.Token(series) {
		return nil
	}
	return market.CheckName(series)
}

// seriesOf returns the series that a key belongs to.
func seriesOf(key string) string {
	stored := append(strings.Split(key, "."), "")[1]
	if name, err := market.ParseToken(stored); err == nil {
		return name
	}
	return stored
}
