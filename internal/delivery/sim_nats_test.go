package delivery

import (
	"context"
	"errors"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/state"
)

const streamName, bucketName = "RISK", "state"

// server is a real NATS that serves one world after another. A world runs on
// synctest's clock, so its requests are made by a goroutine outside the bubble.
type server struct {
	js       jetstream.JetStream
	bucket   *state.Bucket
	store    *store.Store
	stream   *alerts.Stream
	requests chan func(context.Context) error
	results  chan error
}

func newServer(t *testing.T) *server {
	t.Helper()
	js := brokers.JetStream(t)
	s := &server{
		js: js, bucket: state.New(js, bucketName), stream: alerts.NewStream(withoutIDs{js}, streamName, "risk"),
		requests: make(chan func(context.Context) error), results: make(chan error),
	}
	s.store = store.New(s.bucket)
	go func() {
		for request := range s.requests {
			s.results <- request(t.Context())
		}
	}()
	t.Cleanup(func() { close(s.requests) })
	return s
}

func (s *server) do(request func(context.Context) error) error {
	s.requests <- request
	return <-s.results
}

// withoutIDs leaves the fence as the only guard against duplicates, as it is
// once the stream's duplicate window has passed.
type withoutIDs struct{ jetstream.JetStream }

func (js withoutIDs) PublishMsg(ctx context.Context, m *nats.Msg, options ...jetstream.PublishOpt) (*jetstream.PubAck, error) {
	m.Header.Del(jetstream.MsgIDHeader)
	return js.JetStream.PublishMsg(ctx, m, options...)
}

// withoutFence takes that guard away too.
type withoutFence struct{ jetstream.JetStream }

func (js withoutFence) PublishMsg(ctx context.Context, m *nats.Msg, options ...jetstream.PublishOpt) (*jetstream.PubAck, error) {
	m.Header = nats.Header{"Tailwatch-Origin": m.Header["Tailwatch-Origin"]}
	return js.JetStream.PublishMsg(ctx, m, options...)
}

func (s *server) emptyStream(ctx context.Context) error {
	if err := s.js.DeleteStream(ctx, streamName); err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
		return err
	}
	_, err := s.js.CreateStream(ctx, jetstream.StreamConfig{Name: streamName, Subjects: []string{"risk.>"}, Storage: jetstream.MemoryStorage})
	return err
}

func (s *server) emptyBucket(ctx context.Context) error {
	if err := s.js.DeleteKeyValue(ctx, bucketName); err != nil && !errors.Is(err, jetstream.ErrBucketNotFound) {
		return err
	}
	_, err := s.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: bucketName, Storage: jetstream.MemoryStorage})
	return err
}

// must makes a request of the test's own, which no fault touches.
func (w *world) must(request func(context.Context) error) {
	w.t.Helper()
	w.check(w.do(request))
}

// held returns the events that the stream holds now.
func (w *world) held() (log eventlog.Log) {
	w.t.Helper()
	w.must(func(ctx context.Context) (err error) {
		log, err = eventlog.Read(ctx, w.js, streamName)
		return err
	})
	return log
}

// published returns every event that the stream has ever held.
func (w *world) published() eventlog.Log {
	w.t.Helper()
	log := w.held()
	for series, purged := range w.purged {
		log[series] = append(purged[:len(purged):len(purged)], log[series]...)
	}
	return log
}

// purge removes some series' events, which is also all that their ageing out does.
func (w *world) purge(names ...string) {
	w.t.Helper()
	w.notef("the events of %v are purged", names)
	held := w.held()
	for _, series := range names {
		if held[series] == nil {
			continue
		}
		w.purged[series] = append(w.purged[series], held[series]...)
		w.must(func(ctx context.Context) error {
			stream, err := w.js.Stream(ctx, streamName)
			if err != nil {
				return err
			}
			return stream.Purge(ctx, jetstream.WithPurgeSubject(events.Filter("risk", "", series)))
		})
	}
}

func (w *world) keys(filter string) (keys []string) {
	w.t.Helper()
	w.must(func(ctx context.Context) (err error) {
		keys, err = w.bucket.Keys(ctx, filter)
		return err
	})
	return keys
}

func (w *world) progress(partition int) (progress store.Progress) {
	w.t.Helper()
	w.must(func(ctx context.Context) (err error) {
		progress, err = w.store.Progress(ctx, partition)
		return err
	})
	return progress
}

// backUp returns what puts a key back as it is now, or nil if it has no value.
func (w *world) backUp(key string) (restore func()) {
	w.t.Helper()
	var record state.Record
	w.must(func(ctx context.Context) (err error) {
		record, err = w.bucket.Get(ctx, key)
		return err
	})
	if record.Value == nil {
		return nil
	}
	note := w.lastNote(key)
	return func() {
		w.notef("%s is restored", key)
		w.must(func(ctx context.Context) error {
			present, _ := w.bucket.Get(ctx, key) // it gives the revision of a damaged record too
			_, err := w.bucket.Swap(ctx, key, record.Value, note, present.Revision)
			return err
		})
		w.written(key, note)
	}
}

// What damage writes.
const (
	garbage     = "not a record"
	newerFormat = "TW\x7f from a later release"
)

// damage overwrites a key, and returns what mends it, or nil if it has no value.
func (w *world) damage(key, with string) (mend func()) {
	w.t.Helper()
	if mend = w.backUp(key); mend == nil {
		return nil
	}
	w.notef("%s is damaged", key)
	w.damaged[seriesOfKey(key)] = true
	w.must(func(ctx context.Context) error {
		_, err := w.js.Publish(ctx, "$KV."+bucketName+"."+key, []byte(with))
		return err
	})
	w.written(key, "")
	return mend
}
