package admin

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/state"
)

// importedFingerprint marks a bucket as in use, under no monitor's configuration.
const importedFingerprint = "imported"

// ImportOptions say what to import.
type ImportOptions struct {
	// Series picks some series; none picks all.
	Series []string
	// Replace allows a readable series to be overwritten.
	Replace bool
}

// Imported says what an import did.
type Imported struct {
	Written, Unchanged int
	// Behind counts the series written that may have gone on since the export.
	Behind int
	// DamagedLots counts the runs of parked prices that could not be kept.
	DamagedLots int
	// Lacking counts the series whose history was unreadable when they were exported.
	Lacking int
}

// importer checks a whole export against the bucket, and only then writes.
type importer struct {
	*State
	ImportOptions
	running bool
	parked  map[string][]int
	rewinds rewinds

	mu     sync.Mutex
	result Imported
	// revisions holds, for each series to be written, the head that it replaces.
	revisions map[string]uint64
}

// Import restores series from an export. It changes nothing unless the whole
// export is sound and all of it may be written, and can safely be run again.
func (s *State) Import(ctx context.Context, export io.ReadSeeker, options ImportOptions) (result Imported, err error) {
	im := &importer{State: s, ImportOptions: options, revisions: map[string]uint64{}}
	first, err := im.check(export)
	if err != nil {
		return result, err
	}
	if err := s.bucket.Ensure(ctx, s.config.NATS.Replicas); err != nil {
		return result, err
	}
	if im.running, err = s.monitorsRun(ctx); err != nil {
		return result, err
	}
	if im.parked, err = s.store.ParkedSeries(ctx); err != nil {
		return result, err
	}
	progress, err := s.store.AllProgress(ctx)
	if err != nil {
		return result, err
	}
	im.rewinds = rewindsTo(first.Positions, progress)
	if err := im.eachSeries(ctx, export, im.plan); err != nil {
		return result, err
	}
	// Before any head goes back, so that a crash in between skips no price.
	if err := im.rewind(ctx); err != nil {
		return im.result, err
	}
	if err := im.eachSeries(ctx, export, im.write); err != nil {
		return im.result, err
	}
	if err := im.checkStillAlone(ctx); err != nil {
		return im.result, err
	}
	// Last, since until then a monitor refuses a new bucket beside an old stream.
	return im.result, s.markInUse(ctx)
}

func (im *importer) check(export io.Reader) (opening, error) {
	var names []string
	first, err := readExport(export, func(series *stored) error {
		names = append(names, series.name)
		if len(im.Series) > 0 && !slices.Contains(im.Series, series.name) {
			return nil
		}
		if im.inspect(series); series.unreadable != nil {
			return refusef("its %q cannot be read by this release (%w): use another export, or name the other series", series.name, series.unreadable)
		}
		return nil
	})
	if err == nil {
		slices.Sort(names)
		im.Series, err = among(im.Series, names, "the export")
	}
	return first, err
}

func (im *importer) eachSeries(ctx context.Context, export io.ReadSeeker, step func(context.Context, *stored) error) error {
	if _, err := export.Seek(0, io.SeekStart); err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(seriesInFlight)
	_, err := readExport(export, func(series *stored) error {
		if _, picked := slices.BinarySearch(im.Series, series.name); picked || len(im.Series) == 0 {
			group.Go(func() error { return step(ctx, series) })
		}
		return ctx.Err()
	})
	if failed := group.Wait(); failed != nil {
		return failed
	}
	return err
}

// plan decides whether a series is written, left alone or refused.
func (im *importer) plan(ctx context.Context, series *stored) error {
	if im.running && len(series.parked) > 0 && im.parked[series.name] == nil {
		return refusef("the export has parked prices of %q, which running monitors would not notice: stop them, and import again", series.name)
	}
	if series.revision == 0 { // it has nothing but parked prices
		im.mu.Lock()
		defer im.mu.Unlock()
		im.result.Lacking++
		return nil
	}
	present, err := im.readWhole(ctx, series.name, im.parked[series.name] != nil)
	if err != nil {
		return err
	}
	im.inspect(present)
	last, err := im.lastEvent(ctx, series.name)
	if err != nil {
		return err
	}
	// A backfill leaves no event, so with the marks gone any record since may have been this series'.
	behind := last.Seq > series.head.Seq || present.lotsUnreadable != nil || len(present.head.Marks) == 0 && im.rewinds.moved ||
		slices.ContainsFunc(present.head.Marks, func(m store.Mark) bool { return !series.head.Marks.Covers(m) })

	im.mu.Lock()
	defer im.mu.Unlock()
	switch {
	case present.holds(series):
		if series.head.Engine != nil {
			im.result.Unchanged++
		}
		return nil
	case !im.Replace && (present.problem() == nil && present.head.Engine != nil || errors.Is(present.problem(), state.ErrNewerFormat)):
		return refusef("the bucket holds another state of %q: add --replace to overwrite it, or name the series to import", series.name)
	case behind && im.running:
		return refusef("%q may have had prices since the export, and monitors are running: stop them and import again, so that they read those prices from Kafka when they start", series.name)
	case behind && series.head.Engine != nil:
		im.result.Behind++
	}
	im.revisions[series.name] = present.revision
	return nil
}

// holds reports whether importing a series would change nothing that matters.
func (s *stored) holds(other *stored) bool {
	return s.problem() == nil && s.revision != 0 && s.head.Seq == other.head.Seq && bytes.Equal(s.head.Engine, other.head.Engine)
}

func (im *importer) write(ctx context.Context, series *stored) error {
	revision, planned := im.revisions[series.name]
	if err := im.store.Park(ctx, series.name, series.parked); err != nil || !planned {
		return err
	}
	damagedLots, err := 0, im.replace(ctx, series, revision)
	if err == nil && im.parked[series.name] != nil {
		damagedLots, err = im.store.RemoveDamagedLots(ctx, series.name)
	}
	im.mu.Lock()
	defer im.mu.Unlock()
	if im.result.DamagedLots += damagedLots; err == nil && series.head.Engine != nil {
		im.result.Written++
	}
	return err
}

func (im *importer) replace(ctx context.Context, series *stored, revision uint64) (err error) {
	var former []engine.PageID
	// A running monitor could make one of them again at once; left, they only take space.
	if revision != 0 && !im.running {
		if former, err = im.store.PageIDs(ctx, series.name); err != nil {
			return err
		}
	}
	if err := im.store.PutPages(ctx, series.name, engine.Snapshot{Pages: series.pages}); err != nil {
		return err
	}
	series.head.Config = 0 // revisions mean nothing in another bucket
	_, err = im.store.SwapHead(ctx, series.name, &series.head, revision)
	if errors.Is(err, state.ErrConflict) {
		return fmt.Errorf("a monitor changed %q during the import: stop the monitors, and import again with --replace", series.name)
	}
	if err != nil {
		return err
	}
	return im.store.RemovePages(ctx, series.name, slices.DeleteFunc(former, func(id engine.PageID) bool { return series.pages[id] != nil }))
}

func (s *State) markInUse(ctx context.Context) error {
	registration, err := s.store.Registration(ctx)
	if err == nil && registration.Fingerprint == "" {
		_, err = s.store.Register(ctx, registration, importedFingerprint)
	}
	if store.IsUnreadable(err) || errors.Is(err, state.ErrConflict) { // a monitor's business
		return nil
	}
	return err
}
