// Package quantile holds the models that forecast a quantile or an expectile
// directly, with no distribution: CAViaR (Engle and Manganelli 2004), its
// expectile forms (Taylor 2008), and ARCH and GARCH by quantile regression.
//
// To add a recursion, implement recursion in a new file and list it in Families.
// Recursions are written for the long side; the short side runs them on -r.
package quantile

import (
	"math"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// shape is a recursion under the name that it has in each family.
type shape struct {
	name, summary string
	rule          recursion
}

var (
	// V = b1 + b2 V + b3 |r|
	symmetricAbsoluteValue = linear{math.Abs}
	// V = b1 + b2 V + b3 max(r, 0) + b4 max(-r, 0)
	asymmetricSlope = linear{
		func(r float64) float64 { return max(r, 0) },
		func(r float64) float64 { return max(-r, 0) },
	}

	sav  = shape{"sav", "follows its last value and the size of the last return", symmetricAbsoluteValue}
	as   = shape{"as", "follows its last value and the last return, weighing gains and losses apart", asymmetricSlope}
	ig   = shape{"ig", "moves as a GARCH deviation does", indirect{}}
	arIG = shape{"ar-ig", "moves as a GARCH deviation about an AR(1) mean does", indirect{autoregressive: true}}
)

// Families lists the quantile and expectile models.
func Families() []model.Family {
	return []model.Family{
		adaptiveFamily(), sav.caviar(), as.caviar(), ig.caviar(), arIG.caviar(),
		rqARCHFamily(), rqGARCHFamily(),
		sav.care(), as.care(), ig.care(),
		sav.cares(), as.cares(), ig.cares(),
	}
}

func family(name, summary string, build func(model.Options, model.Target) model.Estimator, options ...model.Option) model.Family {
	return model.Family{
		Name: name, Summary: summary, Options: options, Scope: model.PerLevel, Figures: model.VaRAndES,
		New: func(options model.Options, targets []model.Target) model.Estimator { return build(options, targets[0]) },
	}
}

var maxBeta2 = model.Number("max_beta2", "0.9999", 0, 1, "upper bound of beta2, the weight of yesterday's forecast")

func (s shape) filter(options model.Options, target model.Target) filter {
	return filter{Target: target, rule: s.rule, memories: memoriesUpTo(options.Float(maxBeta2.Name))}
}

func (s shape) caviar() model.Family {
	return family("caviar-"+s.name, "CAViaR: VaR "+s.summary, func(options model.Options, target model.Target) model.Estimator {
		return &caviar{filter: s.filter(options, target)}
	}, maxBeta2)
}

func (s shape) care() model.Family {
	f := family("care-"+s.name, "CARE, with no VaR: the expectile "+s.summary, func(options model.Options, target model.Target) model.Estimator {
		c := &care{filter: s.filter(options, target)}
		c.isExpectile = true
		return c
	}, maxBeta2)
	f.Figures = model.Expectile
	return f
}

func (s shape) cares() model.Family {
	tau := model.Choice("tau", []string{"violations", "sample"}, "match the fit's violations to the level, or take the tau of the window's empirical VaR")
	return family("cares-"+s.name, "CARES: VaR and ES from an expectile that "+s.summary, func(options model.Options, target model.Target) model.Estimator {
		return &cares{filter: s.filter(options, target), sampleTau: options[tau.Name] == "sample"}
	}, maxBeta2, tau)
}

func adaptiveFamily() model.Family {
	g := model.Number("g", "", 0, math.Inf(1), "smooth the step with this steepness per unit of return; 10 is published for percentages")
	return family("caviar-adaptive", "CAViaR: VaR steps up after a violation, and drifts down otherwise", func(options model.Options, target model.Target) model.Estimator {
		return &caviar{filter: filter{Target: target, rule: adaptive{p: 1 - target.Level, g: options.Float(g.Name)}}}
	}, g)
}

func rqARCHFamily() model.Family {
	ar := model.Integer("ar", "1", 0, mostColumns-1, "lagged returns in the mean")
	arch := model.Integer("arch", "3", 1, 30, "lagged absolute residuals in the quantile regression")
	return family("rq-arch", "Quantile regression on the sizes of the last residuals of an AR mean", func(options model.Options, target model.Target) model.Estimator {
		return newRQARCH(target, options.Int(ar.Name), options.Int(arch.Name))
	}, ar, arch)
}

func rqGARCHFamily() model.Family {
	return family("rq-garch", "Quantile regression on a GARCH volatility that quantile regressions estimate", func(_ model.Options, target model.Target) model.Estimator {
		return &rqGARCH{Target: target}
	})
}
