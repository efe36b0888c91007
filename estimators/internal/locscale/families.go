// Package locscale holds the location-scale models, r = mu + sigma*z. Each is a
// mean, a volatility and a tail, and every combination is a family.
//
// Everything here works on returns divided by the root mean square of the
// window that was fitted, so that results do not depend on their unit.
package locscale

import (
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// A new part is a file, and an entry in one of these lists.
var (
	means        = []kind[mean]{constantMeanKind, zeroMeanKind, ar1Kind, armaKind}
	volatilities = []kind[volatility]{ewmaKind, garchKind, gjrKind, aparchKind, egarchKind}
	tails        = []kind[tail]{normalKind, studentKind, skewedKind, gedKind, fhsKind, evtKind}
)

// kind names a part and builds it from a model's options.
type kind[T any] struct {
	name    string
	summary string
	options []model.Option
	build   func(model.Options) T
}

// always builds a part that has no options.
func always[T any](part T) func(model.Options) T {
	return func(model.Options) T { return part }
}

// Families lists every combination, named [MEAN-]VOLATILITY-TAIL.
func Families() []model.Family {
	var families []model.Family
	for _, m := range means {
		for _, v := range volatilities {
			for _, t := range tails {
				if v.name == ewmaKind.name && m.name == constantMeanKind.name {
					continue // with no mean named, ewma has none
				}
				families = append(families, combine(m, v, t))
			}
		}
	}
	return families
}

func combine(m kind[mean], v kind[volatility], t kind[tail]) model.Family {
	family := model.Family{
		Name:    v.name + "-" + t.name,
		Summary: m.summary + ", " + v.summary + ", " + t.summary,
		Options: slices.Concat(m.options, v.options, t.options),
		Scope:   t.build(nil).scope(),
		Figures: model.VaRAndES | model.Expectile,
		New: func(options model.Options, targets []model.Target) model.Estimator {
			return newEstimator(m.build(options), v.build(options), t.build(options), targets)
		},
	}
	switch {
	case v.name == ewmaKind.name && m.name == zeroMeanKind.name:
		family.Alias = m.name + "-" + family.Name
	case m.name != "":
		family.Name = m.name + "-" + family.Name
	}
	return family
}
