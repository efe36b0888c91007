package metrics_test

import (
	"net/http/httptest"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/metrics"
	"github.com/tailwatch/tailwatch/market"
)

// scrape returns the samples' lines, without their common prefix.
func scrape(limit int, series ...metrics.Series) string {
	gatherer := metrics.PerSeries(limit, func() []metrics.Series { return slices.Clone(series) })
	page := httptest.NewRecorder()
	promhttp.HandlerFor(gatherer, promhttp.HandlerOpts{}).ServeHTTP(page, httptest.NewRequest("GET", "/", nil))
	return regexp.MustCompile(`(?m)^(#.*\n|tailwatch_series_)`).ReplaceAllString(page.Body.String(), "")
}

func TestASeriesShowsTheFiguresThatItHas(t *testing.T) {
	got := scrape(10,
		metrics.Series{Name: `a"\é`, Overdue: true, Summary: engine.Summary{
			Days: 300, LastDate: 2, Input: engine.Prices, Model: "hs", Side: market.Short, Zone: capital.Yellow, Exceptions: 6,
			Violated: true, VaR: new(0.02), ES: new(0.03), Charge: new(1500.0), Currency: "EUR",
		}},
		metrics.Series{Name: "damaged", Stopped: true},
		metrics.Series{Name: "\xff"})
	want := `charge{currency="EUR",series="a\"\\é"} 1500
es{series="a\"\\é"} 0.03
exceptions{series="a\"\\é"} 6
info{input="prices",model="hs",series="a\"\\é",side="short"} 1
is_overdue{series="a\"\\é"} 1
is_overdue{series="damaged"} 0
is_stopped{series="a\"\\é"} 0
is_stopped{series="damaged"} 1
is_violated{series="a\"\\é"} 1
last_date_timestamp_seconds{series="a\"\\é"} 172800
omitted 1
var{series="a\"\\é"} 0.02
zone{series="a\"\\é"} 1
`
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestTheCapKeepsTheWorstAndCountsTheRest(t *testing.T) {
	worstFirst := []metrics.Series{
		{Name: "stopped", Stopped: true},
		{Name: "red", Summary: engine.Summary{Exceptions: 10}},
		{Name: "violated", Summary: engine.Summary{Exceptions: 2, Violated: true}},
		{Name: "overdue", Overdue: true, Summary: engine.Summary{Exceptions: 2}},
		{Name: "large", Summary: engine.Summary{Exceptions: 2, Charge: new(9.0)}},
		{Name: "flat", Summary: engine.Summary{Exceptions: 2, Charge: new(0.0)}},
		{Name: "a", Summary: engine.Summary{Exceptions: 2}},
		{Name: "b", Summary: engine.Summary{Exceptions: 2}},
	}
	given := slices.Clone(worstFirst)
	slices.Reverse(given)
	for limit := 1; limit <= len(given)+1; limit++ {
		page := scrape(limit, given...)
		for rank, s := range worstFirst {
			if shown := strings.Contains(page, strconv.Quote(s.Name)); shown != (rank < limit) {
				t.Errorf("with a cap of %d, %s is shown: %t", limit, s.Name, shown)
			}
		}
		if want := "omitted " + strconv.Itoa(max(len(given)-limit, 0)) + "\n"; !strings.Contains(page, want) {
			t.Errorf("with a cap of %d, %q is not in\n%s", limit, want, page)
		}
	}
}
