package state

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newBucket(t *testing.T) (*Bucket, jetstream.KeyValue) {
	t.Helper()
	js := brokers.JetStream(t)
	bucket := New(js, "test")
	check(t, bucket.Ensure(t.Context(), 1))
	kv, err := js.KeyValue(t.Context(), "test")
	check(t, err)
	return bucket, kv
}

func TestSwapLetsOneWriterWin(t *testing.T) {
	bucket, _ := newBucket(t)
	first, err := bucket.Swap(t.Context(), "k", []byte("first"), "", 0)
	check(t, err)
	if _, err := bucket.Swap(t.Context(), "k", []byte("late"), "", 0); !errors.Is(err, ErrConflict) {
		t.Fatalf("a stale write gave %v", err)
	}
	second, err := bucket.Swap(t.Context(), "k", []byte("second"), "", first)
	check(t, err)
	if record, err := bucket.Get(t.Context(), "k"); err != nil || string(record.Value) != "second" || record.Revision != second {
		t.Errorf("got %+v, %v", record, err)
	}
}

func TestRemovedAndDeletedKeysCanBeWrittenAgain(t *testing.T) {
	bucket, kv := newBucket(t)
	for _, key := range []string{"a.removed", "a.deleted", "b.other"} {
		check(t, bucket.Put(t.Context(), key, []byte("value")))
	}
	check(t, bucket.Remove(t.Context(), "a.removed"))
	if keys, err := bucket.Keys(t.Context(), "a.*"); err != nil || !slices.Equal(keys, []string{"a.deleted"}) {
		t.Errorf("keys %v, %v", keys, err)
	}
	check(t, kv.Delete(t.Context(), "a.deleted"))
	for _, key := range []string{"a.removed", "a.deleted"} {
		record, err := bucket.Get(t.Context(), key)
		if err != nil || record.Value != nil {
			t.Fatalf("%s: got %+v, %v", key, record, err)
		}
		_, err = bucket.Swap(t.Context(), key, []byte("again"), "", record.Revision)
		check(t, err)
	}
}

func TestGetNoticesAnyDamage(t *testing.T) {
	record := seal("k", bytes.Repeat([]byte("value"), 20))
	for i := range record {
		for bit := range 8 {
			damaged := slices.Clone(record)
			damaged[i] ^= 1 << bit
			if _, err := unseal("k", damaged); !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrNewerFormat) {
				t.Fatalf("bit %d of byte %d: %v", bit, i, err)
			}
		}
		if _, err := unseal("k", record[:i]); !errors.Is(err, ErrDamaged) {
			t.Fatalf("cut to %d bytes: %v", i, err)
		}
	}

	bucket, kv := newBucket(t)
	for want, stored := range map[error][]byte{ErrDamaged: seal("another key", []byte("value")), ErrNewerFormat: []byte("TW\x02 whatever comes next")} {
		revision, err := kv.Put(t.Context(), "k", stored)
		check(t, err)
		if record, err := bucket.Get(t.Context(), "k"); !errors.Is(err, want) || record.Revision != revision {
			t.Errorf("got %+v, %v; want %v", record, err, want)
		}
	}
}

func FuzzUnseal(f *testing.F) {
	f.Add(seal("k", []byte("value")))
	f.Add(seal("k", nil))
	f.Add([]byte("TW\x01\xff\xff\xff\xff\x0f\x00\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if value, err := unseal("k", data); (err == nil) != (value != nil) {
			t.Errorf("got %q, %v", value, err)
		}
		if value, err := unseal("k", seal("k", data)); err != nil || !bytes.Equal(value, data) {
			t.Errorf("a round trip gave %q, %v", value, err)
		}
	})
}

func TestEnsureLeavesAnOperatorsBucketAlone(t *testing.T) {
	js := brokers.JetStream(t)
	kv, err := js.CreateKeyValue(t.Context(), jetstream.KeyValueConfig{Bucket: "own", History: 5, MaxBytes: 1 << 30})
	check(t, err)
	check(t, New(js, "own").Ensure(t.Context(), 3))
	status, err := kv.Status(t.Context())
	check(t, err)
	if status.History() != 5 {
		t.Errorf("history is now %d", status.History())
	}

	_, err = js.CreateKeyValue(t.Context(), jetstream.KeyValueConfig{Bucket: "forgetful", TTL: time.Hour})
	check(t, err)
	if err := New(js, "forgetful").Ensure(t.Context(), 1); !errors.Is(err, natsconn.ErrUnsuitable) {
		t.Errorf("a bucket with a TTL gave %v", err)
	}
}

// A batch must not erase a record before its successor is on the disk.
func TestOnlyABucketThatKeepsThePreviousRecordGetsBatches(t *testing.T) {
	bucket, _ := newBucket(t)
	js := bucket.js
	stream, err := js.Stream(t.Context(), bucket.streamName())
	check(t, err)
	config := stream.CachedInfo().Config
	if config.MaxMsgsPerSubject != 2 {
		t.Fatalf("a new bucket has a history of %d", config.MaxMsgsPerSubject)
	}
	for _, history := range []int64{2, 1} {
		config.MaxMsgsPerSubject = history
		_, err := js.UpdateStream(t.Context(), config)
		check(t, errors.Join(err, bucket.Ensure(t.Context(), 1)))
		var writes errgroup.Group
		for i := range 200 {
			writes.Go(func() error { return bucket.Put(t.Context(), fmt.Sprint(i), []byte("value")) })
		}
		check(t, writes.Wait())
		batched := 0
		for i := range 200 {
			message, err := stream.GetLastMsgForSubject(t.Context(), bucket.subject(fmt.Sprint(i)))
			check(t, err)
			batched += len(message.Header.Values("Nats-Batch-Id"))
		}
		if (batched > 0) != (history > 1) {
			t.Errorf("with a history of %d, %d writes were batched", history, batched)
		}
	}
}

func TestWatchSeesOldAndNewNotes(t *testing.T) {
	bucket, _ := newBucket(t)
	for i := range 700 {
		_, err := bucket.Swap(t.Context(), fmt.Sprint("h.", i), []byte("value"), fmt.Sprint("note ", i), 0)
		check(t, err)
	}
	var notes sync.Map
	check(t, bucket.Watch(t.Context(), "h.*", func(key, note string) { notes.Store(key, note) }))
	if note, _ := notes.Load("h.699"); note != "note 699" {
		t.Errorf("Watch returned before the last key: %v", note)
	}
	check(t, bucket.Put(t.Context(), "h.0", []byte("no note")))
	brokers.Await(t, func() error {
		if note, _ := notes.Load("h.0"); note != "" {
			return fmt.Errorf("the note is still %v", note)
		}
		return nil
	})
}
