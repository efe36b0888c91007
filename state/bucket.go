// Package state keeps versioned, checksummed records in a JetStream key-value
// bucket. Reads come from the leader, and writes can compare and set. A write
// that fails for any reason but ErrConflict may have taken effect.
package state

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/internal/natsconn"
)

// Bucket is safe for concurrent use.
type Bucket struct {
	js     jetstream.JetStream
	writer *natsconn.Writer
	name   string
}

// Record is the value of a key.
type Record struct {
	// Value is nil if the key has none.
	Value []byte
	// Revision rises with every write to the bucket. It is 0 for a key that has
	// never had a value, or was removed.
	Revision uint64
}

// Headers of the message that holds a record.
const (
	noteHeader = "Tailwatch-Note"
	// deletedHeader is on the marker that other clients leave for a deleted key.
	deletedHeader = "KV-Operation"
)

// New refers to a bucket, which need not exist yet.
func New(js jetstream.JetStream, name string) *Bucket {
	return &Bucket{js: js, writer: natsconn.NewWriter(js), name: name}
}

func (b *Bucket) streamName() string { return "KV_" + b.name }

func (b *Bucket) subject(key string) string { return "$KV." + b.name + "." + key }

func (b *Bucket) key(subject string) string { return strings.TrimPrefix(subject, b.subject("")) }

// Ensure creates the bucket if it is missing, and leaves the settings of one
// that exists alone. It refuses a bucket whose records expire.
func (b *Bucket) Ensure(ctx context.Context, replicas int) error {
	ctx, cancel := natsconn.Bound(ctx)
	defer cancel()
	stream, err := b.js.Stream(ctx, b.streamName())
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = b.js.CreateStream(ctx, b.streamConfig(replicas))
	}
	if err != nil {
		return b.failed("open or create", "", err)
	}
	b.writer.Suit(stream.CachedInfo().Config)
	if age := stream.CachedInfo().Config.MaxAge; age > 0 {
		return fmt.Errorf("%w: bucket %s drops records after %s, which would erase price history: remove its TTL", natsconn.ErrUnsuitable, b.name, age)
	}
	return nil
}

// streamConfig is that of any key-value bucket, but for the batches, which the client's
// own call cannot ask for. It keeps only the history that makes them safe.
func (b *Bucket) streamConfig(replicas int) jetstream.StreamConfig {
	config := jetstream.StreamConfig{
		Name: b.streamName(), Description: "Tailwatch series state", Subjects: []string{b.subject(">")},
		Replicas: replicas, Storage: jetstream.FileStorage, MaxMsgsPerSubject: 1, Discard: jetstream.DiscardNew,
		AllowRollup: true, DenyDelete: true, AllowDirect: true,
	}
	if natsconn.GainsByBatches(b.js.Conn().ConnectedServerVersion(), replicas) {
		config.AllowAtomicPublish, config.MaxMsgsPerSubject = true, 2
	}
	return config
}

// Get reads a key. With ErrDamaged or ErrNewerFormat, it still gives the revision.
func (b *Bucket) Get(ctx context.Context, key string) (Record, error) {
	message, err := natsconn.LastFromLeader(ctx, b.js, b.streamName(), b.subject(key))
	if err != nil || message == nil {
		return Record{}, b.failed("read", key, err)
	}
	if message.Header.Get(deletedHeader) != "" {
		return Record{Revision: message.Sequence}, nil
	}
	value, err := unseal(key, message.Data)
	return Record{Value: value, Revision: message.Sequence}, b.failed("read", key, err)
}

// Put writes a key whatever it held.
func (b *Bucket) Put(ctx context.Context, key string, value []byte) error {
	_, err := b.write(ctx, key, value, nil)
	return err
}

// Swap writes a key only if it is still at a revision, and returns the new one.
// The note, one short line of ASCII, is all that Watch sees of the record.
func (b *Bucket) Swap(ctx context.Context, key string, value []byte, note string, revision uint64) (uint64, error) {
	header := nats.Header{jetstream.ExpectedLastSubjSeqHeader: {strconv.FormatUint(revision, 10)}}
	if note != "" {
		header.Set(noteHeader, note)
	}
	return b.write(ctx, key, value, header)
}

func (b *Bucket) write(ctx context.Context, key string, value []byte, header nats.Header) (uint64, error) {
	ack, err := b.writer.Write(ctx, &nats.Msg{Subject: b.subject(key), Header: header, Data: seal(key, value)})
	if natsconn.IsConflict(err) {
		err = ErrConflict
	}
	if err != nil {
		return 0, b.failed("write", key, err)
	}
	return ack.Sequence, nil
}

// Remove erases a key, and leaves no marker.
func (b *Bucket) Remove(ctx context.Context, key string) error {
	ctx, cancel := natsconn.Bound(ctx)
	defer cancel()
	stream, err := b.js.Stream(ctx, b.streamName())
	if err == nil {
		err = stream.Purge(ctx, jetstream.WithPurgeSubject(b.subject(key)))
	}
	return b.failed("remove", key, err)
}

// Keys lists, sorted, the keys that match a filter with NATS wildcards.
func (b *Bucket) Keys(ctx context.Context, filter string) ([]string, error) {
	ctx, cancel := natsconn.Bound(ctx)
	defer cancel()
	stream, err := b.js.Stream(ctx, b.streamName())
	if err != nil {
		return nil, b.failed("list", filter, err)
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(b.subject(filter)))
	if err != nil {
		return nil, b.failed("list", filter, err)
	}
	keys := slices.Sorted(maps.Keys(info.State.Subjects))
	for i, subject := range keys {
		keys[i] = b.key(subject)
	}
	return keys, nil
}

func (b *Bucket) failed(action, key string, err error) error {
	switch {
	case err == nil:
		return nil
	case key == "":
		return fmt.Errorf("%s bucket %s: %w", action, b.name, natsconn.Explain(err))
	}
	return fmt.Errorf("%s %s in bucket %s: %w", action, key, b.name, natsconn.Explain(err))
}
