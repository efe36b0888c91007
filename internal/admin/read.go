package admin

import (
	"context"
	"errors"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/store"
)

// stored is one series as read from the bucket.
type stored struct {
	name     string
	head     store.Head
	revision uint64
	// pages, oldest first, and their contents.
	ids    []engine.PageID
	pages  pages
	parked []store.Record
	// unreadable says what is wrong with the head or a page, and lotsUnreadable
	// with the parked records.
	unreadable, lotsUnreadable error
}

// pages is an engine.Archive in memory.
type pages map[engine.PageID][]byte

func (p pages) Page(id engine.PageID) ([]byte, error) { return p[id], nil }
func (p pages) Digest() ([]byte, error)               { return nil, nil }

// copying keeps each page that is read through it.
type copying struct {
	engine.Archive
	copies pages
}

func (c copying) Page(id engine.PageID) (page []byte, err error) {
	c.copies[id], err = c.Archive.Page(id)
	return c.copies[id], err
}

// readHead reads all of a series but its pages. Parked records are read first,
// so that one taken up meanwhile is in the head.
func (s *State) readHead(ctx context.Context, name string, hasParked bool) (*stored, error) {
	series := &stored{name: name, pages: pages{}}
	if hasParked {
		lots, err := s.store.Parked(ctx, name)
		if series.lotsUnreadable = err; err != nil && !store.IsUnreadable(err) {
			return nil, err
		}
		for _, lot := range lots {
			series.parked = append(series.parked, lot.Records...)
		}
	}
	head, revision, err := s.store.Head(ctx, name)
	if series.revision, series.unreadable = revision, err; err == nil {
		series.head = head
	} else if !store.IsUnreadable(err) {
		return nil, err
	}
	return series, nil
}

// readWhole reads a series with its pages. A correction may remove pages while
// they are read, so they count as damaged only under a head that has not moved.
func (s *State) readWhole(ctx context.Context, name string, hasParked bool) (*stored, error) {
	for failedAt := uint64(0); ; {
		series, err := s.readHead(ctx, name, hasParked)
		if err != nil || series.head.Engine == nil {
			return series, err
		}
		series.ids, err = engine.PagesOf(series.head.Engine, copying{s.store.Archive(ctx, name), series.pages})
		switch {
		case !store.IsUnreadable(err):
			return series, err
		case series.revision == failedAt:
			series.unreadable = err
			return series, nil
		}
		failedAt = series.revision
	}
}

// inspect opens a series that readWhole has read. It is nil for a deleted one,
// and for one that turns out to be unreadable.
func (s *State) inspect(series *stored) *engine.Series {
	if series.unreadable != nil || series.head.Engine == nil {
		return nil
	}
	opened, err := engine.Inspect(series.head.Engine, s.config.For(series.name), series.pages)
	if series.unreadable = err; err != nil {
		return nil
	}
	return opened
}

func (s *stored) problem() error { return errors.Join(s.unreadable, s.lotsUnreadable) }
