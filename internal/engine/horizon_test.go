package engine

import (
	"math"
	"slices"
	"testing"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

func TestTheChargeCanFollowTheModelsOwnLaw(t *testing.T) {
	settings := quick()
	settings.Exposure, settings.Capital.Scaling = new(-1e6), ModelLaw
	prices := synthetic.Prices("X", 101, 1)
	var gains []float64 // over 10 days, overlapping
	for day := 10; day < len(prices); day++ {
		gains = append(gains, *prices[day].Close / *prices[day-10].Close - 1)
	}
	charges := only[*events.Capital](newBench(t, settings).apply(prices...))
	if got := charges[len(charges)-1]; got.Scaling != ModelLaw || !near(got.HorizonVaRAmount, 1e6*slices.Max(gains)) {
		t.Errorf("got %+v with %g, want %g", got, *got.HorizonVaRAmount, 1e6*slices.Max(gains))
	}
}

func TestAQuantileModelSaysThatItScalesByTheSquareRoot(t *testing.T) {
	settings := quick()
	settings.Models, settings.Exposure, settings.Capital.Scaling = []string{"caviar-sav"}, new(1e6), ModelLaw
	findings := newBench(t, settings).apply(synthetic.Prices("X", 21, 1)...)
	oneDay := -1e6 * math.Expm1(-*only[*events.Forecast](findings)[0].Forecasts[0].VaR)
	if got := only[*events.Capital](findings)[0]; got.Scaling != SquareRoot || !near(got.HorizonVaRAmount, math.Sqrt(10)*oneDay) {
		t.Errorf("got %+v", got)
	}
}

func TestSimulatedChargesSurviveRestartsAndCorrections(t *testing.T) {
	settings := quick()
	settings.Models, settings.Exposure = []string{"ewma-fhs"}, new(1e6)
	settings.Capital.Scaling, settings.Capital.Horizon = ModelLaw, 2
	prices := synthetic.Prices("X", 32, 1)
	clean, troubled, wrong := newBench(t, settings), newBench(t, settings), prices[27]
	wrong.Close = new(90.0)
	clean.apply(prices[:31]...)
	troubled.apply(slices.Concat(prices[:27], append(prices[:0:0], wrong), prices[28:31])...)
	troubled.restart()
	troubled.apply(prices[27])
	got, want := only[*events.Capital](troubled.apply(prices[31]))[0], only[*events.Capital](clean.apply(prices[31]))[0]
	if *got.Charge != *want.Charge || *got.AverageHorizonVaRAmount != *want.AverageHorizonVaRAmount {
		t.Errorf("the charge is %v, and %v after a clean feed", *got.Charge, *want.Charge)
	}
}

func TestWaitingForHistoryIsNoFailedFit(t *testing.T) {
	settings := quick()
	settings.Models = []string{"caviar-sav"} // it needs 500 returns, and the window holds 100
	b, failed := newBench(t, settings), []int{}
	for day, price := range synthetic.Prices("X", 125, 1) {
		if result, err := b.series.Apply(price); err != nil {
			t.Fatal(err)
		} else if result.FailedRefits > 0 {
			failed = append(failed, day)
		}
	}
	if !slices.Equal(failed, []int{100, 120}) {
		t.Errorf("fits count as failed on days %v, and should once the window is full", failed)
	}
}
