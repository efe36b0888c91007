package engine

import (
	"fmt"

	"github.com/tailwatch/tailwatch/internal/codec"
)

// head is the part of a series that every price rewrites.
type head struct {
	Plan  plan    `cbor:"1,keyasint"`
	Sides sideSet `cbor:"2,keyasint"`
	Tally tally   `cbor:"3,keyasint"`
	// Open holds the days after LastPage, encoded: that halves their size, and spares each Save the work.
	Open     []codec.Raw `cbor:"4,keyasint"`
	LastPage PageID      `cbor:"5,keyasint"`
	Birth    uint64      `cbor:"6,keyasint"`
	Rewrites uint64      `cbor:"7,keyasint"`
	// Name seeds the series' simulations.
	Name string `cbor:"8,keyasint,omitempty"`
	// Desk is set if the first message was a desk's. Levels has all that it has
	// reported, and Waiting its dates after the last one judged.
	Desk    bool      `cbor:"9,keyasint,omitempty"`
	Levels  []float64 `cbor:"10,keyasint,omitempty"`
	Waiting []waiting `cbor:"11,keyasint,omitempty"`

	// Pricing is that of the settings at the last Save, for readers who have none.
	Pricing pricing `cbor:"17,keyasint,omitzero"`

	// The rest is about what was published, so a correction does not rewind it.

	// Live is unset while the series is being backfilled.
	Live bool `cbor:"12,keyasint"`
	// Lights holds the last zone published, by model and side.
	Lights          map[string]light `cbor:"13,keyasint,omitempty"`
	OverLimit       bool             `cbor:"14,keyasint,omitempty"`
	Ineligible      bool             `cbor:"15,keyasint,omitempty"`
	AttributionZone string           `cbor:"16,keyasint,omitempty"`
}

// pricing is the part of Settings that turns results into a charge, and rebuilds nothing.
type pricing struct {
	Multipliers  []float64 `cbor:"1,keyasint,omitempty"`
	SpecificRisk float64   `cbor:"2,keyasint,omitempty"`
	Currency     string    `cbor:"3,keyasint,omitempty"`
}

// Snapshot is what to store for a series. Pages must be stored before Head, and
// Superseded may be removed only after it.
type Snapshot struct {
	Head  []byte
	Pages map[PageID][]byte
	// Digest is nil if the stored one still holds.
	Digest     []byte
	Superseded []PageID
	Summary    Summary
}

// Save returns what has changed since the last Save. Once it is called, the
// Archive must hold the pages returned, or the Series must be dropped.
func (s *Series) Save() Snapshot {
	h, stored := &s.history, s.head
	stored.Tally, stored.LastPage = s.storedTally(), h.lastID()
	stored.Pricing = pricing{s.settings.Capital.Multipliers, s.settings.Capital.SpecificRisk, s.settings.Currency}
	snapshot := Snapshot{Head: codec.Encode(stored), Pages: h.unsaved, Superseded: h.superseded, Summary: s.summary()}
	if h.digestStale {
		snapshot.Digest = codec.Encode(digest{Index: h.index, Returns: h.digestReturns})
	}
	*h = history{archive: h.archive, index: h.index, lookback: h.lookback}
	return snapshot
}

func (s *Series) storedTally() tally {
	t := s.head.Tally
	t.Models = s.panel.AppendState(nil)
	return t
}

// Open continues a series from the Head of its last Snapshot. If that was built
// under other settings, Open rebuilds it, and reports what changed.
func Open(data []byte, settings Settings, archive Archive) (s *Series, rebuilt []Finding, err error) {
	s = &Series{settings: settings, history: history{archive: archive}}
	if err := codec.Decode(data, &s.head); err != nil {
		return nil, nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	if s.head.Plan.fingerprint() != settings.Fingerprint() {
		if err := s.head.check(); err != nil {
			return nil, nil, err
		}
		s.adopt()
		if _, err := s.history.open(s.head.LastPage); err != nil {
			return nil, nil, err
		}
		rebuilt, err = s.reconfigure()
		return s, rebuilt, err
	}
	return s, nil, s.restore()
}

// restore brings the models to where the head left them.
func (s *Series) restore() error {
	stored := s.head.Tally
	if err := s.head.check(); err != nil {
		return err
	}
	s.head.Plan = s.settings.plan() // equal, and shared with other series
	if err := s.start(s.head.Sides); err != nil {
		return err
	}
	returns, err := s.history.open(s.head.LastPage)
	if err != nil {
		return err
	}
	open, err := decodeEach[struct {
		Return *float64 `cbor:"2,keyasint"`
	}](s.head.Open)
	if err != nil {
		return err
	}
	for _, d := range open {
		if d.Return != nil {
			returns = append(returns, *d.Return)
		}
	}
	return s.resume(stored, returns)
}

// resume puts a started series at a stored tally.
func (s *Series) resume(t tally, returns []float64) error {
	if err := s.panel.Restore(t.Models, returns); err != nil {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	if err := s.checkTally(t); err != nil {
		return err
	}
	t.Models = nil
	s.head.Tally = t
	return nil
}

// PagesOf reads and checks all the pages of a stored series, and returns their
// ids, oldest first.
func PagesOf(data []byte, archive Archive) ([]PageID, error) {
	var stored head
	if err := codec.Decode(data, &stored); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	h := history{archive: archive}
	if err := h.walk(stored.LastPage); err != nil {
		return nil, err
	}
	ids := make([]PageID, 0, len(h.index))
	for _, entry := range h.index {
		ids = append(ids, entry.ID)
	}
	return ids, nil
}
