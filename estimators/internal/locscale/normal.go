package locscale

import (
	"math"

	"github.com/tailwatch/tailwatch/internal/standard"
	"github.com/tailwatch/tailwatch/market"
)

var normalKind = kind[tail]{name: "normal", summary: "normal tail", build: always[tail](normal{})}

// normal is the standard normal distribution.
type normal struct{ parametric }

func (normal) parameters() []parameter { return nil }

func (normal) start([]float64) {}

func (normal) logLikelihood(_, residuals, variances []float64) float64 {
	squares := 0.0
	for t, e := range residuals {
		squares += e * e / variances[t]
	}
	return -(float64(len(residuals))*math.Log(2*math.Pi) + sumLogs(variances) + squares) / 2
}

func (normal) differentiate(_ []float64, p *pass) {
	n := len(p.residuals)
	variances, le, lv, lee, lev, lvv := p.variances[:n], p.le[:n], p.lv[:n], p.lee[:n], p.lev[:n], p.lvv[:n]
	for t, e := range p.residuals {
		perV := 1 / variances[t]
		ePerV := e * perV
		zz := e * ePerV
		le[t], lv[t] = -ePerV, (zz-1)*perV/2
		lee[t], lev[t], lvv[t] = -perV, ePerV*perV, (0.5-zz)*perV*perV
	}
}

func (n normal) density() density { return n }

func (normal) fit([]float64, residuals, market.Side) (law, error) {
	return symmetric(standard.Normal())
}
