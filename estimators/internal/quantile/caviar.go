package quantile

import (
	"fmt"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// floorShare of the window's empirical VaR is the least that is forecast: the
// parameters are free in sign, so V can turn negative out of sample.
const floorShare = 0.1

// caviar forecasts VaR as the V of a recursion that is fitted to minimise the
// sum of (1{L > V} - p)(L - V), p being 1 - level.
type caviar struct {
	filter
	floor   float64 // bounds forecasts only; the recursion runs on as it was fitted
	esRatio float64 // ES over VaR
}

func (c *caviar) Fit(window *model.Sample) error {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	returns := window.Returns

	empirical, _ := tail(c.losses(returns, w), c.Level)
	if empirical <= 0 {
		return fmt.Errorf("too few of the window's %d returns are losses on the %s side to fit level %g", len(returns), c.Side, c.Level)
	}
	if err := c.estimate(returns, &w.solver, w); err != nil {
		return err
	}
	c.floor = floorShare * empirical

	path := c.run(returns, w)
	multiples := c.losses(returns, w)
	for t, v := range path {
		multiples[t] /= max(v, c.floor)
	}
	valueAtRisk, shortfall := tail(multiples, c.Level)
	c.esRatio = shortfall / valueAtRisk
	return nil
}

func (c *caviar) Forecast(int) model.Forecast {
	v := max(c.v, c.floor)
	return model.Forecast{VaR: v, ES: v * c.esRatio}
}

func (c *caviar) State(codec *model.Codec) {
	c.filter.State(codec)
	codec.Float(&c.floor, &c.esRatio)
}
