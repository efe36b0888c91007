package market_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tailwatch/tailwatch/market"
)

var (
	quotes = market.Fields{"series": "instrument.id", "date": "ts", "close": "quote.px"}
	desks  = market.Fields{"series": "book", "pnl": "pl.hypo", "var.0.99": "risk.var99", "var.0.975": "risk.var975", "es": "risk.es"}
)

func quoteAt(ts string) string {
	return `{"instrument": {"id": "A"}, "ts": ` + ts + `, "quote": {"px": 1.5}}`
}

func TestMappedMessagesMeanWhatOurOwnDo(t *testing.T) {
	const ours = `{"series": "A", "date": "2015-01-15", "close": 1.5`
	for _, test := range []struct {
		fields      market.Fields
		topic, same string
	}{
		{quotes, quoteAt(`"2015-01-15T23:00:00-05:00"`), ours + "}"},
		{quotes, quoteAt("20150115"), ours + "}"},
		{quotes, quoteAt("1421366399.9"), ours + "}"}, // `date -u -d @1421280000` is the start of that day
		{quotes, quoteAt("1421280000000"), ours + "}"},
		{quotes, quoteAt("1421366399999999"), ours + "}"},
		{quotes, quoteAt("1421280000000000000"), ours + "}"},
		{quotes, quoteAt("946684800000"), `{"series": "A", "date": "2000-01-01", "close": 1.5}`},
		{quotes, `{"instrument.id": "A", "ts": "2015-01-15", "quote.px": "1.5", "Exposure": 7}`, ours + `, "exposure": 7}`},
		{quotes, `{"symbol": "B", "date": 0, "price": {}, "close": 9, "TS": 1, ` + quoteAt(`"2015-01-15"`)[1:], ours + "}"},
		{market.Fields{"close": "return"}, `{"date": "2015-01-15", "return": 1.5}`, `{"series": "key", "date": "2015-01-15", "close": 1.5}`},
		{market.Fields{"exposure": "unused"}, ours + `, "exposure": "high"}`, ours + "}"},
		{
			desks, `{"book": "FX", "date": "2015-01-15", "pl": {"hypo": -3}, "risk": {"var99": 5, "var975": 4, "es": {"0.975": 6}}}`,
			`{"series": "FX", "date": "2015-01-15", "pnl": -3, "var": {"0.99": 5, "0.975": 4}, "es": {"0.975": 6}}`,
		},
	} {
		want, err := market.Decode(nil, []byte(test.same))
		if err != nil {
			t.Fatal(err)
		}
		got, err := test.fields.DecodeAt([]byte("key"), []byte(test.topic), time.Time{})
		if err != nil || !cmp.Equal(want, got) {
			t.Errorf("%s: %v\n%s", test.topic, err, cmp.Diff(want, got))
		}
		written, err := test.fields.Encode(want)
		if again, readErr := test.fields.DecodeAt(nil, written, time.Time{}); err != nil || readErr != nil || !cmp.Equal(want, again) {
			t.Errorf("%s is written as %s: %v, %v", test.same, written, err, readErr)
		}
	}
}

func TestReasonsNameTheMapping(t *testing.T) {
	for message, want := range map[string]string{
		`{"series": "A", "ts": "2015-01-15", "quote": {"px": 1}}`:                 `no "instrument.id", where kafka.fields puts series`,
		`{"instrument": {"id": "A"}, "ts": null, "date": "2015-01-15"}`:           `no "ts", where kafka.fields puts date`,
		`{"instrument": {"id": "A"}, "ts": "2015-01-15", "quote": 1, "close": 1}`: `no "quote.px", where kafka.fields puts close`,
		`{"instrument": {"id": "A"}, "ts": "2015-01-15", "quote": {"px": "1,5"}}`: `close, by kafka.fields: "quote.px" is "1,5", not a number`,
		`{"quote.px": 2, ` + quoteAt(`"2015-01-15"`)[1:]:                          "the same field",
		quoteAt("16450"):        `"ts" is 16450, not a date`,
		quoteAt("-1421280000"):  "not a date",
		quoteAt("20151315"):     "2015-13-15",
		quoteAt(`"2015-02-15"`): "more than 7 days after",
	} {
		if _, err := quotes.DecodeAt([]byte("key"), []byte(message), time.Unix(1421280000, 0)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s:\n got %v\nwant %s", message, err, want)
		}
	}
}

func TestAFieldWithNoPlaceIsNotDroppedInSilence(t *testing.T) {
	price := market.Price{Series: "A", Return: new(0.1), VaR: market.ByLevel{0.95: 1}}
	for want, fields := range map[string]market.Fields{"gives var.0.95 no place": desks, "map return too": {"close": "return"}} {
		if _, err := fields.Encode(price); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
