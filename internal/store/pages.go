package store

import (
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/internal/engine"
)

const (
	// pagesInFlight pipelines the writes of a backfill or a rebuild.
	pagesInFlight = 16
	// maxDigestSize keeps a digest within a NATS message. A series with a larger
	// one is opened from its pages.
	maxDigestSize = 960 << 10
)

func pageKey(series string, id engine.PageID) string {
	return fmt.Sprintf("p.%s.%016x", token(series), id)
}

func digestKey(series string) string { return "d." + token(series) }

// PutPages stores all that must precede a snapshot's head. No write can harm
// another writer: a page's key is its content's hash, and a digest is checked
// before use.
func (s *Store) PutPages(ctx context.Context, series string, snapshot engine.Snapshot) error {
	var writes errgroup.Group
	writes.SetLimit(pagesInFlight)
	for id, page := range snapshot.Pages {
		writes.Go(func() error { return s.bucket.Put(ctx, pageKey(series, id), page) })
	}
	if snapshot.Digest != nil && len(snapshot.Digest) <= maxDigestSize {
		writes.Go(func() error { return s.bucket.Put(ctx, digestKey(series), snapshot.Digest) })
	}
	return writes.Wait()
}

// RemovePages erases pages to which the stored head no longer leads.
func (s *Store) RemovePages(ctx context.Context, series string, ids []engine.PageID) error {
	for _, id := range ids {
		if err := s.bucket.Remove(ctx, pageKey(series, id)); err != nil {
			return err
		}
	}
	return nil
}

// Archive lets the engine, which knows nothing of contexts, read a series' pages.
type Archive struct {
	store  *Store
	series string
	ctx    context.Context
	// unreadable is the last page that was missing or could not be read.
	unreadable engine.PageID
}

// Archive returns a series' archive, which reads under ctx until it is rebound.
func (s *Store) Archive(ctx context.Context, series string) *Archive {
	return &Archive{store: s, series: series, ctx: ctx}
}

// Rebind makes later reads end with another context.
func (a *Archive) Rebind(ctx context.Context) { a.ctx = ctx }

// Page implements engine.Archive.
func (a *Archive) Page(id engine.PageID) ([]byte, error) {
	record, err := a.store.bucket.Get(a.ctx, pageKey(a.series, id))
	if IsUnreadable(err) || err == nil && record.Value == nil {
		a.unreadable = id
	}
	return record.Value, err
}

// Unreadable returns the last page that was missing or could not be read, or 0.
func (a *Archive) Unreadable() engine.PageID { return a.unreadable }

// Digest implements engine.Archive. An unreadable digest counts as none.
func (a *Archive) Digest() ([]byte, error) {
	record, err := a.store.bucket.Get(a.ctx, digestKey(a.series))
	if IsUnreadable(err) {
		return nil, nil
	}
	return record.Value, err
}
