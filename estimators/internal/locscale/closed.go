package locscale

import (
	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/standard"
	"github.com/tailwatch/tailwatch/market"
)

// closedLaw is a law with formulas: that of -z for the long side, and of z for
// the short.
type closedLaw struct {
	parametric
	long, short standard.Law
	known       map[knownKey]model.Forecast // a quantile is slow, and the sides are often alike
}

type knownKey struct {
	law   standard.Law
	level float64
}

func closed(long, short standard.Law) (law, error) {
	return &closedLaw{long: long, short: short, known: map[knownKey]model.Forecast{}}, nil
}

func symmetric(l standard.Law) (law, error) { return closed(l, l) }

func (l *closedLaw) on(side market.Side) standard.Law {
	if side == market.Short {
		return l.short
	}
	return l.long
}

func (l *closedLaw) of(target model.Target) model.Law { return l.on(target.Side) }

func (l *closedLaw) forecast(target model.Target) model.Forecast {
	key := knownKey{l.on(target.Side), target.Level}
	forecast, ok := l.known[key]
	if !ok {
		forecast = model.Forecast(key.law.Forecast(key.level))
		l.known[key] = forecast
	}
	return forecast
}

// setPartials fills in a day's derivatives from those of h, the logarithm of the
// density of z = e*perSigma: the day's log-likelihood is h(z) - ln(v)/2.
func (p *pass) setPartials(t int, z, perSigma, hz, hzz float64) {
	perV := perSigma * perSigma
	p.le[t], p.lv[t] = hz*perSigma, -(1+z*hz)*perV/2
	p.lee[t], p.lev[t], p.lvv[t] = hzz*perV, -(hz+z*hzz)*perV*perSigma/2, (2+z*(3*hz+z*hzz))*perV*perV/4
}

// setShapePartials does the same for the derivative in z and a parameter s.
func (p *pass) setShapePartials(s, t int, z, perSigma, hsz float64) {
	p.lse[s][t], p.lsv[s][t] = hsz*perSigma, -z*hsz*perSigma*perSigma/2
}
