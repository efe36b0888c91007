package unconditional

import (
	"math/rand/v2"
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// historical keeps the window sorted, at the cost of a short copy a day.
type historical struct {
	targets []model.Target
	linear  bool
	sorted  []float64
	sum     float64 // added afresh each day: a running sum would remember an outlier's rounding

	dropped bool // from Drop until the Update that follows it
	gap     int  // where the dropped return lies
}

func (h *historical) Fit(sample *model.Sample) error {
	if len(h.sorted) == 0 { // after the first fit, Update keeps it current
		h.Filter(sample.Returns)
	}
	return nil
}

func (h *historical) Filter(returns []float64) {
	h.sorted = append(h.sorted[:0], returns...)
	slices.Sort(h.sorted)
	h.sum = model.Sum(h.sorted)
}

func (h *historical) Drop(r float64) {
	h.gap, _ = slices.BinarySearch(h.sorted, r)
	h.dropped = true
}

// Update moves only the returns between the one that left and the new one.
func (h *historical) Update(r float64) {
	at, _ := slices.BinarySearch(h.sorted, r)
	if !h.dropped {
		h.gap, h.sorted = len(h.sorted), append(model.Room(h.sorted), 0)
	}
	if at > h.gap {
		at--
		copy(h.sorted[h.gap:at], h.sorted[h.gap+1:])
	} else {
		copy(h.sorted[at+1:], h.sorted[at:h.gap])
	}
	h.sorted[at], h.dropped = r, false
	h.sum = model.Sum(h.sorted)
}

func (h *historical) Forecast(target int) model.Forecast {
	level := h.targets[target].Level
	losses := model.Ranked{Sorted: h.sorted, Side: h.targets[target].Side}
	forecast := losses.Forecast(level, h.sum)
	if h.linear {
		forecast.VaR = losses.Interpolated(level)
	}
	return forecast
}

func (h *historical) Project(window []float64, days int, _ *rand.Rand) []model.Forecast {
	forecasts := model.Undefined(h.targets)
	if len(window) < days {
		return forecasts
	}
	sums := historical{targets: h.targets, linear: h.linear}
	sums.Filter(model.Sums(window, days))
	for target := range forecasts {
		forecasts[target] = sums.Forecast(target)
	}
	return forecasts
}

func (h *historical) Law(target int, window []float64) model.Law {
	return model.Resample(window, model.Ranked{Sorted: h.sorted, Side: h.targets[target].Side}, h.targets[target].Level)
}

func (*historical) Placement(int) (location, scale float64, isSigma bool) { return 0, 1, false }

func (h *historical) State(*model.Codec) {}

func (h *historical) Parameters() []model.Parameter { return nil }

func (h *historical) Infer([]float64) model.Inference { return model.NoInference() }
