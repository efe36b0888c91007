package board

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/market"
)

// Series is one series as it was stored at one moment.
type Series struct {
	Row
	Settings engine.Settings
	// Forecast and Capital are nil until the series has one.
	Forecast *events.Forecast
	Capital  *events.Capital
	engine.History

	entry    *entry
	revision uint64
}

// Series reads a series, or takes it from the cache if its head has not moved.
func (b *Board) Series(ctx context.Context, name string, now time.Time) (Series, error) {
	series, err := b.read(ctx, name)
	if store.IsUnreadable(err) { // a correction may have replaced pages meanwhile
		series, err = b.read(ctx, name)
	}
	switch {
	case store.IsUnreadable(err):
		return Series{}, fmt.Errorf("%w: %q is stopped, and `monitor state show` says more: %w", ErrUnavailable, name, err)
	case err != nil:
		return Series{}, fmt.Errorf("%w: %w", ErrUnavailable, err)
	case series == nil:
		return Series{}, fmt.Errorf("%w as %q", ErrNotFound, name)
	}
	b.mu.RLock()
	defer b.mu.RUnlock()
	current := *series
	current.Row = b.row(series.entry, now)
	return current, nil
}

func (b *Board) read(ctx context.Context, name string) (*Series, error) {
	head, revision, err := b.store.Head(ctx, name)
	if err != nil || head.Engine == nil {
		return nil, err
	}
	if cached, ok := b.histories.Get(name); ok && cached.revision == revision {
		return cached, nil
	}
	opened, err := engine.Inspect(head.Engine, b.config.For(name), b.store.Archive(ctx, name))
	if err != nil {
		return nil, err
	}
	series := &Series{Settings: opened.Settings(), entry: b.newEntry(name, head.Standing), revision: revision}
	series.Forecast, series.Capital = opened.Latest()
	if series.History, err = opened.History(); err != nil {
		return nil, err
	}
	b.histories.Add(name, series)
	return series, nil
}

// Between keeps the days from one date to another; nil leaves that end open.
func (s Series) Between(from, to *market.Date) Series {
	place := func(date market.Date) int {
		i, _ := slices.BinarySearchFunc(s.History.Days, date, func(d engine.HistoryDay, date market.Date) int { return cmp.Compare(d.Date, date) })
		return i
	}
	if to != nil {
		s.History.Days = s.History.Days[:place(*to+1)]
	}
	if from != nil {
		s.History.Days = s.History.Days[place(*from):]
	}
	return s
}
