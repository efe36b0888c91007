package quantile

import (
	"fmt"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// floorShare of the window's empirical figure is the least that is forecast:
// most parameters are free in sign, so V can turn negative out of sample.
const floorShare = 0.1

// figures turns a quantile model's V into VaR and ES.
type figures struct {
	floor   float64 // bounds forecasts only; the recursion runs on as it was fitted
	esRatio float64 // ES over VaR
}

// empiricalVaR returns the window's, if it is positive.
func empiricalVaR(target model.Target, returns []float64, w *workspace) (float64, error) {
	empirical, _ := tail(w.lossesOf(target.Side, returns), target.Level)
	if empirical <= 0 {
		return 0, tooFewLosses(target, len(returns))
	}
	return empirical, nil
}

func tooFewLosses(target model.Target, returns int) error {
	return fmt.Errorf("too few of the window's %d returns are losses on the %s side to fit level %g", returns, target.Side, target.Level)
}

// calibrate takes the ratio of ES to VaR from the losses as multiples of V.
func calibrate(target model.Target, empirical float64, returns, path []float64, w *workspace) figures {
	floor, multiples := floorShare*empirical, w.lossesOf(target.Side, returns)
	for t, v := range path {
		multiples[t] /= max(v, floor)
	}
	valueAtRisk, shortfall := tail(multiples, target.Level)
	return figures{floor, shortfall / valueAtRisk}
}

func (f *figures) forecast(v float64) model.Forecast {
	v = max(v, f.floor)
	return model.Forecast{VaR: v, ES: v * f.esRatio}
}

func (f *figures) figuresState(codec *model.Codec) { codec.Float(&f.floor, &f.esRatio) }
