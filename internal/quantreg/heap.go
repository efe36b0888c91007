package quantreg

type entry struct {
	key float64
	row int
}

// heap keeps the least key first. container/heap would allocate on every pop.
type heap []entry

func (h heap) order() {
	for i := len(h)/2 - 1; i >= 0; i-- {
		h.sink(i)
	}
}

func (h heap) sink(i int) {
	moving := h[i]
	for child := 2*i + 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1].key < h[child].key {
			child++
		}
		if h[child].key >= moving.key {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = moving
}

func (h *heap) pop() entry {
	least, last := (*h)[0], len(*h)-1
	(*h)[0] = (*h)[last]
	*h = (*h)[:last]
	if last > 0 {
		h.sink(0)
	}
	return least
}
