package quantile

import "github.com/tailwatch/tailwatch/estimators/internal/model"

// caviar forecasts VaR as the V of a recursion that is fitted to minimise the
// quantile loss.
type caviar struct {
	filter
	figures
}

func (c *caviar) Fit(window *model.Sample) error {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	returns := window.Returns
	empirical, err := empiricalVaR(c.Target, returns, w)
	if err != nil {
		return err
	}
	if err := c.estimate(c.sample(returns, &w.quantiles, w)); err != nil {
		return err
	}
	c.figures = calibrate(c.Target, empirical, returns, c.run(returns, w), w)
	return nil
}

func (c *caviar) Forecast(int) model.Forecast { return c.forecast(c.v) }

func (c *caviar) State(codec *model.Codec) {
	c.filter.State(codec)
	c.figuresState(codec)
}

func (c *caviar) Infer(returns []float64) model.Inference {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	scale := model.Scale(returns)
	residuals := c.residuals(returns, scale, w)
	inference := model.NoInference()
	inference.Objective = scale * w.quantiles.sum(residuals, c.Level)
	inference.Persistence = c.rule.persistence(&c.beta)
	if rule, ok := c.rule.(adaptive); ok && rule.g == 0 {
		return inference // V jumps with b1, and the errors need its gradient
	}
	inference.StdErrors = inUnits(quantileErrors(c.gradients(returns, scale, w), residuals, c.Level), c.rule.terms(), scale)
	return inference
}
