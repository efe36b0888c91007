package locscale

import (
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// openARMA is an ARMA mean with an order left to AIC. As a mean it is the
// widest of its choices.
type openARMA struct {
	arma
	least arma
}

func buildARMA(options model.Options) mean {
	least := arma{options.Int("ar"), options.Int("ma")}
	most := least
	if options["ar"] == "" {
		most.ar = maxLags
	}
	if options["ma"] == "" {
		most.ma = maxLags
	}
	if most == least {
		return least
	}
	return openARMA{most, least}
}

// choices lists the means that a fit may end with, the widest last.
func choices(m mean) []mean {
	open, ok := m.(openARMA)
	if !ok {
		return []mean{m}
	}
	var means []mean
	for ar := open.least.ar; ar <= open.ar; ar++ {
		for ma := open.least.ma; ma <= open.ma; ma++ {
			means = append(means, arma{ar, ma})
		}
	}
	return means
}

// choose maximises the likelihood of each spec and returns the one of least
// AIC. A last fit serves only where there is no choice, which so depends on the
// window alone.
func choose(specs []spec, returns []float64, scale float64, last []float64) (choice int, best maximum) {
	l := ladder{base: specs[0], returns: returns, scale: scale}
	if len(specs) == 1 {
		if orders, _ := l.base.mean.(arma); orders.ma > 0 && last == nil {
			if best = l.reach(orders); best.err == nil {
				return 0, best
			}
		}
		p := newPass(&specs[0], returns, scale)
		defer p.release()
		return 0, specs[0].amongCusps(p, specs[0].maximise(p, last))
	}
	least := math.Inf(1)
	for i, s := range specs {
		orders, _ := s.mean.(arma)
		found := l.reach(orders)
		if halfAIC := found.Value + float64(s.size); found.err == nil && halfAIC < least {
			choice, best, least = i, found, halfAIC
		} else if i == 0 {
			best = found
		}
	}
	return choice, best
}

// ladder fits each ARMA order from the better of the two just below it. AR and
// MA terms that nearly cancel give the likelihood many maxima, and this way it
// at least never falls as an order rises.
type ladder struct {
	base    spec
	returns []float64
	scale   float64
	rungs   [maxLags + 1][maxLags + 1]*maximum
}

func (l *ladder) reach(a arma) maximum {
	if known := l.rungs[a.ar][a.ma]; known != nil {
		return *known
	}
	start, s := l.start(a), newSpec(a, l.base.volatility, l.base.density)
	p := newPass(&s, l.returns, l.scale)
	defer p.release()
	var found maximum
	switch {
	case start != nil:
		found = s.climb(p, start)
	case a == arma{}:
		found = s.maximise(p, nil)
	default:
		found.err = l.reach(arma{}).err
		if found.err == nil { // the fault is in between
			found = s.maximise(p, nil)
		}
	}
	l.rungs[a.ar][a.ma] = &found
	return found
}

// start returns nil if no lower order has a fit.
func (l *ladder) start(a arma) (theta []float64) {
	least := math.Inf(1)
	try := func(lower arma, newAt int) {
		if found := l.reach(lower); found.err == nil && found.Value < least {
			theta, least = slices.Insert(slices.Clone(found.theta), newAt, 0), found.Value
		}
	}
	if a.ar > 0 {
		try(arma{a.ar - 1, a.ma}, a.ar)
	}
	if a.ma > 0 {
		try(arma{a.ar, a.ma - 1}, a.ar+a.ma)
	}
	return theta
}

// widen spreads figures that follow the chosen spec's parameters over those of
// the widest, with absent for the lags that were left out.
func (e *estimator) widen(figures []float64, absent float64) []float64 {
	if len(e.specs) == 1 {
		return figures
	}
	chosen, _ := e.mean.(arma)
	widest, _ := e.widest().mean.(arma)
	gap := func(n int) []float64 { return slices.Repeat([]float64{absent}, n) }
	return slices.Concat(figures[:1+chosen.ar], gap(widest.ar-chosen.ar),
		figures[1+chosen.ar:e.volatilityAt], gap(widest.ma-chosen.ma), figures[e.volatilityAt:])
}
