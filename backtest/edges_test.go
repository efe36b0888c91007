package backtest

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// violatingOn gives correct-looking forecasts whose only violations are on some days.
func violatingOn(n int, days ...int) Sample {
	s := correct(9, n, 0.99)
	for day := range s.Loss {
		s.Loss[day] = min(s.Loss[day], 0.99*s.VaR[day])
	}
	for _, day := range days {
		s.Loss[day] = s.ES[day]
	}
	return s
}

func scaled(s Sample, factor float64) Sample {
	s.Laws = nil
	for _, column := range []*[]float64{&s.Loss, &s.VaR, &s.ES, &s.Expectile, &s.Sigma} {
		*column = slices.Clone(*column)
		for day := range *column {
			(*column)[day] *= factor
		}
	}
	return s
}

func TestEverySampleGivesAValueOrAReason(t *testing.T) {
	constant := scaled(violatingOn(100, 50), 1)
	for day := range constant.VaR {
		constant.VaR[day], constant.ES[day] = 0.05, 0.06
	}
	constant.Loss[50] = 0.06
	samples := map[string]struct {
		Sample
		// mayReject lists the tests for which the sample is truly unlikely, or is "all".
		mayReject string
	}{
		"no violation":   {violatingOn(100), "gain_loss"},
		"one":            {violatingOn(100, 50), ""},
		"the first day":  {violatingOn(100, 0), "tuff tbf"},
		"the last day":   {violatingOn(100, 99), ""},
		"constant VaR":   {constant, ""},
		"one day":        {violatingOn(1), ""},
		"five days":      {violatingOn(5), ""},
		"every day":      {violatingOn(100, upTo(100, 1)...), "all"},
		"two days, both": {violatingOn(2, 0, 1), "all"},
		"no variation":   {scaled(violatingOn(100), 0), ""},
		"negative VaR":   {scaled(violatingOn(100, 50), -1), "all"},
		"huge":           {scaled(violatingOn(100, 50), 1e300), ""},
	}
	if !testing.Short() {
		samples["100,000 days"] = struct {
			Sample
			mayReject string
		}{correct(1, 100_000, 0.99), ""}
	}
	for name, c := range samples {
		options := Options{Draws: 199}
		if len(c.Loss) > 1000 {
			options.Draws = 3
		}
		results := mustRun(t, c.Sample, options)
		for test, got := range results {
			switch {
			case (got.PValue == nil) != (got.Statistic == nil), got.PValue == nil && got.Reason == "":
				t.Errorf("%s: %s gives %+v", name, test, got)
			case got.PValue != nil && !(0 <= *got.PValue && *got.PValue <= 1):
				t.Errorf("%s: %s has the p-value %g", name, test, *got.PValue)
			case got.Rejects(0.05) && c.mayReject != "all" && !slices.Contains(strings.Fields(c.mayReject), test):
				t.Errorf("%s: %s rejects, with %g and the p-value %g", name, test, *got.Statistic, *got.PValue)
			}
		}
		if _, err := json.Marshal(results); err != nil || len(results) != len(Tests()) {
			t.Errorf("%s: %d results, %v", name, len(results), err)
		}
		for _, loss := range Losses() {
			if value, _, err := Score(c.Sample, loss); err == nil && !finite(value) {
				t.Errorf("%s: %s is %g", name, loss, value)
			}
		}
	}
}

func TestAnInfiniteTailDeviationIsAReason(t *testing.T) {
	s := violatingOn(100, 50)
	s.TailDeviation[7] = math.Inf(1)
	if got := mustRun(t, s, quick, "righi_ceretta")["righi_ceretta"]; got.Statistic != nil || !strings.Contains(got.Reason, "infinite deviation on day 8") {
		t.Errorf("got %+v", got)
	}
}

func TestAResultDependsOnlyOnItsSampleAndSeed(t *testing.T) {
	s, options := correct(2, 300, 0.95), Options{Seed: 5, Draws: 299}
	together := mustRun(t, s, options)
	for _, name := range slices.Backward(Tests()) {
		if alone := mustRun(t, s, options, name)[name]; !reflect.DeepEqual(alone, together[name]) {
			t.Errorf("%s: %+v alone, %+v with the others", name, alone, together[name])
		}
	}
}

func TestSimulationsStopEarlyOnlyWhenTheModelIsSound(t *testing.T) {
	sound, unsound := mustRun(t, correct(1, 250, 0.99), Options{}, "dq")["dq"], mustRun(t, violatedOn(250, 0.99, upTo(30, 1)...), Options{}, "dq")["dq"]
	if sound.Draws >= 9999 || *sound.PValue != 100/float64(sound.Draws) || unsound.Draws != 9999 || *unsound.PValue != 1e-4 {
		t.Errorf("got %+v and %+v", sound, unsound)
	}
}

func TestBadSamplesSayWhatToDo(t *testing.T) {
	for want, s := range map[string]Sample{
		"write 99% as 0.99": {Level: 99, Loss: []float64{1}},
		"no days":           {Level: 0.99},
		"give one a day":    {Level: 0.99, Loss: []float64{1, 2}, VaR: []float64{1}},
		"VaR is NaN on day": {Level: 0.99, Loss: []float64{1}, VaR: []float64{math.NaN()}},
	} {
		if _, err := Run(s, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// BenchmarkBattery runs every test on 1,000 days, with no null distribution kept.
func BenchmarkBattery(b *testing.B) {
	for name, c := range map[string]struct {
		Sample
		Options
	}{
		"sound":         {correct(1, 1000, 0.99), Options{}},
		"no early stop": {correct(1, 1000, 0.99), Options{StopAt: math.MaxInt}},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				clear(nulls.byKey)
				mustRun(b, c.Sample, c.Options)
			}
		})
	}
}
