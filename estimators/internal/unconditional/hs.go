// Package unconditional holds the models that take the window's returns as
// draws from one distribution.
package unconditional

import (
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// Families lists the unconditional models.
func Families() []model.Family {
	return []model.Family{{
		Name:    "hs",
		Summary: "historical simulation: the empirical tail of the window",
		Options: []model.Option{
			model.Choice("quantile", []string{"order", "linear"}, "order takes a loss that occurred; linear interpolates as Excel's PERCENTILE does"),
			model.Window(),
		},
		Figures: model.VaRAndES | model.Expectile,
		New: func(options model.Options, targets []model.Target) model.Estimator {
			return &historical{targets: targets, linear: options["quantile"] == "linear"}
		},
	}}
}

// historical keeps the window sorted, at the cost of a short copy a day.
type historical struct {
	targets []model.Target
	linear  bool
	sorted  []float64
	sum     float64 // added afresh each day: a running sum would remember an outlier's rounding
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
	i, _ := slices.BinarySearch(h.sorted, r)
	h.sorted = slices.Delete(h.sorted, i, i+1)
}

func (h *historical) Update(r float64) {
	h.sorted = model.Room(h.sorted)
	i, _ := slices.BinarySearch(h.sorted, r)
	h.sorted = slices.Insert(h.sorted, i, r)
	h.sum = model.Sum(h.sorted)
}

func (h *historical) Forecast(target int) model.Forecast {
	level := h.targets[target].Level
	losses := model.Ranked{Sorted: h.sorted, Side: h.targets[target].Side}
	forecast := model.Forecast{Expectile: losses.Expectile(level, h.sum)}
	forecast.VaR, forecast.ES = losses.Tail(level)
	if h.linear {
		forecast.VaR = losses.Interpolated(level)
	}
	return forecast
}

func (h *historical) State(*model.Codec) {}

func (h *historical) Parameters() []model.Parameter { return nil }

func (h *historical) Infer([]float64) model.Inference {
	return model.Inference{LogLikelihood: math.NaN(), Objective: math.NaN()}
}
