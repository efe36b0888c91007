package model

// Sample is the window that one day's fits are made on.
type Sample struct {
	Returns []float64
	shared  map[any]any
}

// Shared returns compute's result, and calls it only once per sample and key,
// so that sides and models that need the same fit pay for it once. The key
// must hold every other input of compute, or one model's figures would depend
// on its neighbours.
func Shared[K comparable, V any](sample *Sample, key K, compute func() V) V {
	if value, ok := sample.shared[key].(V); ok {
		return value
	}
	if sample.shared == nil {
		sample.shared = make(map[any]any)
	}
	value := compute()
	sample.shared[key] = value
	return value
}

// Room returns a window with space for one more return. It grows to the next
// multiple of 1 KB or by an eighth, where append would leave a window of 1,000
// with a quarter of its memory unused.
func Room(window []float64) []float64 {
	if len(window) < cap(window) {
		return window
	}
	const step = 128
	size := (len(window) + len(window)/8 + step) / step * step
	return append(make([]float64, 0, size), window...)
}
