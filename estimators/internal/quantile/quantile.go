// Package quantile holds the models that forecast VaR by a recursion of its
// own, with no distribution: the CAViaR models of Engle and Manganelli (2004).
//
// To add one, implement recursion in a new file and list it in Families.
// Recursions are written for the long side; the short side runs them on -r.
package quantile

import (
	"math"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// Families lists the quantile models.
func Families() []model.Family {
	return []model.Family{
		caviarFamily("sav", "VaR follows its last value and the size of the last return", symmetricAbsoluteValue),
		caviarFamily("as", "VaR follows its last value and the last return, weighing gains and losses apart", asymmetricSlope),
	}
}

var (
	// V = b1 + b2 V + b3 |r|
	symmetricAbsoluteValue = linear{math.Abs}
	// V = b1 + b2 V + b3 max(r, 0) + b4 max(-r, 0)
	asymmetricSlope = linear{
		func(r float64) float64 { return max(r, 0) },
		func(r float64) float64 { return max(-r, 0) },
	}
)

func caviarFamily(name, summary string, rule recursion) model.Family {
	return model.Family{
		Name:    "caviar-" + name,
		Summary: "CAViaR: " + summary,
		Scope:   model.PerLevel,
		Figures: model.VaRAndES,
		New: func(_ model.Options, targets []model.Target) model.Estimator {
			return &caviar{filter: filter{rule: rule, Target: targets[0]}}
		},
	}
}
