package quantile

import (
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/standard"
)

// care forecasts the expectile at tau = 1 - level as the V of a recursion
// (Taylor 2008).
type care struct {
	filter
	floor float64
}

func (c *care) Fit(window *model.Sample) error {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	empirical := expectile(w.lossesOf(c.Side, window.Returns), c.Level)
	if empirical <= 0 {
		return tooFewLosses(c.Target, len(window.Returns))
	}
	c.floor = floorShare * empirical
	if err := c.estimate(c.sample(window.Returns, &w.expectiles, w)); err != nil {
		return err
	}
	c.run(window.Returns, w)
	return nil
}

func (c *care) Forecast(int) model.Forecast { return model.Forecast{Expectile: max(c.v, c.floor)} }

func (c *care) State(codec *model.Codec) {
	c.filter.State(codec)
	codec.Float(&c.floor)
}

func (c *care) Infer(returns []float64) model.Inference { return c.inferExpectile(returns, c.Level) }

// expectile returns the empirical expectile of losses in any order.
func expectile(losses []float64, level float64) float64 {
	n := float64(len(losses))
	mean := model.Sum(losses) / n
	return standard.SolveExpectile(level, mean, mean, func(e float64) (probability, excess float64) {
		for _, loss := range losses {
			if loss > e {
				probability, excess = probability+1, excess+(loss-e)
			}
		}
		return probability / n, excess / n
	})
}

// cares forecasts VaR as the expectile that is exceeded with probability
// 1 - level, and ES from the tau of that expectile (Taylor 2008).
type cares struct {
	filter
	sampleTau  bool // tau is that of the window's empirical VaR
	tau        float64
	floor      float64
	meanReturn float64 // negated for a short side
}

const (
	// A fit has no optimum at tau = 0, so tau is at least this share of
	// 1 - level. ES has a pole at tau = 1/2.
	leastTauShare, greatestTau = 0.001, 0.49
	// The search for tau gives up on an exact count in a bracket this narrow,
	// in logarithms.
	narrowestBracket = 0.001
)

func (c *cares) Fit(window *model.Sample) error {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	returns := window.Returns
	empirical, err := empiricalVaR(c.Target, returns, w)
	if err != nil {
		return err
	}
	s := c.sample(returns, &w.expectiles, w)
	c.floor, c.meanReturn = floorShare*empirical, -model.Sum(s.losses)/float64(len(returns))*s.scale
	c.tau = min(max(tauOf(s.losses, empirical/s.scale), c.leastTau()), greatestTau)
	if c.sampleTau {
		s.level = 1 - c.tau
		err = c.estimate(s)
	} else {
		err = c.matchViolations(returns, s, w)
	}
	if err == nil {
		c.run(returns, w)
	}
	return err
}

func (c *cares) leastTau() float64 { return leastTauShare * (1 - c.Level) }

// tauOf returns the tau at which q is the empirical expectile of the losses.
func tauOf(losses []float64, q float64) float64 {
	var beyond, all float64
	for _, loss := range losses {
		beyond, all = beyond+max(loss-q, 0), all+math.Abs(loss-q)
	}
	if beyond == 0 {
		return 0
	}
	return beyond / all
}

// matchViolations moves tau until the fit is violated on the expected number of
// days, to the nearest whole. The count rises with tau roughly in proportion,
// but in steps that may skip a number; then the closest fit stands.
func (c *cares) matchViolations(returns []float64, s sample, w *workspace) error {
	want := math.Round(model.Expected(len(returns), 1-c.Level))
	low, high := math.Log(c.leastTau()), math.Log(greatestTau)
	best, miss := *c, math.Inf(1)
	for at, stride := math.Log(c.tau), 1.0; ; stride *= 1.5 {
		c.tau = math.Exp(at)
		s.level = 1 - c.tau
		if err := c.estimate(s); err != nil {
			return err
		}
		got := c.violations(returns, w)
		if math.Abs(got-want) < miss {
			best, miss = *c, math.Abs(got-want)
		}
		if got < want {
			low = at
		} else {
			high = at
		}
		if miss == 0 || high-low < narrowestBracket {
			*c = best
			return nil
		}
		if at += stride * math.Log((want+0.5)/(got+0.5)); at <= low+narrowestBracket/4 || at >= high-narrowestBracket/4 {
			at = (low + high) / 2
		}
	}
}

func (c *cares) violations(returns []float64, w *workspace) (count float64) {
	for t, v := range c.run(returns, w) {
		if exceeds(c.Side.Loss(returns[t]), v) {
			count++
		}
	}
	return count
}

func (c *cares) Forecast(int) model.Forecast {
	e := max(c.v, c.floor)
	return model.Forecast{VaR: e, ES: e + (e+c.meanReturn)*c.tau/((1-2*c.tau)*(1-c.Level))}
}

func (c *cares) State(codec *model.Codec) {
	c.filter.State(codec)
	codec.Float(&c.tau, &c.floor, &c.meanReturn)
}

func (c *cares) Parameters() []model.Parameter {
	return append(c.filter.Parameters(), model.Parameter{Name: "tau", Value: c.tau})
}

// Infer takes tau as given.
func (c *cares) Infer(returns []float64) model.Inference {
	inference := c.inferExpectile(returns, 1-c.tau)
	inference.StdErrors = slices.Concat(inference.StdErrors, []float64{math.NaN()})
	return inference
}
