package events_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/replay"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// closedSchema compiles a kind's schema so that it also refuses a field that it
// does not describe. The files themselves leave room for later releases.
func closedSchema(t *testing.T, kind events.Kind) *jsonschema.Schema {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("schemas", string(kind)+".json"))
	if err != nil {
		t.Fatal(err)
	}
	text = bytes.ReplaceAll(text, []byte(`"properties":`), []byte(`"additionalProperties": false, "properties":`))
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	if err := compiler.AddResource("schema.json", parseJSON(t, text)); err != nil {
		t.Fatal(err)
	}
	return compiler.MustCompile("schema.json")
}

func parseJSON(t *testing.T, text []byte) any {
	t.Helper()
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// realOutput runs a feed that causes every kind of event.
func realOutput(t *testing.T) [][]byte {
	t.Helper()
	cfg, err := config.Parse([]byte(`
defaults: {side: both, window: 520, min_history: 480}
series: [{match: "HELD*", exposure: -1e7, currency: EUR, limit: 4e5, capital: {regime: basel2.5}},
  {match: desk, models: [hs], capital: {regime: frtb}}]`))
	if err != nil {
		t.Fatal(err)
	}
	prices := synthetic.Feed(640, 1, "BARE", "HELD <&>")
	prices = append(prices,
		market.Price{Series: "BARE", Date: synthetic.Weekday(630), Close: new(1.0)},
		market.Price{Series: "BARE", Date: synthetic.Weekday(640), Close: new(0.0)},
		market.Price{Series: "BARE", Date: synthetic.Weekday(641), Return: new(0.01), Exposure: new(0.0)},
		market.Price{Series: "BARE", Date: synthetic.Weekday(642), Close: new(1e-300), Exposure: new(-1e100)},
		market.Price{Series: "BARE", Date: synthetic.Weekday(643), Close: new(1e100)})
	for day, price := range synthetic.Prices("desk", 520, 2) {
		desk := market.Price{Series: "desk", Date: price.Date, PnL: new(*price.Close - 100), PnLActual: new(float64(day % 7)), PnLTheoretical: new(float64(day % 5))}
		if day%9 != 8 {
			desk.VaR, desk.ES = market.ByLevel{0.99: 5, 0.975: 4}, market.ByLevel{0.975: 6}
		}
		if day%50 == 49 {
			desk.PnL = nil
		}
		prices = append(prices, desk)
	}
	messages := []pricefile.Message{{Value: []byte("not JSON \xff")}}
	for _, price := range prices {
		messages = append(messages, pricefile.Message{Value: synthetic.Message(price)})
	}
	var out bytes.Buffer
	if err := replay.Run(t.Context(), cfg, slices.Values(messages), time.Now(), &out); err != nil {
		t.Fatal(err)
	}
	return bytes.Split(bytes.TrimSpace(out.Bytes()), []byte("\n"))
}

func TestRealOutputMatchesTheSchemas(t *testing.T) {
	schemas, seen := map[events.Kind]*jsonschema.Schema{}, map[events.Kind]int{}
	for _, kind := range events.Kinds() {
		schemas[kind] = closedSchema(t, kind)
	}
	for _, line := range realOutput(t) {
		event, err := events.Parse(line)
		if err != nil {
			t.Fatal(err)
		}
		document := parseJSON(t, line)
		if err := schemas[event.Kind()].Validate(document); err != nil {
			t.Fatalf("%s\n%v", line, err)
		}
		if field := unexplainedNull(document); field != "" {
			t.Fatalf("%s is null with no reason beside it: %s", field, line)
		}
		if again, _ := json.Marshal(event); !bytes.Equal(again, line) && event.Kind() != events.KindRejected {
			t.Fatalf("parsing lost something:\n%s\n%s", line, again)
		}
		if seen[event.Kind()]++; seen[event.Kind()] == 1 {
			damaged := strings.Replace(string(line), `"seq":`, `"sequence":`, 1)
			if schemas[event.Kind()].Validate(parseJSON(t, []byte(damaged))) == nil {
				t.Errorf("the schema of %s accepts an event without seq", event.Kind())
			}
		}
	}
	for _, kind := range events.Kinds() {
		if seen[kind] == 0 {
			t.Errorf("the feed caused no %s event", kind)
		}
	}
}

// unexplainedNull names a null figure in an object that has no reason.
func unexplainedNull(value any) string {
	var children []any
	switch value := value.(type) {
	case []any:
		children = value
	case map[string]any:
		for key, child := range value {
			if child == nil && key != "currency" && value["reason"] == nil {
				return key
			}
			children = append(children, child)
		}
	}
	if i := slices.IndexFunc(children, func(child any) bool { return unexplainedNull(child) != "" }); i >= 0 {
		return unexplainedNull(children[i])
	}
	return ""
}
