package backtest

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/internal/testkit/reference"
)

func TestKupiecAsMeloAndGranadosPrintIt(t *testing.T) {
	for _, c := range []struct {
		violations    int
		level, pValue float64
	}{{16, 0.95, 0.322}, {2, 0.99, 0.747}, {0, 0.99, 0.025}, {7, 0.99, 0.019}, {5, 0.995, 0.011}} {
		got := mustRun(t, violatedOn(249, c.level, upTo(c.violations, 1)...), quick, "kupiec")["kupiec"]
		within(t, "the p-value", got.PValue, c.pValue, 0.0005)
	}
}

func TestTheExampleInMATLABsDocumentation(t *testing.T) {
	days := []int{58, 68, 78, 88} // each follows another violation
	for i := range 53 {
		days = append(days, 57+10*i)
	}
	got := mustRun(t, violatedOn(1043, 0.95, days...), quick)
	within(t, "Kupiec", got["kupiec"].Statistic, 0.46147, 5e-6)
	within(t, "independence", got["independence"].Statistic, 0.25866, 5e-6)
	within(t, "TUFF", got["tuff"].Statistic, 1.7354, 5e-5)
}

func TestKupiecOnALongSample(t *testing.T) {
	within(t, "Kupiec", mustRun(t, violatedOn(4015, 0.95, upTo(216, 1)...), quick, "kupiec")["kupiec"].Statistic, 1.191253, 5e-7)
}

// The Basel Committee's table of 1996 gives the cumulative probabilities.
func TestZonesAndTheBinomialTest(t *testing.T) {
	for count, cumulative := range map[int]float64{5: 0.8922, 6: 0.9588, 10: 0.9997} {
		within(t, "the p-value", mustRun(t, violatedOn(250, 0.99, upTo(count, 1)...), quick, "binomial")["binomial"].PValue, 1-cumulative, 5e-5)
	}
	for days, edges := range map[int][2]int{250: {5, 10}, 1000: {15, 24}} {
		got := []capital.Zone{Zone(edges[0]-1, days, 0.99), Zone(edges[0], days, 0.99), Zone(edges[1]-1, days, 0.99), Zone(edges[1], days, 0.99)}
		if !slices.Equal(got, []capital.Zone{capital.Green, capital.Yellow, capital.Yellow, capital.Red}) {
			t.Errorf("on %d days: %v", days, got)
		}
	}
	if got := Zone(0, 3, 0.99); got != capital.Green {
		t.Errorf("no violation in 3 days is %s", got)
	}
}

func TestHistoricalSimulationOfTheIbovespa(t *testing.T) {
	var expected map[string]struct {
		Violations         int
		Statistics, Losses map[string]float64
	}
	content, err := os.ReadFile(reference.Path(t, "ibovespa-hs-statistics.json"))
	if err != nil || json.Unmarshal(content, &expected) != nil || len(expected) != 2 {
		t.Fatal("cannot read the statistics", err)
	}
	returns := reference.Returns(t, "data/ibovespa.csv")
	for level, want := range expected {
		s := Sample{Level: reference.Number(t, level)}
		m := 250 * (1 - s.Level)
		for day := 1000; day < len(returns); day++ {
			worst, sum := slices.Sorted(slices.Values(returns[day-250 : day]))[:int(m)+1], 0.0
			for i, r := range worst {
				sum -= r * min(1, m-float64(i))
			}
			s.Loss, s.VaR, s.ES = append(s.Loss, -returns[day]), append(s.VaR, -worst[int(m)]), append(s.ES, sum/m)
		}
		if got := len(s.Violations()); got != want.Violations {
			t.Errorf("%s: %d violations, want %d", level, got, want.Violations)
		}
		results := mustRun(t, s, quick)
		for name, statistic := range want.Statistics {
			within(t, level+" "+name, results[name].Statistic, statistic, 1e-5*min(1, math.Abs(statistic)))
		}
		for name, loss := range want.Losses {
			got, _, _ := Score(s, name)
			within(t, level+" "+name, &got, loss, 1e-5*min(1, math.Abs(loss)))
		}
	}
}

// Engle and Manganelli's Table 1 has the test on the last 500 days.
func TestDynamicQuantileAsPublished(t *testing.T) {
	checked := 0
	for _, row := range reference.Rows(t, "caviar.csv") {
		if row["model"] != "caviar-as" && row["model"] != "caviar-ig" || row["dq_p_last_500"] == "" {
			continue
		}
		var b [4]float64
		for i := range b {
			b[i], _ = strconv.ParseFloat(row["beta"+strconv.Itoa(i+1)], 64) // 0 where there is none
		}
		s, v := Sample{Level: reference.Number(t, row["level"])}, 3.0
		for day, r := range reference.Column(t, "data/engle-manganelli.csv", row["series"]) {
			if day >= 2892 {
				s.Loss, s.VaR = append(s.Loss, -r), append(s.VaR, v)
			}
			if row["model"] == "caviar-ig" {
				v = math.Sqrt(b[0] + b[1]*v*v + b[2]*r*r)
			} else {
				v = b[0] + b[1]*v + b[2]*max(r, 0) + b[3]*max(-r, 0)
			}
		}
		checked++
		// The parameters are printed to four places, which moves the fourth of the p-value.
		within(t, row["model"]+" "+row["series"]+" "+row["level"], mustRun(t, s, quick, "dq")["dq"].AsymptoticPValue, reference.Number(t, row["dq_p_last_500"]), 1e-3)
	}
	if checked != 6 {
		t.Errorf("checked %d rows, want 6", checked)
	}
}
