package validation

import (
	"slices"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/backtest"
)

// violated has a VaR of 2 and an ES of 2.5, and a loss of some size on some days.
func violated(model string, n int, level, size float64, days ...int) *Track {
	t := &Track{Model: model, Horizon: 1, Sample: backtest.Sample{
		Level: level, Loss: make([]float64, n), VaR: slices.Repeat([]float64{2}, n), ES: slices.Repeat([]float64{2.5}, n),
	}}
	for day := range t.Loss {
		t.Loss[day] = float64(day%3 - 1)
	}
	for _, day := range days {
		t.Loss[day] = size
	}
	return t
}

func onlyExpectile(model string, expectile float64) *Track {
	t := violated(model, 600, 0.99, 0)
	t.VaR, t.ES, t.Expectile = nil, nil, slices.Repeat([]float64{expectile}, 600)
	return t
}

// spaced repeats some waits until day n.
func spaced(n int, waits ...int) (days []int) {
	for i, day := 1, waits[0]; day < n; i, day = i+1, day+waits[i%len(waits)] {
		days = append(days, day)
	}
	return days
}

func evaluated(t *testing.T, rankBy string, tracks ...*Track) []*Result {
	t.Helper()
	results, err := Evaluate(t.Context(), tracks, Judging{Lags: 5, RankBy: rankBy, Brief: true}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func TestVerdictsNameOnlyTheFaultThatIsThere(t *testing.T) {
	stale := violated("", 600, 0.99, 0)
	clear(stale.Loss)
	uneven := spaced(1000, 40, 170, 15, 90, 210, 65)
	for name, c := range map[string]struct {
		*Track
		want string
	}{
		"right":               {violated("", 1000, 0.99, 2.5, uneven...), NoFault},
		"large":               {violated("", 1000, 0.99, 5, uneven...), "ES is too low"},
		"many, of ES's size":  {violated("", 1000, 0.99, 2.5, spaced(1000, 16, 68, 6, 36, 84, 26)...), "too many violations"},
		"many and large":      {violated("", 1000, 0.99, 5, spaced(1000, 16, 68, 6, 36, 84, 26)...), "too many violations; ES is too low"},
		"few and large":       {violated("", 1000, 0.99, 9, 300), "too few violations; violations are larger than ES"},
		"every day":           {violated("", 250, 0.99, 2.5, append([]int{0}, spaced(250, 1)...)...), "too many violations"},
		"every 100th day":     {violated("", 1000, 0.99, 2.5, spaced(1000, 100)...), "violations are too evenly spaced"},
		"never consecutive":   {violated("", 3000, 0.95, 2.5, spaced(3000, 2, 5, 9, 14, 30, 60)...), "violations are too evenly spaced"},
		"in pairs":            {violated("", 1000, 0.99, 2.5, spaced(1000, 180, 1)...), "violations cluster"},
		"in a month":          {violated("", 1000, 0.99, 2.5, 500, 503, 506, 509, 512, 515, 518, 521, 524), "violations cluster"},
		"stale":               {stale, noVariation},
		"a towering estimate": {onlyExpectile("", 50), "no loss is above the expectile"},
		"a low expectile":     {onlyExpectile("", 0.3), "the expectile is too low"},
	} {
		if got := evaluated(t, "quantile", c.Track)[0].Verdict; got != c.want {
			t.Errorf("%s: the verdict is %q, want %q", name, got, c.want)
		}
	}
}

func TestConclusions(t *testing.T) {
	noES := func(model string) *Track {
		track := violated(model, 300, 0.99, 3, 100)
		track.ES = nil
		return track
	}
	// The 99% expectile of -1, 0 and 1 is 0.98/1.01.
	for want, results := range map[string][]*Result{
		"right has the least expectile loss": evaluated(t, "quantile", onlyExpectile("low", 0.3), onlyExpectile("right", 0.97)),
		"a shares the least quantile loss":   evaluated(t, "quantile", noES("a"), noES("b")),
		"no model has a fz0 loss":            evaluated(t, "fz0", noES("a"), noES("b")),
	} {
		if got := Conclusion(Contests(results)[0], "fz0"); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
