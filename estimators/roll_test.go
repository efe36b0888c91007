package estimators

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestRollGivesAPanelsForecastsWithTheirLaws(t *testing.T) {
	returns := equity.simulate(50, 330)
	for _, name := range someModels() {
		config := smallConfig(t, name)
		twin, days := feed(t, config, returns[:149]), 0
		var kept []Outlook
		err := Roll(config, returns, func(seen int, _ *Panel, outlooks []Outlook) error {
			twin.Update(returns[seen-1])
			for i, outlook := range outlooks {
				if !identical([]Forecast{outlook.Forecast}, twin.Forecasts()[i:i+1]) {
					t.Fatalf("%s, day %d: %+v, and a panel has %+v", name, seen, outlook, twin.Forecasts()[i])
				}
			}
			if days++; seen == 270 {
				kept = append(kept, outlooks[0], outlooks[2])
			}
			return nil
		})
		if err != nil || days != 181 {
			t.Fatalf("%s: %d days, %v", name, days, err)
		}
		for _, outlook := range kept { // long after their day
			if (outlook.Law != nil) != config.Models[0].HasHorizonLaw() {
				t.Fatalf("%s: the law is %v", name, outlook.Law)
			}
			if outlook.Law != nil {
				checkLaw(t, name, outlook, 0.025)
			}
		}
	}
}

// checkLaw derives an outlook's figures from its law.
func checkLaw(t *testing.T, name string, o Outlook, p float64) {
	t.Helper()
	near(t, name+" VaR", o.Law.Exceeded(p), o.VaR, 1e-9)
	if got := o.Law.Survival(o.VaR * (1 - 1e-9)); got < p-1e-6 || got > p+1/250.0 {
		t.Errorf("%s: VaR is reached with probability %g", name, got)
	}
	losses, weights := make([]float64, 2000), make([]float64, 2000)
	for i := range losses { // midpoints in s, where the probability is p s^20
		s := (float64(i) + 0.5) / 2000
		losses[i], weights[i] = o.Law.Exceeded(p*math.Pow(s, 20)), math.Pow(s, 19)
	}
	mean, deviation := stat.PopMeanStdDev(losses, weights)
	near(t, name+" ES", mean, o.ES, 0.005)
	if o.TailDeviation < 2*(o.ES-o.VaR) { // beyond that the integral converges too slowly
		near(t, name+" tail deviation", deviation, o.TailDeviation, 0.03)
	}
	if math.IsNaN(o.Expectile) || strings.HasPrefix(name, "dpot") {
		return
	}
	random, gains, shortfalls := rand.New(rand.NewPCG(2, 2)), 0.0, 0.0
	for range 40_000 {
		x := o.Law.Draw(random) - o.Expectile
		gains, shortfalls = gains+max(-x, 0), shortfalls+max(x, 0)
	}
	near(t, name+" gain-loss ratio", gains/shortfalls, (1-p)/p, 0.15)
}
