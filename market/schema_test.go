package market_test

import (
	"bytes"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/tailwatch/tailwatch/market"
)

func priceSchema(t *testing.T) *jsonschema.Schema {
	t.Helper()
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	schema, err := compiler.Compile("schemas/price.json")
	if err != nil {
		t.Fatal(err)
	}
	return schema
}

func validate(schema *jsonschema.Schema, message []byte) error {
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(message))
	if err != nil {
		return err
	}
	return schema.Validate(document)
}

func TestTheSchemaHasTheFieldsOfAPrice(t *testing.T) {
	var fields []string
	for field := range reflect.TypeFor[market.Price]().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		fields = append(fields, name)
	}
	slices.Sort(fields)
	if described := slices.Sorted(maps.Keys(priceSchema(t).Properties)); !slices.Equal(described, fields) {
		t.Errorf("the schema has %v, and a price has %v", described, fields)
	}
}

// edgeValues lie on both sides of each limit, in the plain form of a message.
var edgeValues = []string{
	`0`, `1e-300`, `-1e-300`, `1.5`, `1e100`, `-1e100`, `1.1e100`, `-1.1e100`, `true`, `false`, `[]`, `[1]`,
	`""`, `" "`, `"\u3000\u00a0"`, `"X"`, `" é"`, `"__p1"`, `"__p"`, `"a\tb"`, `"a\u0085"`, `"a\ufffd"`,
	`"` + strings.Repeat("𝒳", 128) + `"`, `"` + strings.Repeat("x", 129) + `"`,
	`"1700-01-01"`, `"1699-12-31"`, `"2024-02-29"`, `"2023-02-29"`, `"2024-1-2"`, `"2024-01-02T23:30:00-05:00"`, `"2024-01-02T25:00:00Z"`,
	`{}`, `{"0.99":0}`, `{"0.99":-1}`, `{"0.99":1.1e100}`, `{"0.99":true}`, `{"0.5":1}`, `{"0.50":1}`, `{"0.501":1}`, `{"0.9":1}`, `{"1":1}`, `{"99":1}`,
	`{"0.91":1,"0.92":1,"0.93":1,"0.94":1,"0.95":1,"0.96":1,"0.97":1,"0.98":1}`,
	`{"0.91":1,"0.92":1,"0.93":1,"0.94":1,"0.95":1,"0.96":1,"0.97":1,"0.98":1,"0.99":1}`,
}

func TestTheSchemaAndTheDecoderAgreeOnEachField(t *testing.T) {
	schema := priceSchema(t)
	for _, base := range []string{`{"date":"2015-01-15"}`, `{"date":"2015-01-15","pnl":1}`, `{"close":1,"pnl":1}`} {
		for field := range schema.Properties {
			for _, value := range edgeValues {
				if field == "series" && value == "0" { // a numeric ticker is read, though it is not the plain form
					continue
				}
				var fields map[string]json.RawMessage
				_ = json.Unmarshal([]byte(base), &fields)
				fields[field] = json.RawMessage(value)
				message, _ := json.Marshal(fields)
				_, refusal := market.Decode([]byte("key"), message)
				if fault := validate(schema, message); (fault == nil) != (refusal == nil) {
					t.Errorf("%s\nthe decoder says: %v\nthe schema says: %v", message, refusal, fault)
				}
			}
		}
	}
}

func TestWhateverIsReadHasAPlainForm(t *testing.T) {
	schema := priceSchema(t)
	for _, test := range readable {
		message, _ := json.Marshal(test.want)
		if err := validate(schema, message); err != nil {
			t.Errorf("%s: %v", test.name, err)
		}
	}
}
