package natsconn

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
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

// errRefused means that no message of a batch is stored, or ever will be.
var errRefused = errors.New("the batch was refused")

// Writer stores messages in one stream. Those that wait at the same time share an
// atomic batch, and so a sync of the disk. Each keeps its own conditions, and if a
// batch is refused, each is sent again alone: the outcome is as if there were no batches.
// One that may be stored is not sent again, since its messages would conflict with themselves.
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
// It must keep two messages of a subject: the server may erase those that a batch pushes out
// before it syncs the batch, and a power failure would then leave neither the old nor the new.
func (w *Writer) Suit(stream jetstream.StreamConfig) {
	w.batches.Store(stream.AllowAtomicPublish && stream.MaxMsgsPerSubject != 1 && GainsByBatches(stream.Metadata["_nats.ver"], stream.Replicas))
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
		if len(writes) < minBatch {
			w.sendAlone(writes)
		} else if last, err := w.sendTogether(writes); errors.Is(err, errRefused) {
			w.sendAlone(writes)
		} else {
			answer(writes, last, err)
		}
	}
}

func (w *Writer) sendAlone(writes []*write) {
	var sending sync.WaitGroup
	for _, one := range writes {
		sending.Go(func() {
			one.ack, one.err = w.js.PublishMsg(one.ctx, one.message)
			close(one.done)
		})
	}
	sending.Wait()
}

// answer counts back from the last sequence, since nothing comes between the messages of a batch.
func answer(batch []*write, last uint64, err error) {
	for i, one := range batch {
		if one.err = err; errors.Is(err, context.Canceled) {
			one.err = one.ctx.Err() // which may be a deadline
		} else if err == nil {
			one.ack = &jetstream.PubAck{Sequence: last - uint64(len(batch)-1-i)}
		}
		close(one.done)
	}
}

// take returns the next batch's worth of the writes that are still wanted.
func (w *Writer) take() (writes []*write) {
	w.mu.Lock()
	defer w.mu.Unlock()
	// The server checks fences against the stream as it was before the batch, and
	// would let two messages through the same one.
	fences, size := map[string]bool{}, 0
	w.waiting = slices.DeleteFunc(w.waiting, func(one *write) bool {
		if one.ctx.Err() != nil {
			return true
		}
		fence := one.message.Header.Get(jetstream.ExpectedLastSubjSeqSubjHeader)
		if len(writes) == maxBatch || size >= maxBatchSize || fence != "" && fences[fence] {
			return false
		}
		writes, size, fences[fence] = append(writes, one), size+len(one.message.Data), true
		return true
	})
	w.sending = len(writes) > 0
	return writes
}

// sendTogether returns the sequence of the last write, or errRefused if none is stored.
func (w *Writer) sendTogether(writes []*write) (uint64, error) {
	id, last := rand.Text(), len(writes)-1
	part := func(i int) *nats.Msg {
		header := nats.Header{"Nats-Batch-Id": {id}, "Nats-Batch-Sequence": {strconv.Itoa(i + 1)}}
		maps.Copy(header, writes[i].message.Header)
		return &nats.Msg{Subject: writes[i].message.Subject, Header: header, Data: writes[i].message.Data}
	}
	for i := range last {
		if w.js.Conn().PublishMsg(part(i)) != nil {
			return 0, errRefused
		}
	}
	commit := part(last)
	commit.Header.Set("Nats-Batch-Commit", "1")
	reply, err := w.js.Conn().RequestMsgWithContext(whileWanted(writes), commit)
	switch {
	case errors.Is(err, nats.ErrMaxPayload) || errors.Is(err, nats.ErrNoResponders):
		return 0, errRefused
	case err != nil:
		return 0, err
	}
	return readBatchAck(reply.Data, len(writes))
}

// whileWanted ends once every write has been answered or given up.
func whileWanted(writes []*write) context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		defer cancel()
		for _, one := range writes {
			<-one.ctx.Done()
		}
	}()
	return ctx
}

func readBatchAck(reply []byte, count int) (uint64, error) {
	var ack struct {
		Error *jetstream.APIError
		Seq   uint64
		Count int
	}
	switch err := json.Unmarshal(reply, &ack); {
	case err != nil || ack.Error == nil && ack.Count != count:
		return 0, jetstream.ErrInvalidJSAck
	case ack.Error == nil:
		return ack.Seq, nil
	case hasCode(ack.Error, accountExceeded, serverExceeded): // these can strike in the middle of a commit
		return 0, ack.Error
	}
	return 0, errRefused
}
