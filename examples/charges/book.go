package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"

	"github.com/tailwatch/tailwatch/events"
)

// book stands for a database: what matters is that a series' seq and its charge
// are stored together.
type book struct {
	path    string
	entries map[string]entry
}

type entry struct {
	Seq    uint64          `json:"seq"`
	Latest *events.Capital `json:"latest,omitempty"`
}

func openBook(path string) (*book, error) {
	b := &book{path, map[string]entry{}}
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return b, nil
	} else if err != nil {
		return nil, err
	}
	return b, json.Unmarshal(content, &b.entries)
}

// enter stores the next event of a series, and passes over one that it has seen.
func (b *book) enter(event events.Event) (isNew bool, err error) {
	header := event.Header()
	e := b.entries[header.Series]
	if header.Seq <= e.Seq {
		return false, nil
	}
	if header.Seq != e.Seq+1 {
		return false, fmt.Errorf("%q: events %d to %d are missing", header.Series, e.Seq+1, header.Seq-1)
	}
	e.Seq = header.Seq
	if c, ok := event.Data.(*events.Capital); ok {
		if err := check(c); err != nil {
			return false, fmt.Errorf("event %s: %w", event.ID, err)
		}
		e.Latest = c // after a correction, the restated charge comes with a later seq
	}
	b.entries[header.Series] = e
	return true, b.save()
}

// check computes a charge again from its terms. A series with no exposure has none.
func check(c *events.Capital) error {
	if c.Charge == nil {
		return nil
	}
	charge := c.SpecificRisk
	for _, term := range c.Terms {
		charge += max(*term.Amount, c.Multiplier**term.AverageAmount)
	}
	if math.Abs(charge-*c.Charge) > 1e-9*math.Abs(charge) {
		return fmt.Errorf("the terms give %g, not %g", charge, *c.Charge)
	}
	return nil
}

func (b *book) save() error {
	content, err := json.MarshalIndent(b.entries, "", "  ")
	if err != nil {
		return err
	}
	if err := os.WriteFile(b.path+".new", content, 0o600); err != nil {
		return err
	}
	return os.Rename(b.path+".new", b.path)
}
