package power

import (
	"math/rand/v2"

	"github.com/tailwatch/tailwatch/backtest"
	"github.com/tailwatch/tailwatch/internal/standard"
)

// forecaster knows each day's mean and volatility, and may still understate risk.
type forecaster struct {
	law       standard.Law
	level     float64
	figures   standard.Forecast
	deviation float64
	// scale multiplies the whole loss, and squeeze what lies beyond VaR.
	scale, squeeze float64
}

func newForecaster(law standard.Law, level, riskShare, shortfallShare float64) *forecaster {
	f := &forecaster{law: law, level: level, figures: law.Forecast(level), deviation: law.TailDeviation(level), scale: 1 - riskShare}
	f.squeeze = 1 - shortfallShare*f.figures.ES/(f.figures.ES-f.figures.VaR)
	return f
}

// sample forecasts the last days of a path.
func (f *forecaster) sample(p path, days int) backtest.Sample {
	s := backtest.Sample{Level: f.level}
	for day := len(p.returns) - days; day < len(p.returns); day++ {
		law := dayLaw{f, -p.means[day], f.scale * p.sigmas[day]}
		s.Loss, s.VaR, s.ES = append(s.Loss, -p.returns[day]), append(s.VaR, law.place(f.figures.VaR)), append(s.ES, law.place(f.figures.ES))
		s.Sigma, s.Laws, s.TailDeviation = append(s.Sigma, law.sigma), append(s.Laws, law), append(s.TailDeviation, law.sigma*f.squeeze*f.deviation)
		if f.squeeze == 1 { // a squeezed tail has another expectile
			s.Expectile = append(s.Expectile, law.place(f.figures.Expectile))
		}
	}
	return s
}

type dayLaw struct {
	*forecaster
	location, sigma float64
}

func (l dayLaw) place(z float64) float64 {
	return l.location + l.sigma*(z-(1-l.squeeze)*max(z-l.figures.VaR, 0))
}

func (l dayLaw) Survival(x float64) float64 {
	z := (x - l.location) / l.sigma
	return l.law.Survival(z + (1/l.squeeze-1)*max(z-l.figures.VaR, 0))
}

func (l dayLaw) Exceeded(p float64) float64     { return l.place(l.law.Exceeded(p)) }
func (l dayLaw) Draw(random *rand.Rand) float64 { return l.place(l.law.Draw(random)) }
