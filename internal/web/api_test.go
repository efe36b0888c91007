package web

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers/legacy"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/board"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

const hostile = `=<img src=x onerror=alert(1)>"'`

// stocked has a series of each kind, one of them corrected, and returns their events.
func stocked(t *testing.T) (*deployment, eventlog.Log) {
	d := deploy(t)
	prices := slices.Concat(synthetic.Feed(230, 1, hostile, "bare"), synthetic.Prices("young", 5, 2))
	for day := range 70 {
		price := market.Price{Series: "desk", Date: synthetic.Weekday(day), PnL: new(float64(day%6 - 5)), VaR: market.ByLevel{0.99: 4.5}}
		if day == 32 {
			price.PnL = nil
		}
		prices = append(prices, price)
	}
	prices = append(prices, market.Price{Series: hostile, Date: synthetic.Weekday(200), Close: new(60.0)})
	d.send(prices...)
	log := eventlog.Replay(t, d.config, prices)
	d.await("/api/v1/events?limit=1&series="+url.QueryEscape(hostile), func(body string) bool { return strings.Contains(body, fmt.Sprintf(`"seq":%d,`, len(log[hostile]))) })
	d.await("/api/v1/series", func(body string) bool {
		return strings.Count(body, `"days":230`) == 2 && strings.Contains(body, `"days":70`) && strings.Contains(body, `"days":5,`)
	})
	brokers.Await(t, func() error {
		got, err := eventlog.Read(t.Context(), d.js, "RISK")
		if err == nil && got.Diff(log) != "" {
			err = fmt.Errorf("%s", got.Diff(log))
		}
		return err
	})
	return d, log
}

// closedSpec also refuses a field that it does not describe.
func closedSpec(d *deployment) *openapi3.T {
	spec, err := openapi3.NewLoader().LoadFromData([]byte(d.get("/api/v1/openapi.yaml", http.StatusOK)))
	if err == nil {
		err = spec.Validate(d.Context())
	}
	if err != nil {
		d.Fatal(err)
	}
	var seal func(*openapi3.SchemaRef)
	seal = func(ref *openapi3.SchemaRef) {
		if ref == nil {
			return
		}
		for _, child := range append(slices.Collect(maps.Values(ref.Value.Properties)), ref.Value.Items, ref.Value.AdditionalProperties.Schema) {
			seal(child)
		}
		if len(ref.Value.Properties) > 0 {
			ref.Value.AdditionalProperties.Has = new(false)
		}
	}
	for _, path := range spec.Paths.Map() {
		for _, response := range path.Get.Responses.Map() {
			seal(response.Value.Content["application/json"].Schema)
		}
	}
	return spec
}

func TestTheAPI(t *testing.T) {
	d, log := stocked(t)
	for name, test := range map[string]func(*deployment, eventlog.Log){
		"keeps to its description": keepsToItsDescription, "lists": lists, "tells the history": tellsTheHistory, "pages through events": pagesThroughEvents,
	} {
		t.Run(name, func(t *testing.T) {
			own := *d
			own.TB = t
			test(&own, log)
		})
	}
}

func keepsToItsDescription(d *deployment, _ eventlog.Log) {
	spec := closedSpec(d)
	for route := range d.site.routes() {
		if strings.HasPrefix(route, "/api/v1/") && !strings.HasSuffix(route, ".yaml") && spec.Paths.Value(route) == nil {
			d.Errorf("%s is not described", route)
		}
	}
	statuses := map[string]int{
		"/series": 200, "/series?q=DES&only=red&sort=charge&reverse=true&offset=0&limit=5": 200, "/series?sort=size": 400, "/series?limit=0": 400,
		"/events": 200, "/events?type=violation,zone&series=desk&limit=2&before=99999": 200, "/events?type=breach": 400,
		"/series/nothing": 404, "/series/a.b": 404, "/series/desk/history?from=yesterday": 400, "/series/desk/backtest?from=2030-01-01": 200,
	}
	for _, series := range []string{hostile, "bare", "young", "desk"} {
		for _, part := range []string{"", "/history", "/history?format=csv&from=2001-03-01&to=2001-03-09", "/backtest"} {
			statuses["/series/"+market.Token(series)+part] = 200
		}
	}
	router, err := legacy.NewRouter(spec)
	if err != nil {
		d.Fatal(err)
	}
	for path, status := range statuses {
		request := d.request("/api/v1" + path)
		response := d.do(request)
		route, parameters, err := router.FindRoute(request)
		if err != nil || response.Code != status {
			d.Fatalf("%s gave %d: %s %v", path, response.Code, response.Body, err)
		}
		asked := &openapi3filter.RequestValidationInput{Request: request, Route: route, PathParams: parameters}
		asked.Options = &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc} // this site has no token
		if status == http.StatusOK {
			err = openapi3filter.ValidateRequest(d.Context(), asked)
		}
		answered := &openapi3filter.ResponseValidationInput{RequestValidationInput: asked, Status: status, Header: response.Header()}
		if err == nil {
			err = openapi3filter.ValidateResponse(d.Context(), answered.SetBodyBytes(response.Body.Bytes()))
		}
		if err != nil {
			d.Errorf("%s: %.600s", path, err)
		}
	}
}

func lists(d *deployment, log eventlog.Log) {
	names := func(query string) (list []string) {
		var page board.Page
		d.decode("/api/v1/series?"+query, &page)
		for _, row := range page.Series {
			list = append(list, row.Series)
			if charges := eventlog.Of[*events.Capital](d, log, row.Series); len(charges) > 0 {
				last := charges[len(charges)-1]
				if row.Exceptions != last.Exceptions || string(*row.Zone) != last.Zone || fmt.Sprint(row.Charge == nil) != fmt.Sprint(last.Charge == nil) || row.Charge != nil && *row.Charge != *last.Charge {
					d.Errorf("the row is %+v, and the last charge %+v", row, last)
				}
			}
		}
		if c := page.Counts; c.Series != 4 || c.Waiting != 1 || c.Red+c.Yellow+c.Green != 3 || c.Overdue != 4 {
			d.Errorf("counts: %+v", c)
		}
		return list
	}
	for query, want := range map[string][]string{
		"sort=series": {hostile, "bare", "desk", "young"}, "sort=series&reverse=true&offset=1&limit=2": {"desk", "bare"},
		"limit=1": {"desk"}, "offset=3": {"young"}, "q=IMG": {hostile}, "only=waiting": {"young"}, "sort=last_date&limit=2": {"young", "desk"}, "offset=9": nil,
	} {
		if got := names(query); !slices.Equal(got, want) {
			d.Errorf("%s lists %q, want %q", query, got, want)
		}
	}
}

func tellsTheHistory(d *deployment, log eventlog.Log) {
	for _, series := range []string{"bare", "desk"} { // their events were never restated
		var history struct {
			Tracks []engine.Track
			Days   []struct {
				Date       market.Date
				Charge     *float64
				ChargeRate *float64 `json:"charge_rate"`
				Trials     []trialJSON
			}
		}
		d.decode("/api/v1/series/"+series+"/history", &history)
		var got, want []string
		for _, day := range history.Days {
			for i, trial := range day.Trials {
				if trial.Violation != nil && *trial.Violation {
					got = append(got, fmt.Sprint(day.Date, history.Tracks[i].Model, history.Tracks[i].Level, *trial.VaR, *trial.Exceptions))
				}
			}
			if text, _ := json.Marshal([]any{day.Date, day.Charge, day.ChargeRate}); !bytes.HasSuffix(text, []byte("null,null]")) {
				got = append(got, string(text))
			}
		}
		for _, v := range eventlog.Of[*events.Violation](d, log, series) {
			want = append(want, fmt.Sprint(v.Date, v.Model, v.Level, *v.VaR, v.Exceptions))
		}
		for _, c := range eventlog.Of[*events.Capital](d, log, series) {
			text, _ := json.Marshal([]any{c.Date, c.Charge, c.ChargeRate})
			want = append(want, string(text))
		}
		if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) || len(got) < 80 {
			d.Errorf("%s: the history has %d violations and charges, which are not the %d published", series, len(got), len(want))
		}
	}
	rows, err := csv.NewReader(strings.NewReader(d.get("/api/v1/series/"+market.Token(hostile)+"/history?format=csv&from=2001-10-08&to=2001-10-08", 200))).ReadAll()
	if err != nil || len(rows) != 7 || rows[1][1] != "'"+hostile || rows[1][9] != "1" || rows[1][11] != "60" {
		d.Errorf("the corrected day is %q, %v", rows, err)
	}
}

func pagesThroughEvents(d *deployment, log eventlog.Log) {
	var got []string
	for before := uint64(0); before != 0 || got == nil; {
		var page struct {
			Events []json.RawMessage
			Before uint64
		}
		d.decode(fmt.Sprintf("/api/v1/events?series=desk&limit=37&before=%d", before), &page)
		for _, event := range page.Events {
			got = append(got, string(event))
		}
		before = page.Before
	}
	if slices.Reverse(got); !slices.Equal(got, log["desk"]) {
		d.Errorf("got %d events, which are not the %d published", len(got), len(log["desk"]))
	}
}
