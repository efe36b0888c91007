package natsconn

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// A batch costs the server several syncs, so a few messages are quicker alone.
	minBatch = 8
	// maxBatch and maxBatchSize are well within a server's default limits.
	maxBatch     = 500
	maxBatchSize = 8 << 20
)

// Writer stores messages in one stream. Those that wait at the same time share an
// atomic batch, and so a sync of the disk. Each keeps its own conditions, and if a
// batch fails, each is sent again alone: the outcome is as if there were no batches,
// provided that every message is conditional or harmless to repeat.
type Writer struct {
	js      jetstream.JetStream
	batches atomic.Bool

	mu      sync.Mutex
	waiting []*write
	sending bool
}

type write struct {
	ctx     context.Context
	message *nats.Msg
	ack     *jetstream.PubAck
	err     error
	done    chan struct{}
}

// NewWriter returns a Writer that sends no batches until Suit is called.
func NewWriter(js jetstream.JetStream) *Writer { return &Writer{js: js} }

// GainsByBatches reports whether a stream should take batches. With replicas, the server
// already shares its syncs. Before 2.15 it confuses the fences of different series in a batch.
func GainsByBatches(serverVersion string, replicas int) bool {
	return replicas <= 1 && atLeast(serverVersion, 2, 15)
}

// Suit makes the Writer use batches if the stream, as the server describes it, gains by them.
func (w *Writer) Suit(stream jetstream.StreamConfig) {
	w.batches.Store(stream.AllowAtomicPublish && GainsByBatches(stream.Metadata["_nats.ver"], stream.Replicas))
}

// Write returns once a message is stored. After an error it may be stored all the same.
func (w *Writer) Write(ctx context.Context, message *nats.Msg) (*jetstream.PubAck, error) {
	ctx, cancel := Bound(ctx)
	defer cancel()
	if !w.batches.Load() {
		return w.js.PublishMsg(ctx, message)
	}
	own := &write{ctx: ctx, message: message, done: make(chan struct{})}
	w.mu.Lock()
	if w.waiting = append(w.waiting, own); !w.sending {
		w.sending = true
		go w.drain()
	}
	w.mu.Unlock()
	select {
	case <-own.done:
		return own.ack, own.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (w *Writer) drain() {
	for writes := w.take(); len(writes) > 0; writes = w.take() {
		if len(writes) >= minBatch && w.sendTogether(writes) {
			continue
		}
		var alone sync.WaitGroup
		for _, one := range writes {
			alone.Go(func() {
				one.ack, one.err = w.js.PublishMsg(one.ctx, one.message)
				close(one.done)
			})
		}
		alone.Wait()
	}
}

// take returns the next batch's worth of the writes that are still wanted.
func (w *Writer) take() (writes []*write) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.waiting = slices.DeleteFunc(w.waiting, func(one *write) bool { return one.ctx.Err() != nil })
	count := 0
	for size := 0; count < min(len(w.waiting), maxBatch) && size < maxBatchSize; count++ {
		size += len(w.waiting[count].message.Data)
	}
	writes = slices.Clone(w.waiting[:count])
	w.waiting, w.sending = slices.Delete(w.waiting, 0, count), count > 0
	return writes
}

// sendTogether reports whether the writes are known to be stored.
func (w *Writer) sendTogether(writes []*write) bool {
	id, last := rand.Text(), len(writes)-1
	part := func(i int) *nats.Msg {
		header := nats.Header{"Nats-Batch-Id": {id}, "Nats-Batch-Sequence": {strconv.Itoa(i + 1)}}
		maps.Copy(header, writes[i].message.Header)
		return &nats.Msg{Subject: writes[i].message.Subject, Header: header, Data: writes[i].message.Data}
	}
	for i := range last {
		if w.js.Conn().PublishMsg(part(i)) != nil {
			return false
		}
	}
	commit := part(last)
	commit.Header.Set("Nats-Batch-Commit", "1")
	reply, err := w.js.Conn().RequestMsgWithContext(writes[last].ctx, commit)
	var ack struct {
		Seq   uint64
		Count int
	}
	if err != nil || json.Unmarshal(reply.Data, &ack) != nil || ack.Count != len(writes) {
		return false
	}
	for i, one := range writes { // nothing comes between the messages of a batch
		one.ack = &jetstream.PubAck{Sequence: ack.Seq - uint64(last-i)}
		close(one.done)
	}
	return true
}
