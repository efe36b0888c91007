// Package unconditional holds the models that have no recursion for the
// variance: they take the window's returns as draws from one distribution.
package unconditional

import (
	"math"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/standard"
)

// Families lists the unconditional models.
func Families() []model.Family {
	peaks := []model.Option{
		model.TailShare(),
		model.Number("threshold", "", math.Inf(-1), math.Inf(1), "a loss above which the tail is fitted, in place of a share"),
		model.Window(),
	}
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
	}, {
		Name:    "normal",
		Summary: "a normal distribution with the window's mean and standard deviation",
		Options: []model.Option{model.Window()},
		Figures: model.VaRAndES | model.Expectile,
		New: func(_ model.Options, targets []model.Target) model.Estimator {
			n := &normal{targets: targets}
			for _, target := range targets {
				n.standard = append(n.standard, model.Forecast(standard.Normal().Forecast(target.Level)))
			}
			return n
		},
	}, {
		Name:    "pot",
		Summary: "peaks over a threshold: a generalised Pareto tail",
		Options: peaks,
		Check:   oneThreshold,
		Scope:   model.PerSide,
		Figures: model.VaRAndES,
		New: func(options model.Options, targets []model.Target) model.Estimator {
			return &pot{peaksOver: newPeaksOver(options, targets), forecasts: make([]model.Forecast, len(targets))}
		},
	}, {
		Name:    "dpot",
		Summary: "pot whose scale rises when the latest excesses came close together",
		Options: append([]model.Option{
			model.Number("c", "0.75", 0, 5, "power of the duration that divides the scale"),
			model.Integer("v", "3", 1, maxSpells, "excesses that a duration spans"),
		}, peaks...),
		Check:   oneThreshold,
		Scope:   model.PerSide,
		Figures: model.VaRAndES,
		New:     newDurationPOT,
	}}
}
