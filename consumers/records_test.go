package consumers_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/tailwatch/tailwatch/consumers"
)

func recordsArriveAsSent(t *testing.T, p *topic) {
	p.create(2)
	at := time.Now().Add(-time.Hour).Truncate(time.Millisecond)
	p.produce(p.writer,
		&kgo.Record{Partition: 1, Timestamp: at, Key: []byte("EURCHF"), Value: []byte("1.028")},
		&kgo.Record{Partition: 1, Timestamp: at.Add(time.Second), Key: []byte("tombstone")},
		&kgo.Record{Partition: 1, Timestamp: at, Value: []byte{}})
	p.join()
	p.store.await(3)
	log := p.store.position(1).Log
	want := []consumers.Record{
		{Partition: 1, Log: log, Offset: 0, Time: at, Key: []byte("EURCHF"), Value: []byte("1.028")},
		{Partition: 1, Log: log, Offset: 1, Time: at.Add(time.Second), Key: []byte("tombstone")},
		{Partition: 1, Log: log, Offset: 2, Time: at, Value: []byte{}},
	}
	if diff := cmp.Diff(want, p.store.records()); diff != "" {
		t.Error(diff)
	}
	// Stored anchors must match for ever. The checksum is Python's zlib.crc32(b"6:EURCHF1.028").
	start := consumers.Position{Log: log, Anchor: consumers.Anchor{UnixMilli: at.UnixMilli(), Checksum: 3325193313}}
	first := locked(p.store, func() consumers.Batch { return p.store.batches[0] })
	if diff := cmp.Diff(consumers.Batch{Positions: map[int]consumers.Position{1: start}}, first); diff != "" {
		t.Error(diff)
	}
}

func codecs(_ *testing.T, p *topic) {
	p.create(1)
	var want []string
	for i, codec := range []kgo.CompressionCodec{kgo.GzipCompression(), kgo.SnappyCompression(), kgo.Lz4Compression(), kgo.ZstdCompression()} {
		values := numbered(strings.Repeat(fmt.Sprint(i), 500), 50) // a batch that does not shrink is sent plain
		p.sendBy(p.client(kgo.ProducerBatchCompression(codec)), 0, values...)
		want = append(want, values...)
	}
	p.join()
	p.store.expect(want...)
}

func transactions(t *testing.T, p *topic) {
	p.create(1)
	one, other := p.client(kgo.TransactionalID(p.name+"-1")), p.client(kgo.TransactionalID(p.name+"-2"))
	begin := func(client *kgo.Client, values ...string) {
		must(t, client.BeginTransaction())
		p.sendBy(client, 0, values...)
	}
	// This aborted transaction takes several fetches.
	begin(one, numbered(strings.Repeat("x", 300_000), 4)...)
	begin(other, "a")
	p.sendBy(one, 0, numbered(strings.Repeat("y", 300_000), 4)...)
	must(t, one.EndTransaction(t.Context(), kgo.TryAbort))
	must(t, other.EndTransaction(t.Context(), kgo.TryCommit))
	begin(one, "b")
	must(t, one.EndTransaction(t.Context(), kgo.TryCommit))
	begin(other, "open, then aborted")
	p.send(0, "c")

	m := p.join()
	p.store.expect("a", "b")
	m.awaitLag(map[int]int64{0: 0})
	must(t, other.EndTransaction(t.Context(), kgo.TryAbort))
	p.store.expect("a", "b", "c")
	const end = 12 + 4 // records and markers
	eventually(t, "a commit past the last marker", func() bool { return p.committed() == end })
	p.store.expectNoLoss()
}

func largeRecords(_ *testing.T, p *topic) {
	p.create(1)
	values := []string{"before", strings.Repeat("x", 5<<20), "after"}
	for _, value := range values {
		p.send(0, value)
	}
	p.join()
	p.store.expect(values...)
}

func backlog(t *testing.T, p *topic) {
	p.create(3)
	sent := [][]string{numbered("a", 12_000), numbered("b", 12_000), numbered(strings.Repeat("c", 50_000), 150)}
	held := newGate()
	m := p.joinWith(held.hold)
	p.send(0, sent[0][0])
	<-held.reached
	p.send(0, sent[0][1:]...)
	p.send(1, sent[1]...)
	p.send(2, sent[2]...)
	m.awaitLag(map[int]int64{0: 12_000, 1: 12_000, 2: 150})
	close(held.opened)

	got := p.store.await(24_150)
	for _, want := range sent {
		if own := slices.DeleteFunc(slices.Clone(got), func(value string) bool { return value[0] != want[0][0] }); !slices.Equal(own, want) {
			t.Errorf("the values that start with %c differ from those sent", want[0][0])
		}
	}
	m.stop()
	for _, batch := range p.store.batches {
		size := 0
		for _, record := range batch.Records {
			size += len(record.Value)
		}
		if len(batch.Records) > 10_000 || size > 4<<20 {
			t.Errorf("a batch has %d records and %d bytes", len(batch.Records), size)
		}
	}
}

// compaction removes the anchor and empties a batch. compact is called until the
// broker has done so.
func compaction(t *testing.T, p *topic, compact func()) {
	p.create(1, "cleanup.policy", "compact,delete", "segment.ms", "100", "min.cleanable.dirty.ratio", "0")
	put := func(client *kgo.Client, key, value string) {
		p.produce(client, &kgo.Record{Key: []byte(key), Value: []byte(value)})
	}
	put(p.writer, "first", "first") // or the embedded broker would move the log's start
	put(p.writer, "k", "anchor")
	m := p.join()
	p.store.expect("first", "anchor")
	m.stop()

	// Apache Kafka keeps the last batch of each producer, even with no records.
	put(p.client(), "k", "overwritten")
	put(p.client(), "k", "overwritten too")
	put(p.writer, "k", "kept")
	eventually(t, "compaction", func() bool {
		time.Sleep(110 * time.Millisecond)
		put(p.writer, "filler", "filler") // closes the segment
		compact()
		reader := p.client(kgo.ConsumeTopics(p.name), kgo.ConsumeResetOffset(kgo.NewOffset().At(1)))
		defer reader.Close()
		first := reader.PollRecords(t.Context(), 1).Records()
		return len(first) == 1 && string(first[0].Value) == "kept"
	})
	log := p.store.position(0).Log
	p.join()
	if got := p.store.await(3); got[2] != "kept" || p.store.position(0).Log != log {
		t.Errorf("handled %q in log %d, want the kept value in log %d", got, p.store.position(0).Log, log)
	}
	p.store.expectNoLoss()

	p.trim(1) // the log now starts with what compaction emptied
	config, fresh := p.config(), newStore(t)
	config.Group += "-fresh"
	startMember(config, fresh, nil)
	if got := fresh.await(1); got[0] != "kept" {
		t.Errorf("a new group handled %q, want the kept value first", got)
	}
	fresh.expectNoLoss()
}
