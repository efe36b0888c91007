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
	Returns []float64 `cbor:"2,keyasint"`
}

// open finds the pages that end at last, and gives their trailing returns.
func (h *history) open(last PageID) ([]float64, error) {
	if last == 0 {
		return nil, nil
	}
	data, err := h.archive.Digest()
	if err != nil {
		return nil, err
	}
	var stored digest
	if codec.Decode(data, &stored) == nil {
		if h.index = stored.Index; h.lastID() == last {
			return stored.Returns, nil
		}
	}
	if err := h.walk(last); err != nil {
		return nil, err
	}
	returns, err := h.returnsBefore(len(h.index))
	h.digestReturns, h.digestStale = slices.Clone(returns), true
	return returns, err
}

// walk builds the index from the chain itself.
func (h *history) walk(last PageID) error {
	h.index = nil
	for id := last; id != 0; {
		p, err := h.read(id)
		if err != nil {
			return err
		}
		h.index, id = append(h.index, p.entry(id)), p.Previous
	}
	slices.Reverse(h.index)
	return nil
}
