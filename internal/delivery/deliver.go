package delivery

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/state"
)

// maxConflicts bounds the races that one series may lose in a row before the
// whole batch is tried again later.
const maxConflicts = 12

// deliver takes one series through the commit sequence. With no inputs it only
// finishes what is outstanding.
func (c *Courier) deliver(ctx context.Context, name string, inputs []input) error {
	if len(inputs) == 0 {
		if stopped, err := c.stillStopped(ctx, name); stopped || err != nil {
			return err
		}
	}
	return c.outlastConflicts(ctx, func() error {
		s, cached := c.cache.Get(name)
		if !cached {
			s = &series{Courier: c, name: name}
		}
		err := s.run(ctx, inputs)
		if err == nil {
			c.cache.Add(name, s)
			c.resumed(name)
			return nil
		}
		c.cache.Remove(name) // it may be ahead of the bucket, or behind it
		if store.IsUnreadable(err) {
			return c.stopUnlessStale(ctx, s, inputs, err)
		}
		return err
	})
}

// outlastConflicts repeats an attempt that loses a race with another writer.
func (c *Courier) outlastConflicts(ctx context.Context, attempt func() error) error {
	for conflicts := 0; ; conflicts++ {
		err := attempt()
		if !errors.Is(err, state.ErrConflict) && !errors.Is(err, alerts.ErrFenced) || conflicts == maxConflicts {
			return err
		}
		c.Metrics.Conflicts.Inc()
		select { // the first retry is at once; later ones let the other writer finish
		case <-time.After(rand.N(time.Duration(conflicts*conflicts)*time.Millisecond + 1)):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// stopUnlessStale stops a series, unless another writer has replaced the head
// that it was working from, and may have removed that head's pages.
func (c *Courier) stopUnlessStale(ctx context.Context, s *series, inputs []input, cause error) error {
	_, revision, err := c.Store.Head(ctx, s.name)
	switch {
	case err != nil && !store.IsUnreadable(err):
		return err
	case revision != s.revision:
		return state.ErrConflict
	}
	return c.stop(ctx, s, inputs, cause)
}
