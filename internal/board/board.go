// Package board is what the dashboard and the API read: every series' summary and
// the latest alerts, kept in memory from NATS, and any series' history on demand.
// It shares nothing with the monitor's own work, so any replica can answer.
package board

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/state"
)

// Why a question has no answer.
var (
	ErrNotFound    = errors.New("there is no such series")
	ErrUnavailable = errors.New("the state cannot be read now")
)

const (
	// cachedHistories are a few megabytes each.
	cachedHistories = 16
	// refreshEvery is how often stopped series are looked for, and a lost NATS is tried again.
	refreshEvery = 2 * time.Second
)

// Board is safe for concurrent use.
type Board struct {
	config    *config.Config
	js        jetstream.JetStream
	denials   *natsconn.Denials
	store     *store.Store
	histories *lru.Cache[string, *Series]

	mu   sync.RWMutex
	rows map[string]*entry
	// stopped holds the series with parked prices.
	stopped    map[string][]int
	violations []Violation
	alerts     []Event
	// version rises with every change.
	version uint64
	trouble error
}

// New returns a Board that knows nothing until Run is called.
func New(js jetstream.JetStream, cfg *config.Config) *Board {
	histories, _ := lru.New[string, *Series](cachedHistories) // the size is positive
	return &Board{
		config: cfg, js: js, store: store.New(state.New(js, cfg.NATS.Bucket)), histories: histories,
		denials: natsconn.HearDenials(js.Conn()), trouble: errors.New("the monitor is starting"),
	}
}

// Run follows NATS until ctx ends.
func (b *Board) Run(ctx context.Context) {
	for pause := 20 * time.Millisecond; ; pause = min(2*pause, refreshEvery) {
		err := b.denials.Guard(ctx, b.follow)
		b.change(func() { b.trouble = err })
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
	}
}

// follow reads everything afresh, and keeps it current until NATS fails it.
func (b *Board) follow(ctx context.Context) error {
	var following sync.WaitGroup
	defer following.Wait()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)

	rows := map[string]*entry{}
	if err := b.store.Watch(ctx, func(name string, summary *store.Summary) { b.see(rows, name, summary) }); err != nil {
		return err
	}
	next, err := b.recall(ctx)
	if err != nil {
		return err
	}
	following.Go(func() { stop(b.listen(ctx, next)) })
	for first := true; ; first = false {
		stopped, err := b.store.ParkedSeries(ctx)
		if err != nil {
			return err
		}
		if first || !sameKeys(stopped, b.stopped) {
			b.change(func() { b.rows, b.stopped, b.trouble = rows, stopped, nil })
		}
		select {
		case <-time.After(refreshEvery):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func sameKeys(a, b map[string][]int) bool {
	for key := range a {
		if b[key] == nil {
			return false
		}
	}
	return len(a) == len(b)
}

func (b *Board) change(apply func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.version++
	apply()
}

// Version changes whenever the overview may have, or with a name, that series.
func (b *Board) Version(series string) uint64 {
	b.mu.RLock()
	defer b.mu.RUnlock()
	if e := b.rows[series]; e != nil && b.trouble == nil {
		return e.version
	}
	return b.version
}

// available needs the lock held. What cannot be kept current is not shown as if it were.
func (b *Board) available() error {
	if b.trouble != nil {
		return fmt.Errorf("%w: %w", ErrUnavailable, b.trouble)
	}
	return nil
}
