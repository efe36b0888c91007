package store

import (
	"bytes"
	"context"
	"errors"
	"reflect"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/state"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func emptyStore(t *testing.T) *Store {
	t.Helper()
	t.Parallel()
	bucket := state.New(brokers.JetStream(t), "state")
	must(t, bucket.Ensure(t.Context(), 1))
	return New(bucket)
}

func TestProgressNeverGoesBack(t *testing.T) {
	s := emptyStore(t)
	for _, c := range []struct {
		why        string
		give, want consumers.Position
	}{
		{"a first log", consumers.Position{Log: 1}, consumers.Position{Log: 1}},
		{"further", consumers.Position{Log: 1, Next: 10}, consumers.Position{Log: 1, Next: 10}},
		{"offsets reset", consumers.Position{Log: 1, Next: 4}, consumers.Position{Log: 1, Next: 10}},
		{"a new log", consumers.Position{Log: 2}, consumers.Position{Log: 2}},
		{"a former owner in the old log", consumers.Position{Log: 1, Next: 10}, consumers.Position{Log: 2}},
		{"the old log taken up again", consumers.Position{Log: 1, Next: 11}, consumers.Position{Log: 1, Next: 11}},
	} {
		// Each writer knows nothing of the others.
		returned, err := s.Advance(t.Context(), 3, Progress{}, c.give)
		must(t, err)
		stored, err := s.Progress(t.Context(), 3)
		must(t, err)
		if returned.Position != c.want || stored.Position != c.want {
			t.Errorf("%s: returned %+v and stored %+v", c.why, returned.Position, stored.Position)
		}
	}
	stored, err := s.Progress(t.Context(), 3)
	if must(t, err); !stored.Reached.Covers(mark(3, 1, 10)) || stored.Reached.Covers(mark(3, 1, 11)) || stored.Reached.Covers(mark(3, 2, 0)) {
		t.Errorf("reached %v", stored.Reached)
	}
}

func TestUnreadableProgressIsReportedAndReplaced(t *testing.T) {
	s := emptyStore(t)
	must(t, s.bucket.Put(t.Context(), progressKey(0), []byte("not CBOR")))
	known, err := s.Progress(t.Context(), 0)
	if !IsUnreadable(err) || known.Position.Log != 0 {
		t.Fatalf("got %+v, %v", known, err)
	}
	_, err = s.Advance(t.Context(), 0, known, consumers.Position{Log: 1, Next: 5})
	must(t, err)
	if stored, err := s.Progress(t.Context(), 0); err != nil || stored.Position.Next != 5 {
		t.Errorf("got %+v, %v", stored, err)
	}
}

func sampleHead() Head {
	origin := Origin{cause(9, 41, 2)}
	return Head{
		Config: 3, Seq: 7, Origin: origin, Marks: Marks{mark(0, 8, 5), mark(2, 9, 41)}, Witness: new(mark(2, 9, 41)),
		Outbox: []Entry{{Subject: ".capital.BRK_2EB.hs", Data: []byte("{}"), Origin: origin}},
		Engine: []byte{0xa0}, Standing: engine.Summary{Days: 42, Fingerprint: 1<<64 - 1},
	}
}

func TestAHeadIsWrittenOnlyOverTheOneThatWasRead(t *testing.T) {
	s, head := emptyStore(t), sampleHead()
	revision, err := s.SwapHead(t.Context(), "BRK.B", &head, 0)
	must(t, err)
	if _, err := s.SwapHead(t.Context(), "BRK.B", &Head{}, 0); !errors.Is(err, state.ErrConflict) {
		t.Errorf("a stale writer got %v", err)
	}
	got, gotRevision, err := s.Head(t.Context(), "BRK.B")
	if diff := cmp.Diff(head, got); diff != "" || gotRevision != revision || err != nil {
		t.Error(diff, gotRevision, err)
	}

	seen := map[string]*Summary{}
	must(t, s.Watch(t.Context(), func(series string, summary *Summary) { seen[series] = summary }))
	want := map[string]*Summary{"BRK.B": {Summary: head.Standing, Partition: 2, Outbox: true, Witness: head.Witness}}
	if diff := cmp.Diff(want, seen); diff != "" {
		t.Error(diff)
	}
}

func TestParkedRecordsComeBackInOrderAndByPartition(t *testing.T) {
	s := emptyStore(t)
	var records []Record
	for offset := range int64(12) { // several lots' worth
		records = append(records, Record{Mark: mark(int(offset/10), uint64(1+offset/10), offset), Value: bytes.Repeat([]byte("x"), 60<<10)})
	}
	must(t, s.Park(t.Context(), "BRK.B", records[:1]))
	must(t, s.Park(t.Context(), "BRK.B", records[1:]))
	must(t, s.Park(t.Context(), "BRK.B", records[:1])) // again, as after a crash

	lots, err := s.Parked(t.Context(), "BRK.B")
	must(t, err)
	var got []Record
	for _, lot := range lots {
		got = append(got, lot.Records...)
	}
	if !reflect.DeepEqual(records, got) || len(lots) != 4 {
		t.Errorf("%d records came back in %d lots", len(got), len(lots))
	}
	if parked, err := s.ParkedSeries(t.Context()); err != nil || len(parked) != 1 || !slices.Equal(parked["BRK.B"], []int{0, 1}) {
		t.Errorf("got %v, %v", parked, err)
	}
}

// oneValue is a bucket in which every key has the same value, with a sound checksum.
type oneValue struct {
	Bucket
	value []byte
}

func (b oneValue) Get(context.Context, string) (state.Record, error) {
	return state.Record{Value: b.value, Revision: 1}, nil
}

func (oneValue) Keys(context.Context, string) ([]string, error) { return []string{"q.A.0.0"}, nil }

func (oneValue) Swap(context.Context, string, []byte, string, uint64) (uint64, error) { return 2, nil }

// Any bytes are either called unreadable, or give a record that can be worked with.
func FuzzStoredRecords(f *testing.F) {
	overlong := sampleHead()
	overlong.Seq = 0
	for _, record := range []any{
		sampleHead(), overlong,
		Head{},
		Registration{Fingerprint: "new", Earlier: []string{"old"}},
		Progress{Position: consumers.Position{Log: 9, Next: 42}, Reached: Marks{mark(2, 9, 41)}},
		[]Record{{Mark: mark(2, 9, 41), UnixMilli: -1, Value: []byte("{}"), Refusal: "no date", Reread: true}},
	} {
		data := codec.Encode(record)
		f.Add(data)
		f.Add(data[:len(data)/2])
	}
	f.Add([]byte{0x9b, 0x7f, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff}) // an array that claims 2^63 items
	f.Add(bytes.Repeat([]byte{0x81}, 1000))                             // arrays within arrays
	f.Fuzz(func(t *testing.T, data []byte) {
		s, ctx, next := New(oneValue{value: data}), t.Context(), mark(2, 10, 1<<62)
		readable := func(err error) bool {
			if err != nil && !IsUnreadable(err) {
				t.Fatalf("%v would be retried for ever", err)
			}
			return err == nil
		}
		if head, _, err := s.Head(ctx, "A"); readable(err) {
			head.Marks.Advance(next)
			if uint64(len(head.Outbox)) > head.Seq || !head.Marks.Covers(next) || len(ParseOrigin(head.Origin.String())) > maxCauses {
				t.Errorf("got %+v", head)
			}
			_, err := s.SwapHead(ctx, "A", &head, 1)
			must(t, err)
		}
		progress, err := s.Progress(ctx, 2)
		if !readable(err) && progress.Position != (consumers.Position{}) {
			t.Errorf("unreadable progress gave %+v", progress)
		}
		_, err = s.Advance(ctx, 2, progress, consumers.Position{Log: next.Log, Next: next.Offset})
		must(t, err)
		_, err = s.Parked(ctx, "A")
		readable(err)
		if registration, err := s.Registration(ctx); readable(err) {
			_, err := s.Register(ctx, registration, "next")
			must(t, err)
		}
		if origin := ParseOrigin(string(data)); !slices.Equal(ParseOrigin(origin.String()), origin) {
			t.Errorf("%v does not survive its text", origin)
		}
	})
}
