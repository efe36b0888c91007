package events_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/market"
)

// `make asyncapi` checks the document's form. This checks that it tells the truth.
func TestAsyncAPIHasTheTopicAndEveryKindsSubject(t *testing.T) {
	var document struct {
		Channels map[string]struct {
			Address  string
			Messages map[string]struct {
				Payload  map[string]string
				Examples []struct{ Payload any }
			}
		}
		Operations map[string]struct {
			Action  string
			Channel map[string]string
		}
	}
	text, err := os.ReadFile("asyncapi.yaml")
	if err == nil {
		err = yaml.Unmarshal(text, &document)
	}
	if err != nil {
		t.Fatal(err)
	}
	actions := map[string]string{}
	for _, operation := range document.Operations {
		actions[strings.TrimPrefix(operation.Channel["$ref"], "#/channels/")] = operation.Action
	}

	defaults := config.Default()
	if topic := document.Channels["prices"].Address; topic != defaults.Kafka.Topic || actions["prices"] != "receive" {
		t.Errorf("the monitor is said to %s prices on %q", actions["prices"], topic)
	}
	for _, example := range document.Channels["prices"].Messages["price"].Examples {
		message, _ := json.Marshal(example.Payload)
		if _, err := market.Decode(nil, message); err != nil {
			t.Errorf("the example %s is refused: %v", message, err)
		}
	}
	if len(document.Channels) != len(events.Kinds())+1 {
		t.Errorf("there are %d channels, for the topic and %d kinds", len(document.Channels), len(events.Kinds()))
	}
	for _, kind := range events.Kinds() {
		name := string(kind)
		channel := document.Channels[name]
		filter := strings.NewReplacer("{series}", "X", "{model}", "*").Replace(channel.Address)
		schema := channel.Messages[name].Payload["$ref"]
		if filter != events.Filter(defaults.NATS.Prefix, kind, "X") || schema != "schemas/"+name+".json" || actions[name] != "send" {
			t.Errorf("the monitor is said to %s %s on %q, with the schema %q", actions[name], kind, channel.Address, schema)
		}
	}
}
