package service

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/tailwatch/tailwatch/internal/delivery"
	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/internal/secure"
)

const (
	firstPause   = 50 * time.Millisecond
	longestPause = 2 * time.Second
	// logInterval keeps a long outage from flooding the log.
	logInterval = 15 * time.Second
)

// trouble is a reason not to be ready, which is logged as it comes and goes.
type trouble struct {
	log *slog.Logger

	mu     sync.Mutex
	err    error
	logged time.Time
	// mismatch is the one in the error that was logged last, if any.
	mismatch secure.Mismatch
}

func (t *trouble) get() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.err
}

func (t *trouble) set(err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case err == nil && t.err != nil:
		t.log.Info("NATS works again")
	case err != nil && (t.err == nil || isFinal(err) || t.isNewMismatch(err) || time.Since(t.logged) > logInterval):
		t.log.Error("not ready; prices wait in Kafka meanwhile", "reason", err)
		t.logged = time.Now()
		t.mismatch, _ = errors.AsType[secure.Mismatch](err)
	}
	t.err = err
}

func (t *trouble) isNewMismatch(err error) bool {
	mismatch, ok := errors.AsType[secure.Mismatch](err)
	return ok && mismatch != t.mismatch
}

// isFinal reports whether trying again cannot help.
func isFinal(err error) bool {
	return errors.Is(err, delivery.ErrSuperseded) || errors.Is(err, natsconn.ErrUnsuitable) ||
		errors.Is(err, errStateLost) || errors.Is(err, errUnreadableBucket)
}

// outlast repeats an attempt until it succeeds, fails for good, or ctx ends.
func (t *trouble) outlast(ctx context.Context, attempt func() error) error {
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		err := attempt()
		if isFinal(err) || err != nil && ctx.Err() != nil {
			return err
		}
		if t.set(err); err == nil {
			return nil
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
