package market_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"github.com/tailwatch/tailwatch/market"
)

// francDay is 2015-01-15: 45 years with 11 leap days, and 14 days more.
const francDay market.Date = 45*365 + 11 + 14

// with returns a message of series X on francDay, with more fields.
func with(fields string) string { return `{"series":"X","date":"2015-01-15",` + fields + `}` }

func nested(depth int) string {
	return with(`"close":1,"extra":` + strings.Repeat("[", depth-1) + strings.Repeat("]", depth-1))
}

func ofSize(size int) string {
	message := with(`"close":1`)
	return message + strings.Repeat(" ", size-len(message))
}

var plain = market.Price{Series: "X", Date: francDay, Close: new(1.0)}

var readable = []struct {
	name, key, value string
	want             market.Price
}{
	{"plain", "", with(`"close":1`), plain},
	{"every field", "", with(`"close":2,"return":-0.5,"split":4,"dividend":0.25,"exposure":-1e7,"backfill":true,"delete":false`), market.Price{
		Series: "X", Date: francDay, Close: new(2.0), Return: new(-0.5), Split: new(4.0), Dividend: new(0.25), Exposure: new(-1e7), Backfill: true,
	}},
	{"aliases", "", `{"symbol":"X","date":"2015-01-15","price":1}`, plain},
	{"letter case", "", `{"Ticker":"X","DATE":"2015-01-15","Close":1}`, plain},
	{"escapes", "", `{"series":"\u0058","date":"2015-01-15","\u0063lose":1}`, plain},
	{"aliases that agree", "", with(`"ticker":"X","close":1,"price":"1.0","close":1e0`), plain},
	{"series from the key", "X", `{"series":null,"date":"2015-01-15","close":1}`, plain},
	{"the value outranks the key", "\xff", with(`"close":1`), plain},
	{"number in a string", "", with(`"close":" +1.00 "`), plain},
	{"nulls", "", with(`"close":1,"price":null,"split":null,"delete":null`), plain},
	{"unknown fields", "", with(`"close":1,"venue":{"close":9,"date":["}"]},"volume":"many"`), plain},
	{"byte-order mark", "", "\uFEFF" + with(`"close":1`) + "\r\n", plain},
	{"date as written", "", `{"series":"X","date":"2015-01-15T23:30:00-05:00","close":1}`, plain},
	{"deepest nesting", "", nested(32), plain},
	{"brackets in text", "", with(`"close":1,"note":"\"` + strings.Repeat("[", 40) + `"`), plain},
	{"largest message", "", ofSize(65536), plain},
	{"numeric ticker", "", `{"ticker":7203,"date":"2015-01-15","close":1}`, market.Price{Series: "7203", Date: francDay, Close: new(1.0)}},
	{"zero close", "", with(`"close":0`), market.Price{Series: "X", Date: francDay, Close: new(0.0)}},
	{"negative close", "", with(`"close":-1e100`), market.Price{Series: "X", Date: francDay, Close: new(-1e100)}},
	{"return alone", "", with(`"return":0`), market.Price{Series: "X", Date: francDay, Return: new(0.0)}},
	{"anchor", "", with(`"close":1,"anchor":true`), market.Price{Series: "X", Date: francDay, Close: new(1.0), Anchor: true}},
	{"deletion", "", with(`"delete":true`), market.Price{Series: "X", Date: francDay, Delete: true}},
	{"a desk", "", with(`"pnl":-3,"PnL_Actual":"2","pnl_theoretical":0,"var":{"0.99":5," .975":"4"},"ES":{"0.975":6}`), market.Price{
		Series: "X", Date: francDay, PnL: new(-3.0), PnLActual: new(2.0), PnLTheoretical: new(0.0),
		VaR: market.ByLevel{0.99: 5, 0.975: 4}, ES: market.ByLevel{0.975: 6},
	}},
	{"VaR alone", "", with(`"pnl":null,"var":{"0.99":0,"0.975":null},"es":{}`), market.Price{Series: "X", Date: francDay, VaR: market.ByLevel{0.99: 0}}},
	{"levels that agree", "", with(`"es":{"0.99":1,"0.990":1},"es":{"0.9":2}`), market.Price{Series: "X", Date: francDay, ES: market.ByLevel{0.99: 1, 0.9: 2}}},
	{"a variation beside a close", "", with(`"var":"-1.2%","close":1`), plain},
	// 270 years with 65 leap days before 1970.
	{"earliest date", "X", `{"date":"1700-01-01","close":1}`, market.Price{Series: "X", Date: -(270*365 + 65), Close: new(1.0)}},
}

var unreadable = []struct{ key, value, want string }{
	{"X", "", "the message is empty"},
	{"X", "X,2015-01-15,1", "not JSON (invalid character 'X'"},
	{"X", `{"close":1`, "not JSON (unexpected end"},
	{"X", with(`"close":1`) + with(`"close":2`), "after top-level value"},
	{"X", `[1]`, "is [1], not a JSON object"},
	{"X", `null`, "is null, not a JSON object"},
	{"X", ofSize(65537), "65537 bytes, above the limit of 65536"},
	{"X", nested(33), "nests more than 32 deep"},
	{"X", with(`"close":NaN`), "NaN or Infinity"},
	{"X", with(`"close":-Infinity`), "NaN or Infinity"},
	{"X", with(`"close":"NaN"`), `"close" is NaN: give a finite number`},
	{"X", with(`"return":"-inf"`), `"return" is -Inf`},
	{"X", with(`"close":1e999`), `"close" is +Inf`},
	{"X", with(`"close":1,"exposure":-1.1e100`), `"exposure" is -1.1e+100`},
	{"X", with(`"price":"1,028"`), `"price" is "1,028", not a number`},
	{"X", with(`"close":""`), `"close" is "", not a number`},
	{"X", with(`"close":"0x1p4"`), "not a number"},
	{"X", with(`"close":"1_000"`), "not a number"},
	{"X", with(`"close":true`), `"close" is true, not a number`},
	{"X", with("\"close\":[1,\n2]"), "not a number"},
	{"X", with(`"close":1,"split":0`), `"split" is 0`},
	{"X", with(`"close":1,"split":-2`), `"split" is -2`},
	{"X", with(`"close":1,"dividend":-0.1`), `"dividend" is -0.1`},
	{"X", with(`"close":null,"exposure":1`), `neither "close" nor "return"`},
	{"X", with(`"delete":false`), `neither "close" nor "return"`},
	{"X", with(`"close":1,"backfill":"yes"`), `"backfill" is "yes": send true or false`},
	{"X", with(`"close":1,"price":2`), `"close" is 1 but "price" is 2`},
	{"X", with(`"close":1,"close":2`), `"close" is 1 but "close" is 2`},
	{"X", with(`"close":1,"symbol":"Y"`), `"series" is "X" but "symbol" is "Y"`},
	{"X", with(`"close":1,"date":"2015-01-16"`), `but "date" is "2015-01-16"`},
	{"X", with(`"pnl":"1,5"`), `"pnl" is "1,5", not a number`},
	{"X", with(`"pnl_actual":"NaN"`), `"pnl_actual" is NaN`},
	{"X", with(`"pnl_theoretical":1e101`), `"pnl_theoretical" is 1e+101`},
	{"X", with(`"pnl":1,"pnl":2`), `"pnl" is 1 but "pnl" is 2`},
	{"X", with(`"pnl":1,"var":5`), `"var" is 5: give it by level`},
	{"X", with(`"es":[5]`), `"es" is [5]: give it by level`},
	{"X", with(`"var":{"99":5}`), `"var at 99" has no confidence level`},
	{"X", with(`"var":{"0.01":5}`), "no confidence level"},
	{"X", with(`"var":{"NaN":5}`), "no confidence level"},
	{"X", with(`"var":{"\n":5}`), "no confidence level"},
	{"X", with(`"var":{"0.99":-5}`), `"var" at 0.99 is -5: send it as a positive loss`},
	{"X", with(`"es":{"0.99":"NaN"}`), `"es" is NaN`},
	{"X", with(`"var":{"0.99":true}`), `"var at 0.99" is true, not a number`},
	{"X", with(`"var":{"0.99":1,".99":2}`), "is 2 and also 1: send it once"},
	{"X", with(`"var":{".91":1,".92":1,".93":1,".94":1,".95":1,".96":1,".97":1,".98":1,".99":1}`), `"var" has 9 levels`},
	{"X", with(`"var":{"0.99":null}`), `neither "close" nor "return"`},
	{"X", `{"close":1}`, "has no date"},
	{"X", `{"date":20150115,"close":1}`, `"date" is 20150115, not text`},
	{"X", `{"date":"15/01/2015","close":1}`, `date "15/01/2015"`},
	{"X", `{"date":"1699-12-31","close":1}`, "1699-12-31 is before 1700-01-01"},
	{"", `{"date":"2015-01-15","close":1}`, "names no series"},
	{"\xff", `{"date":"2015-01-15","close":1}`, "not valid UTF-8"},
	{"X", `{"series":"","date":"2015-01-15","close":1}`, "name is empty"},
	{"X", `{"series":1.5,"date":"2015-01-15","close":1}`, `"series" is 1.5, not text`},
	{"X", `{"series":"A\u001b[2J","date":"2015-01-15","close":1}`, "control character"},
	{"X", `{"series":"A\ud800","date":"2015-01-15","close":1}`, "not valid UTF-8"},
}

func TestDecodeReads(t *testing.T) {
	for _, test := range readable {
		got, err := market.Decode([]byte(test.key), []byte(test.value))
		if diff := cmp.Diff(test.want, got); err != nil || diff != "" {
			t.Errorf("%s: error %v, difference:\n%s", test.name, err, diff)
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	for _, test := range unreadable {
		if _, err := market.Decode([]byte(test.key), []byte(test.value)); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("%.80s: got %v, want %s", test.value, err, test.want)
		}
	}
}

func TestDecodeAtRefusesDatesFarAhead(t *testing.T) {
	for stamp, refused := range map[time.Time]bool{
		time.Date(2015, 1, 8, 0, 0, 0, 0, time.UTC):                   false,
		time.Date(2015, 1, 7, 23, 59, 59, 0, time.UTC):                true,
		time.Date(2015, 1, 8, 1, 0, 0, 0, time.FixedZone("", 9*3600)): true, // a reader's zone changes nothing
		time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC):                   false,
		time.UnixMilli(-1): false,
		{}:                 false,
	} {
		_, err := market.DecodeAt(nil, []byte(with(`"close":1`)), stamp)
		if (err != nil) != refused || refused && !strings.Contains(err.Error(), "more than 7 days after the record's timestamp, 2015-01-07") {
			t.Errorf("stamped %s: got %v", stamp, err)
		}
	}
}

// FuzzDecode checks that a refusal is fit for an event, and that whatever is
// read is JSON to encoding/json too and survives a round trip through it.
func FuzzDecode(f *testing.F) {
	for _, seed := range readable {
		f.Add([]byte(seed.key), []byte(strings.TrimSpace(seed.value)))
	}
	for _, seed := range unreadable {
		f.Add([]byte(seed.key), []byte(strings.TrimSpace(seed.value)))
	}
	f.Fuzz(func(t *testing.T, key, value []byte) {
		price, err := market.Decode(key, value)
		if err != nil {
			if reason := err.Error(); len(reason) > 2000 || !utf8.ValidString(reason) || strings.ContainsFunc(reason, unicode.IsControl) {
				t.Fatalf("the reason is not one short line: %q", reason)
			}
			return
		}
		if !json.Valid(bytes.TrimPrefix(value, []byte("\uFEFF"))) {
			t.Fatalf("read %q, which is not JSON", value)
		}
		encoded, err := json.Marshal(price)
		if err != nil {
			t.Fatal(err)
		}
		if again, err := market.Decode(nil, encoded); err != nil || !cmp.Equal(price, again) {
			t.Fatalf("%s came back as %+v, %v", encoded, again, err)
		}
		var again market.Price
		if err := json.Unmarshal(encoded, &again); err != nil || !cmp.Equal(price, again) {
			t.Fatalf("encoding/json read %s as %+v, %v", encoded, again, err)
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	message := []byte(`{"series": "EURCHF", "date": "2015-01-15", "close": 1.028}`)
	b.Run("Decode", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			if _, err := market.Decode(nil, message); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("encoding/json", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			if err := json.Unmarshal(message, new(market.Price)); err != nil {
				b.Fatal(err)
			}
		}
	})
}
