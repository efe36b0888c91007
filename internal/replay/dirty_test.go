package replay_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/demo"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/replay"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/internal/testkit/reference"
	"github.com/tailwatch/tailwatch/market"
)

// everyReturn makes each return appear in a forecast.
func everyReturn(settings string) string {
	return "defaults: {models: [hs], levels: [0.99], window: 100, min_history: 1, " + settings + "}"
}

func priceOn(t *testing.T, layout, day, value string) market.Price {
	t.Helper()
	parsed, err := time.Parse(layout, day)
	if err != nil {
		t.Fatal(err)
	}
	return market.Price{Series: "X", Date: market.DateOf(parsed), Close: new(reference.Number(t, value))}
}

// flagged lists the dates of the quality events of one kind.
func flagged(t *testing.T, log eventlog.Log, series, kind string) string {
	t.Helper()
	var dates []string
	for _, q := range eventlog.Of[*events.Quality](t, log, series) {
		if q.Kind == kind {
			dates = append(dates, q.Date.String())
		}
	}
	return strings.Join(dates, " ")
}

// wrongReturns lists the dates whose return is not that of prices[i], for i from 1.
func wrongReturns(t *testing.T, log eventlog.Log, prices []market.Price, want func(i int) float64) string {
	t.Helper()
	forecasts := eventlog.Of[*events.Forecast](t, log, "X")
	if len(forecasts) != len(prices)-1 {
		t.Fatalf("%d forecasts from %d prices", len(forecasts), len(prices))
	}
	var dates []string
	for i, forecast := range forecasts {
		if forecast.Date != prices[i+1].Date || !(math.Abs(*forecast.Return-want(i+1)) < 1e-10) {
			dates = append(dates, forecast.Date.String())
		}
	}
	return strings.Join(dates, " ")
}

func expect(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %.300q, want %q", what, got, want)
	}
}

// apple gives raw closes with their splits and dividends, and the vendor's adjusted closes.
func apple(t *testing.T) (prices []market.Price, adjusted []float64) {
	t.Helper()
	for _, row := range slices.Backward(reference.Rows(t, "data/aapl-unadjusted-splits.csv")) {
		price := priceOn(t, time.DateOnly, row["Date"], row["Close"])
		price.Split, price.Dividend = new(reference.Number(t, row["Split Ratio"])), new(reference.Number(t, row["Ex-Dividend"]))
		prices, adjusted = append(prices, price), append(adjusted, reference.Number(t, row["Adj. Close"]))
	}
	return prices, adjusted
}

func TestSplitsAndDividendsGiveTheVendorsAdjustedReturns(t *testing.T) {
	prices, adjusted := apple(t)
	log := replayed(t, everyReturn(""), prices)
	// The file lacks the dividend of that day.
	expect(t, "returns that differ", wrongReturns(t, log, prices, func(i int) float64 { return math.Log(adjusted[i] / adjusted[i-1]) }), "2016-11-03")
	expect(t, "jumps", flagged(t, log, "X", "suspect_jump"), "2000-09-29")
}

func TestApplesSplitsAreFlaggedWhenUnannounced(t *testing.T) {
	prices, _ := apple(t)
	for i := range prices {
		prices[i].Split = nil
	}
	expect(t, "jumps", flagged(t, replayed(t, everyReturn(""), prices), "X", "suspect_jump"), "1987-06-16 2000-06-21 2000-09-29 2005-02-28 2014-06-09")
}

// mustCount checks that a crash, the last of some prices, violates every default forecast.
func mustCount(t *testing.T, prices []market.Price, loss float64) eventlog.Log {
	t.Helper()
	prices = prices[len(prices)-600:]
	for i := range prices {
		prices[i].Backfill = i < len(prices)-1
	}
	log := replayed(t, "defaults: {}", prices)
	violations := eventlog.Of[*events.Violation](t, log, prices[0].Series)
	if len(violations) != 8 || slices.ContainsFunc(violations, func(v *events.Violation) bool { return math.Abs(*v.Loss-loss) > 1e-12 || !v.ExceedsES }) {
		t.Errorf("want a loss of %v beyond the ES of four models at two levels, got %v", loss, log)
	}
	return log
}

func TestApplesCrashCountsThoughItLooksLikeASplit(t *testing.T) {
	prices, _ := apple(t)
	prices = slices.DeleteFunc(prices, func(p market.Price) bool { return p.Date.String() > "2000-09-29" })
	expect(t, "jumps", flagged(t, mustCount(t, prices, math.Log(53.5/25.75)), "X", "suspect_jump"), "2000-09-29")
}

func TestTheFrancsCrashCounts(t *testing.T) {
	prices, err := demo.Prices()
	if err != nil {
		t.Fatal(err)
	}
	prices = slices.DeleteFunc(prices, func(p market.Price) bool { return p.Series != "EURCHF" || p.Date.String() > "2015-01-15" })
	expect(t, "jumps", flagged(t, mustCount(t, prices, math.Log(1.201/1.028)), "EURCHF", "suspect_jump"), "")
}

func TestOilBelowZero(t *testing.T) {
	var prices []market.Price
	for _, row := range reference.Rows(t, "data/wti.csv") {
		prices = append(prices, priceOn(t, time.DateOnly, row["Date"], row["Price"]))
	}
	log := replayed(t, everyReturn("input: differences, exposure: 1000"), prices)
	expect(t, "differences that differ", wrongReturns(t, log, prices, func(i int) float64 { return *prices[i].Close - *prices[i-1].Close }), "")
	expect(t, "nonpositive differences", flagged(t, log, "X", "nonpositive"), "")
	if !slices.ContainsFunc(eventlog.Of[*events.Violation](t, log, "X"), func(v *events.Violation) bool {
		return v.Date.String() == "2020-04-20" && math.Abs(*v.LossAmount-1000*(18.31+36.98)) < 1e-6
	}) {
		t.Error("no loss of 55,290 on 1,000 barrels")
	}

	log = replayed(t, everyReturn("input: prices"), prices)
	expect(t, "nonpositive prices", flagged(t, log, "X", "nonpositive"), "2020-04-20")
	prices = slices.DeleteFunc(prices, func(p market.Price) bool { return *p.Close <= 0 })
	expect(t, "returns that differ", wrongReturns(t, log, prices, func(i int) float64 { return math.Log(*prices[i].Close) - math.Log(*prices[i-1].Close) }), "")
}

func TestYieldsBelowZero(t *testing.T) {
	text, err := os.ReadFile(reference.Path(t, "data/jgb-yields.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var prices []market.Price
	for _, row := range rows[2:] { // below a title and the header
		if yield := row[slices.Index(rows[1], "10Y")]; yield != "-" {
			prices = append(prices, priceOn(t, "2006/1/2", row[0], yield))
		}
	}
	if !slices.ContainsFunc(prices, func(p market.Price) bool { return *p.Close < 0 }) {
		t.Fatal("no yield is negative")
	}
	log := replayed(t, everyReturn("input: yields, maturity: 10"), prices)
	bond := func(i int) float64 { return 100 / math.Pow(1+*prices[i].Close/100, 10) }
	expect(t, "returns that differ", wrongReturns(t, log, prices, func(i int) float64 { return math.Log(bond(i) / bond(i-1)) }), "")
	expect(t, "flags", flagged(t, log, "X", "nonpositive")+flagged(t, log, "X", "suspect_jump"), "")
}

func TestMessagesPastALimitAreRejectedAndTheRestGoOn(t *testing.T) {
	cfg, err := config.Parse([]byte("limits: {max_series: 2}\n" + everyReturn("")))
	if err != nil {
		t.Fatal(err)
	}
	longest := strings.Repeat("円", 128)
	message := func(series string, day int, more string) pricefile.Message {
		return pricefile.Message{Value: fmt.Appendf(nil, `{"series":%q,"date":"2024-01-%02d","close":%d%s}`, series, day, 100+day, more)}
	}
	var out bytes.Buffer
	if err := replay.Run(t.Context(), cfg, slices.Values([]pricefile.Message{
		message("X", 16, ""),
		message("X", 18, ""),
		message("X", 17, `,"note":"`+strings.Repeat("n", 64<<10)+`"`),
		message("X", 17, `,"note":`+strings.Repeat("[", 32)+strings.Repeat("]", 32)),
		message(longest+"円", 16, ""),
		message(longest, 16, ""),
		message("third", 16, ""),
		message("X", 17, ""),
		message(longest, 17, ""),
	}), time.Date(2024, time.January, 10, 23, 59, 59, 0, time.UTC), &out); err != nil {
		t.Fatal(err)
	}
	log := eventlog.Log{}
	for line := range bytes.Lines(out.Bytes()) {
		if err := log.Add(line); err != nil {
			t.Fatal(err)
		}
	}
	want := []string{"2024-01-18 is more than 7 days after", "above the limit of 65536", "more than 32 deep", "129 characters", "raise limits.max_series"}
	if !slices.EqualFunc(eventlog.Of[*events.Rejected](t, log, "__p0"), want, func(r *events.Rejected, want string) bool { return strings.Contains(r.Reason, want) }) {
		t.Errorf("got %.400s, want the reasons %q", log["__p0"], want)
	}
	for _, series := range []string{"X", longest} {
		if forecasts := eventlog.Of[*events.Forecast](t, log, series); len(forecasts) != 1 || forecasts[0].Date.String() != "2024-01-17" || len(log[series]) != 2 {
			t.Errorf("got %v, want the forecast and the charge of 2024-01-17", log[series])
		}
	}
}
