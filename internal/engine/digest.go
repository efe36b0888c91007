package engine

import (
	"slices"

	"github.com/tailwatch/tailwatch/internal/codec"
)

// digest spares Open from reading the chain of pages. It is only a cache: one
// that is missing, or ends at another page than the head does, is made again.
type digest struct {
	Index []pageEntry `cbor:"1,keyasint"`
	// Returns are those that the models need, up to the end of the last page.
	Returns codec.Floats `cbor:"2,keyasint"`
}

// open finds the pages that end at last, and gives their trailing returns.
func (h *history) open(last PageID) ([]float64, error) {
	if last == 0 {
		return nil, nil
	}
	stored, err := h.digestAt(last)
	if err != nil {
		return nil, err
	}
	if stored != nil {
		h.index = stored.Index
		return stored.Returns, nil
	}
	if err := h.walk(last); err != nil {
		return nil, err
	}
	returns, err := h.collectReturns(len(h.index))
	h.digestReturns, h.digestStale = slices.Clone(returns), true
	return returns, err
}

// digestAt returns the stored digest if it ends at a page, or else nil.
func (h *history) digestAt(last PageID) (*digest, error) {
	data, err := h.archive.Digest()
	if err != nil {
		return nil, err
	}
	stored := new(digest)
	if codec.Decode(data, stored) != nil || len(stored.Index) == 0 || stored.Index[len(stored.Index)-1].ID != last {
		stored = nil
	}
	return stored, nil
}

// returnsBefore gives the returns that the models need to resume at a page. Most
// corrections are to the open days, for which the digest spares reading pages.
func (h *history) returnsBefore(page int) ([]float64, error) {
	switch {
	case page == 0 || page < len(h.index):
		return h.collectReturns(page)
	case h.digestStale:
		return slices.Clone(h.digestReturns), nil
	}
	stored, err := h.digestAt(h.lastID())
	switch {
	case err != nil:
		return nil, err
	case stored != nil:
		return stored.Returns, nil
	}
	return h.collectReturns(page)
}

// walk builds the index from the chain itself.
func (h *history) walk(last PageID) error {
	h.index = nil
	for id := last; id != 0; {
		p, err := h.read(id)
		if err != nil {
			return err
		}
		entry := entryOf(p, id)
		if len(h.index) > 0 && entry.Last >= h.index[len(h.index)-1].Last { // so no chain can loop
			return damaged("the pages are not in order of date")
		}
		h.index, id = append(h.index, entry), p.Previous
	}
	slices.Reverse(h.index)
	return nil
}
