package natsconn_test

import (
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
