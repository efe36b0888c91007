package engine

import (
	"fmt"
	"slices"

	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/market"
)

// daysPerPage balances the head, which every price rewrites with its open days,
// against the number of keys. Stored pages may have any length.
const daysPerPage = 25

// maxFetched is well above the 52 pages that a correction needs by default.
const maxFetched = 128

// PageID names a page by a hash of its content. Zero names none.
type PageID uint64

// Archive reads what earlier calls of Save returned. Errors pass through the
// engine unchanged.
type Archive interface {
	// Page returns nil if there is no such page.
	Page(id PageID) ([]byte, error)
	// Digest returns nil if there is none. It need not be the latest.
	Digest() ([]byte, error)
}

// page is an immutable run of days. Pages form a chain that ends at the head.
type page = pageOf[day]

type pageOf[Day any] struct {
	Previous PageID `cbor:"1,keyasint"`
	// Birth and Rewrites keep a page that was superseded from ever having its id
	// again, so that it can be removed at any later time.
	Birth    uint64 `cbor:"2,keyasint"`
	Rewrites uint64 `cbor:"3,keyasint"`
	Days     []Day  `cbor:"4,keyasint"`
	// Tally is the state after the last of Days.
	Tally tally `cbor:"5,keyasint"`
}

// pageEntry finds a page by date.
type pageEntry struct {
	_    struct{} `cbor:",toarray"`
	ID   PageID
	Last market.Date
	Days int
}

func entryOf(p *page, id PageID) pageEntry {
	return pageEntry{ID: id, Last: p.Days[len(p.Days)-1].Quote.Date, Days: len(p.Days)}
}

// history is a series' sealed pages, stored or waiting to be.
type history struct {
	archive Archive
	index   []pageEntry
	// lookback is how many returns the models need; 0 is all.
	lookback int

	// What the next Save returns.
	unsaved    map[PageID][]byte
	superseded []PageID
	// digestReturns are the returns up to the end of the last page, held only
	// while the stored digest is out of date.
	digestReturns []float64
	digestStale   bool

	// fetched holds the pages read since the last Save, so that a run of
	// corrections asks the archive for each only once.
	fetched map[PageID][]byte
	// The page last read, since a file fed again asks for the same one many times.
	recentID PageID
	recent   *page
}

func (h *history) lastID() PageID {
	if len(h.index) == 0 {
		return 0
	}
	return h.index[len(h.index)-1].ID
}

// read returns a page that the caller must not change.
func (h *history) read(id PageID) (*page, error) {
	if h.recent != nil && h.recentID == id {
		return h.recent, nil
	}
	data, err := h.fetch(id)
	if err != nil {
		return nil, err
	}
	p := new(page)
	switch {
	case data == nil:
		return nil, fmt.Errorf("%w: page %016x is missing", ErrDamaged, id)
	case PageID(codec.Hash(data)) != id, codec.Decode(data, p) != nil, len(p.Days) == 0:
		return nil, fmt.Errorf("%w: page %016x is not the page that was stored", ErrDamaged, id)
	}
	h.recentID, h.recent = id, p
	return p, nil
}

func (h *history) fetch(id PageID) ([]byte, error) {
	if data, ok := h.unsaved[id]; ok {
		return data, nil
	}
	if data, ok := h.fetched[id]; ok {
		return data, nil
	}
	data, err := h.archive.Page(id)
	if err != nil {
		return nil, err
	}
	if h.fetched == nil || len(h.fetched) == maxFetched {
		h.fetched = map[PageID][]byte{}
	}
	h.fetched[id] = data
	return data, nil
}

// add appends an encoded page, whose entry lacks only its ID.
func (h *history) add(data []byte, entry pageEntry, returns []float64) {
	entry.ID = PageID(codec.Hash(data))
	if h.unsaved == nil {
		h.unsaved = map[PageID][]byte{}
	}
	h.unsaved[entry.ID] = data
	h.index = append(h.index, entry)
	h.digestReturns, h.digestStale = append(h.digestReturns[:0], returns...), true
}

// truncate keeps the first pages, whose trailing returns are given.
func (h *history) truncate(pages int, returns []float64) {
	if pages == len(h.index) {
		return
	}
	for _, entry := range h.index[pages:] {
		if _, unsaved := h.unsaved[entry.ID]; unsaved {
			delete(h.unsaved, entry.ID)
		} else {
			h.superseded = append(h.superseded, entry.ID)
		}
	}
	h.index = h.index[:pages]
	h.digestReturns, h.digestStale = slices.Clone(returns), true
}

// collectReturns is returnsBefore from the pages themselves.
func (h *history) collectReturns(page int) ([]float64, error) {
	var returns []float64
	for i := page - 1; i >= 0 && (h.lookback == 0 || len(returns) < h.lookback); i-- {
		p, err := h.read(h.index[i].ID)
		if err != nil {
			return nil, err
		}
		for _, d := range slices.Backward(p.Days) {
			if d.Return != nil {
				returns = append(returns, *d.Return)
			}
		}
	}
	slices.Reverse(returns)
	return returns, nil
}
