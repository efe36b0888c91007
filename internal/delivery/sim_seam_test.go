package delivery

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/state"
)

var errInjected = errors.New("injected fault")

// call is a monitor's request to NATS, which waits for the world to decide its fate.
type call struct {
	by  *monitor
	ctx context.Context
	// step is the kind of call, and key tells it from the others that wait.
	step, key string
	writes    bool
	effect    func(context.Context) error
	answers   chan answer
}

// answer is the effect's own result, or else a failure that hides it.
type answer struct{ result, failure error }

func (c *call) String() string { return fmt.Sprintf("%s: %s %s", c.by, c.step, c.key) }

// through hands a call to the world, and waits.
func through[T any](ctx context.Context, m *monitor, c call, effect func(context.Context) (T, error)) (T, error) {
	var result, none T
	c.by, c.ctx, c.answers = m, ctx, make(chan answer, 1)
	c.effect = func(ctx context.Context) (err error) {
		result, err = effect(ctx)
		return err
	}
	m.world.submit(&c)
	answer := <-c.answers
	if answer.failure != nil {
		return none, answer.failure
	}
	return result, answer.result
}

var recordKinds = map[byte]string{'h': "head", 'p': "page", 'd': "digest", 'q': "lot", 'r': "progress", 'c': "registration"}

func seriesOfKey(key string) string { return append(strings.Split(key, "."), "")[1] }

// seam is a monitor's store.Bucket and Stream.
type seam struct{ *monitor }

func (s seam) Get(ctx context.Context, key string) (state.Record, error) {
	return through(ctx, s.monitor, call{step: "read " + recordKinds[key[0]], key: key}, func(ctx context.Context) (state.Record, error) {
		return s.world.bucket.Get(ctx, key)
	})
}

func (s seam) Keys(ctx context.Context, filter string) ([]string, error) {
	return through(ctx, s.monitor, call{step: "list " + recordKinds[filter[0]] + "s", key: filter}, func(ctx context.Context) ([]string, error) {
		return s.world.bucket.Keys(ctx, filter)
	})
}

func (s seam) Put(ctx context.Context, key string, value []byte) error {
	_, err := through(ctx, s.monitor, call{step: "write " + recordKinds[key[0]], key: key, writes: true}, func(ctx context.Context) (any, error) {
		return nil, s.world.bucket.Put(ctx, key, value)
	})
	return err
}

func (s seam) Remove(ctx context.Context, key string) error {
	_, err := through(ctx, s.monitor, call{step: "remove " + recordKinds[key[0]], key: key, writes: true}, func(ctx context.Context) (any, error) {
		return nil, s.world.bucket.Remove(ctx, key)
	})
	return err
}

func (s seam) Swap(ctx context.Context, key string, value []byte, note string, revision uint64) (uint64, error) {
	step := "write " + recordKinds[key[0]]
	var head store.Head
	if key[0] == 'h' {
		if err := codec.Decode(value, &head); err != nil {
			return 0, err
		}
		if len(head.Outbox) > 0 && head.Witness != nil {
			step += " with outbox and witness"
		} else if len(head.Outbox) > 0 {
			step += " with outbox"
		}
	}
	return through(ctx, s.monitor, call{step: step, key: key, writes: true}, func(ctx context.Context) (uint64, error) {
		next, err := s.world.bucket.Swap(ctx, key, value, note, revision)
		if err == nil && key[0] == 'h' {
			s.world.written(key, note)
			s.world.heads[seriesOfKey(key)] = append(s.world.heads[seriesOfKey(key)], head)
		}
		return next, err
	})
}

// Watch takes its notes from the world, so that the seed decides how far it lags.
func (s seam) Watch(ctx context.Context, filter string, see func(key, note string)) error {
	_, err := through(ctx, s.monitor, call{step: "watch heads", key: filter}, func(context.Context) (any, error) {
		s.see, s.seen = see, 0
		s.catchUpOnNotes()
		return nil, nil
	})
	return err
}

func (s seam) Last(ctx context.Context, series string) (alerts.Last, error) {
	return through(ctx, s.monitor, call{step: "read last event", key: series}, func(ctx context.Context) (alerts.Last, error) {
		return s.world.stream.Last(ctx, series)
	})
}

func (s seam) Publish(ctx context.Context, m alerts.Message, fence uint64) (uint64, error) {
	c := call{step: "publish " + strings.Split(m.Subject, ".")[1], key: fmt.Sprintf("%s:%d", m.Series, m.Seq), writes: true}
	return through(ctx, s.monitor, c, func(ctx context.Context) (uint64, error) {
		next, err := s.world.stream.Publish(ctx, m, fence)
		if err == nil {
			s.world.origins[m.Series] = append(s.world.origins[m.Series], store.ParseOrigin(m.Origin))
		}
		return next, err
	})
}

// headNote is what a watcher sees of one write of a head.
type headNote struct{ key, note string }

func (w *world) written(key, note string) {
	if key[0] == 'h' {
		w.notes = append(w.notes, headNote{key, note})
	}
}

func (w *world) lastNote(key string) (note string) {
	for _, n := range w.notes {
		if n.key == key {
			note = n.note
		}
	}
	return note
}

func (m *monitor) catchUpOnNotes() {
	for ; m.see != nil && m.seen < len(m.world.notes); m.seen++ {
		m.see(m.world.notes[m.seen].key, m.world.notes[m.seen].note)
	}
}
