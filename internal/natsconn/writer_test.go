package natsconn_test

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
)

func openStream(t *testing.T, atomic bool) (jetstream.JetStream, jetstream.Stream) {
	js := brokers.JetStream(t)
	stream, err := js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "S", Subjects: []string{"s.>"}, AllowAtomicPublish: atomic})
	if err != nil {
		t.Fatal(err)
	}
	return js, stream
}

// chain writes a series' messages from 0 to 9, each fenced against the last, until it loses a race.
func chain(t *testing.T, w *natsconn.Writer, series int, stored *sync.Map) {
	for n, fence := 0, uint64(0); n < 10; n++ {
		subject := fmt.Sprintf("s.%d.%03d", n, series)
		ack, err := w.Write(t.Context(), &nats.Msg{Subject: subject, Header: nats.Header{
			jetstream.ExpectedLastSubjSeqHeader:     {strconv.FormatUint(fence, 10)},
			jetstream.ExpectedLastSubjSeqSubjHeader: {fmt.Sprintf("s.*.%03d", series)},
		}})
		if err != nil {
			if !natsconn.IsConflict(err) {
				t.Error(err)
			}
			return
		}
		fence = ack.Sequence
		stored.Store(fence, subject)
	}
}

func TestBatchesKeepEachMessagesFenceAndSequence(t *testing.T) {
	for _, atomic := range []bool{true, false} {
		js, stream := openStream(t, atomic)
		var racing sync.WaitGroup
		var stored sync.Map
		for _, count := range []int{100, 30} { // two monitors, which both think that they own 30 series
			w := natsconn.NewWriter(js)
			w.Suit(stream.CachedInfo().Config)
			for series := range count {
				racing.Go(func() { chain(t, w, series, &stored) })
			}
		}
		racing.Wait()

		batched := 0
		for sequence := range uint64(1000) {
			message, err := stream.GetMsg(t.Context(), sequence+1)
			if told, _ := stored.Load(sequence + 1); err != nil || told != message.Subject {
				t.Fatalf("message %d is %v, and was acknowledged as %v: %v", sequence+1, message, told, err)
			}
			batched += len(message.Header["Nats-Batch-Id"])
		}
		if info, err := stream.Info(t.Context()); err != nil || info.State.Msgs != 1000 || info.State.NumSubjects != 1000 || (batched > 0) != atomic {
			t.Errorf("atomic %v: %d were batched, and the stream is %+v: %v", atomic, batched, info, err)
		}
	}
}

func TestOnlyALoneRecentServerGetsBatches(t *testing.T) {
	for version, want := range map[string]bool{"2.14.3": false, "2.15.0": true, "3.0.0-beta": true, "2.9.25": false, "": false} {
		if natsconn.GainsByBatches(version, 1) != want || natsconn.GainsByBatches(version, 3) {
			t.Errorf("%q: want %v alone, and false with replicas", version, want)
		}
	}
}

func fenced(subject, filter string) *nats.Msg {
	return &nats.Msg{Subject: subject, Header: nats.Header{
		jetstream.ExpectedLastSubjSeqHeader:     {"0"},
		jetstream.ExpectedLastSubjSeqSubjHeader: {filter},
	}}
}

func TestOneFenceLetsOneMessageThrough(t *testing.T) {
	js, stream := openStream(t, true)
	w := natsconn.NewWriter(js)
	w.Suit(stream.CachedInfo().Config)
	var racing sync.WaitGroup
	for series := range 200 {
		for kind := range 2 {
			racing.Go(func() {
				_, err := w.Write(t.Context(), fenced(fmt.Sprintf("s.%d.%d", kind, series), fmt.Sprintf("s.*.%d", series)))
				if err != nil && !natsconn.IsConflict(err) {
					t.Error(err)
				}
			})
		}
	}
	racing.Wait()
	if info, err := stream.Info(t.Context()); err != nil || info.State.Msgs != 200 {
		t.Errorf("200 fences left %+v: %v", info.State, err)
	}
}

// heldServer stands in for a stream. It holds back its answer to the first message, so that those
// which follow share a batch, and gives that batch's commit to the test.
type heldServer struct {
	writer  *natsconn.Writer
	alone   chan *nats.Msg
	commit  *nats.Msg
	cancels map[string]context.CancelFunc
	errs    chan error
}

const heldWrites = 20

func holdBatch(t *testing.T) *heldServer {
	js, stream := openStream(t, true)
	h := &heldServer{writer: natsconn.NewWriter(js), alone: make(chan *nats.Msg, 2*heldWrites), cancels: map[string]context.CancelFunc{}, errs: make(chan error, heldWrites)}
	h.writer.Suit(stream.CachedInfo().Config)
	commits := make(chan *nats.Msg, 1)
	if _, err := js.Conn().Subscribe("held.*", func(m *nats.Msg) {
		if m.Header.Get("Nats-Batch-Commit") != "" {
			commits <- m
		} else if m.Header.Get("Nats-Batch-Id") == "" {
			h.alone <- m
		}
	}); err != nil {
		t.Fatal(err)
	}
	go func() { _, _ = h.writer.Write(t.Context(), &nats.Msg{Subject: "held.first"}) }()
	first := <-h.alone
	for i := range heldWrites {
		ctx, cancel := context.WithCancel(t.Context())
		subject := fmt.Sprint("held.", i)
		h.cancels[subject] = cancel
		go func() { _, err := h.writer.Write(ctx, &nats.Msg{Subject: subject}); h.errs <- err }()
	}
	brokers.Await(t, func() error {
		if waiting := h.writer.Waiting(); waiting < heldWrites {
			return fmt.Errorf("%d writes wait", waiting)
		}
		return nil
	})
	_ = first.Respond([]byte(`{"stream":"S","seq":1}`))
	h.commit = <-commits
	return h
}

// refuseRepeats answers as a stream would that had stored the batch.
func (h *heldServer) refuseRepeats(t *testing.T) {
	go func() {
		for {
			select {
			case m := <-h.alone:
				_ = m.Respond([]byte(`{"error":{"code":400,"err_code":10071}}`))
			case <-t.Context().Done():
				return
			}
		}
	}()
}

func TestAWriterThatGivesUpDoesNotFailItsBatch(t *testing.T) {
	h := holdBatch(t)
	h.refuseRepeats(t)
	h.cancels[h.commit.Subject]()
	if err := <-h.errs; !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	_ = h.commit.Respond(fmt.Appendf(nil, `{"stream":"S","seq":%d,"count":%d}`, 1+heldWrites, heldWrites))
	for range heldWrites - 1 {
		if err := <-h.errs; err != nil {
			t.Fatal(err)
		}
	}
}

func TestOnlyABatchThatStoredNothingIsSentAgain(t *testing.T) {
	for answer, again := range map[string]bool{
		`{"error":{"code":400,"err_code":10071}}`: true,  // a fence
		`{"error":{"code":400,"err_code":10174}}`: true,  // batches were turned off
		`{"error":{"code":503,"err_code":10023}}`: false, // storage ran out, perhaps at the last message
		`{"stream":"S","seq":21}`:                 false, // a server that knows no batches stored each
	} {
		h := holdBatch(t)
		h.refuseRepeats(t)
		_ = h.commit.Respond([]byte(answer))
		for range heldWrites {
			if err := <-h.errs; err == nil || natsconn.IsConflict(err) != again {
				t.Fatalf("after %s: %v", answer, err)
			}
		}
	}
}
