package locscale

import (
	"math"
	"math/rand/v2"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/standard"
	"github.com/tailwatch/tailwatch/market"
)

// quadratic marks a volatility that is linear in past variances and squared
// residuals. Its expectation under symmetric shocks is then its mean under z = ±1.
type quadratic interface{ isQuadratic() }

// future is a model's recursions on one path, with the estimator's parameters.
type future struct {
	past         past
	mu, variance float64
}

// step takes a day with shock z, and returns its return.
func (e *estimator) step(f *future, z float64) float64 {
	residual := math.Sqrt(f.variance) * z
	r := f.mu + residual
	f.past.push(r, residual, f.variance)
	f.mu, f.variance = e.next(&f.past)
	return r
}

func (e *estimator) tomorrow() future { return future{e.past, e.mu, e.variance} }

func (e *estimator) Project(window []float64, days int, random *rand.Rand) []model.Forecast {
	if _, isNormal := e.tail.(normal); isNormal {
		return e.projectNormal(days, random)
	}
	shock, sums := e.shocks(window), make([]float64, model.Paths)
	var f future
	for path := range sums {
		f = e.tomorrow()
		for range days {
			sums[path] += e.scale * e.step(&f, shock(random))
		}
		if math.IsNaN(sums[path]) {
			return model.Undefined(e.targets)
		}
	}
	return model.Empirical(sums, e.targets)
}

// shocks draws z from the density, or resamples the window's residuals for a
// tail that was fitted to those.
func (e *estimator) shocks(window []float64) func(*rand.Rand) float64 {
	if _, quasi := e.density.(normal); quasi {
		z := e.residuals(window)
		return func(random *rand.Rand) float64 { return z[random.IntN(len(z))] }
	}
	fitted, _ := e.tail.fit(e.theta[e.densityAt:], nil, market.Short) // a density's law cannot fail
	return fitted.of(model.Target{Side: market.Short}).Draw
}

// projectNormal takes the sum as normal, with the variance forecasts weighted by
// the squares of the mean's cumulative responses to a shock.
func (e *estimator) projectNormal(days int, random *rand.Rand) []model.Forecast {
	drift, responses := e.meanPath(days)
	variance := 0.0
	for day, expected := range e.expectedVariances(days, random) {
		variance += responses[days-1-day] * responses[days-1-day] * expected
	}
	forecasts := make([]model.Forecast, len(e.targets))
	for i, target := range e.targets {
		forecasts[i] = model.Forecast(standard.Normal().Forecast(target.Level)).Placed(e.scale*target.Side.Loss(drift), e.scale*math.Sqrt(variance))
	}
	return forecasts
}

// meanPath returns the expected sum of returns, and what a unit residual
// tomorrow adds to the sum up to each day.
func (e *estimator) meanPath(days int) (drift float64, responses []float64) {
	calm, shocked := e.tomorrow(), e.tomorrow()
	response, z := 0.0, 1.0
	for range days {
		calm.variance, shocked.variance = 1, 1 // no mean depends on it
		r := e.step(&calm, 0)
		drift, response, z = drift+r, response+e.step(&shocked, z)-r, 0
		responses = append(responses, response)
	}
	return drift, responses
}

func (e *estimator) expectedVariances(days int, random *rand.Rand) []float64 {
	variances := make([]float64, days)
	if _, exact := e.volatility.(quadratic); exact {
		up, down := e.tomorrow(), e.tomorrow()
		for day := range variances {
			variances[day] = (up.variance + down.variance) / 2
			up.variance, down.variance = variances[day], variances[day]
			e.step(&up, 1)
			e.step(&down, -1)
		}
		return variances
	}
	var f future
	for range model.Paths {
		f = e.tomorrow()
		for day := range variances {
			variances[day] += f.variance / model.Paths
			e.step(&f, random.NormFloat64())
		}
	}
	return variances
}
