package admin

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/store"
)

// rewinds says from where Kafka must be read again for an export to miss nothing.
type rewinds struct {
	positions map[int]consumers.Position
	// moved is set if the bucket has taken records since the export.
	moved bool
}

func rewindsTo(exported map[int]consumers.Position, progress map[int]store.Progress) rewinds {
	r := rewinds{positions: map[int]consumers.Position{}}
	maps.Copy(r.positions, exported)
	if !sharePast(exported, progress) {
		return r
	}
	for partition, p := range progress {
		then, now := exported[partition], p.Position
		r.moved = r.moved || now.Log != then.Log || now.Next > then.Next
		if now.Log != then.Log && now.Log != 0 { // all of this log came after the export
			r.positions[partition] = consumers.Position{Log: now.Log, Anchor: now.Anchor}
		}
	}
	return r
}

// sharePast reports whether the bucket has read a log that the export has.
func sharePast(exported map[int]consumers.Position, progress map[int]store.Progress) bool {
	for partition, then := range exported {
		if slices.ContainsFunc(progress[partition].Reached, func(m store.Mark) bool { return m.Log == then.Log }) {
			return true
		}
	}
	return false
}

// rewinding holds with Replace even if no head changes, which is the cure for a
// rewind that a monitor undid.
func (im *importer) rewinding() bool { return !im.running && (len(im.revisions) > 0 || im.Replace) }

func (im *importer) rewind(ctx context.Context) error {
	if !im.rewinding() {
		return nil
	}
	for partition, position := range im.rewinds.positions {
		if err := im.store.Rewind(ctx, partition, position); err != nil {
			return err
		}
	}
	return nil
}

// checkStillAlone catches a monitor that started during the import. It may have
// read past prices while their series still had the heads from before.
func (im *importer) checkStillAlone(ctx context.Context) error {
	if !im.rewinding() {
		return nil
	}
	running, err := im.monitorsRun(ctx)
	if running {
		return errors.New("a monitor started during the import, and may skip prices that came after the export: stop the monitors, and import again with --replace")
	}
	return err
}
