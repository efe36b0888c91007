package config

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/market"
)

const sample = `
kafka: {brokers: ["a:9092", "b:9092"], session_timeout: 45s}
nats: {url: "nats://n:4222", max_age: 30d}
defaults:
  models: [ewma-normal, hs]
  levels: [0.95]
  window: 0500
  exposure: 1_000_000
  capital: {horizon: 5}
series:
  - &euro {match: "EUR*", exposure: -1e7, currency: "€", capital: {specific_risk: 2.5}}
  - {match: "*USD", exposure: null, calendar: TARGET, holidays: [1970-01-03, 1970-01-02]}
  - {<<: *euro, match: "JGB??", input: yields, maturity: 10}
`

func parse(t *testing.T, text string) *Config {
	t.Helper()
	c, err := Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func same(t *testing.T, what string, want, got any) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestAnEmptyFileGivesTheDefaults(t *testing.T) {
	for _, text := range []string{"", "# nothing\n", "---\n", "kafka:\ndefaults:\nseries:\n", "{}\n---\n"} {
		c := parse(t, text)
		same(t, text, Default(), c)
		same(t, "fingerprint", Default().Fingerprint(), c.Fingerprint())
	}
}

func TestTheFirstMatchingRuleOverridesTheDefaults(t *testing.T) {
	c := parse(t, sample)
	same(t, "kafka", Kafka{Brokers: []string{"a:9092", "b:9092"}, Topic: "prices", Group: "tailwatch", SessionTimeout: 45 * time.Second}, c.Kafka)
	same(t, "max_age", 720*time.Hour, c.NATS.MaxAge)

	defaults := engine.DefaultSettings()
	defaults.Models, defaults.Levels = []string{"riskmetrics", "hs"}, []float64{0.99, 0.95}
	defaults.Window, defaults.Exposure, defaults.Capital.Horizon = 500, new(1e6), 5
	same(t, "no rule", defaults, c.For("eurchf"))

	euro := defaults
	euro.Exposure, euro.Currency, euro.Capital.SpecificRisk = new(-1e7), "€", 2.5
	same(t, "first rule", euro, c.For("EUR/USD"))

	dollar := defaults
	dollar.Exposure, dollar.Calendar, dollar.Holidays = nil, "target", []market.Date{1, 2}
	same(t, "second rule", dollar, c.For("GBP/USD"))

	bond := euro
	bond.Input, bond.Maturity = engine.Yields, 10
	same(t, "merged rule", bond, c.For("JGB十年"))
}

func TestWhatIsPrintedLoadsAgain(t *testing.T) {
	c := parse(t, sample)
	same(t, c.String(), c, parse(t, c.String()))
}

func TestEncodings(t *testing.T) {
	windows := strings.ReplaceAll(sample, "\n", "\r\n")
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(sample)
	for name, text := range map[string]string{
		"CRLF": windows, "mark": "\uFEFF" + sample, "UTF-16LE": little, "UTF-16BE": big,
		"Windows-1252": "# caf\xe9\n" + sample, "a comment in Windows-1251": "# \xf6\xe5\xed\xfb\n" + sample,
	} {
		same(t, name, parse(t, sample), parse(t, text))
	}
}

func TestFlagsOverrideVariablesWhichOverrideTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "tailwatch.yaml")
	if err := os.WriteFile(path, []byte(sample), 0o600); err != nil {
		t.Fatal(err)
	}
	env := map[string]string{
		"TAILWATCH_CONFIG": path, "TAILWATCH_KAFKA_BROKERS": "c:1, d:2", "TAILWATCH_KAFKA_TOPIC": "variable",
		"TAILWATCH_DEFAULTS_CAPITAL_HORIZON": "20", "TAILWATCH_NATS_URL": "", "TAILWATCH_REFERENCE": "ignored",
	}
	getenv := func(name string) string { return env[name] }
	c, err := Load("", getenv, Override{"--topic", "kafka.topic", "flag"})
	if err != nil {
		t.Fatal(err)
	}
	same(t, "kafka", Kafka{Brokers: []string{"c:1", "d:2"}, Topic: "flag", Group: "tailwatch", SessionTimeout: 45 * time.Second}, c.Kafka)
	same(t, "url", "nats://n:4222", c.NATS.URL)
	same(t, "a rule's inherited horizon", 20, c.For("EURCHF").Capital.Horizon)

	env["TAILWATCH_NATS_REPLICAS"] = "9"
	_, err = Load("", getenv)
	same(t, "error", "TAILWATCH_NATS_REPLICAS: nats.replicas is 9: give a number from 1 to 5", fmt.Sprint(err))
}

func TestFingerprintFollowsWhatDecidesEvents(t *testing.T) {
	base := parse(t, "defaults: {models: [riskmetrics], window: 500}").Fingerprint()
	for text, equal := range map[string]bool{
		"# note\nkafka: {topic: t}\ndefaults: {window: 5e2, side: long, models: [ewma-normal]}": true,
		"defaults: {models: [riskmetrics], window: 501}":                                        false,
		"defaults: {models: [riskmetrics], window: 500, exposure: 0}":                           false,
		"defaults: {models: [riskmetrics], window: 500}\nrevision: 2":                           false,
		"defaults: {models: [riskmetrics], window: 500}\nseries: [{match: A, side: both}]":      false,
	} {
		same(t, text, equal, parse(t, text).Fingerprint() == base)
	}
}

func TestMatchesAgreesWithARegularExpression(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pattern := rapid.StringOfN(rapid.RuneFrom([]rune("a/éè***??[")), 0, 5, -1).Draw(t, "pattern")
		expression := regexp.MustCompile("^" + strings.NewReplacer("*", ".*", "?", ".", "[", `\[`).Replace(pattern) + "$")
		for _, name := range rapid.SliceOfN(rapid.StringOfN(rapid.RuneFrom([]rune("a/éè*[")), 0, 6, -1), 30, 30).Draw(t, "names") {
			if got := matches(pattern, name); got != expression.MatchString(name) {
				t.Fatalf("matches(%q, %q) = %t", pattern, name, got)
			}
		}
	})
}

func TestTheManualShowsTheDefaults(t *testing.T) {
	manual, err := os.ReadFile("../../docs/configuration.md")
	if err != nil {
		t.Fatal(err)
	}
	examples := regexp.MustCompile("(?s)```yaml\r?\n(.*?)```").FindAllStringSubmatch(string(manual), -1)
	if len(examples) == 0 {
		t.Fatal("the manual has no examples")
	}
	same(t, "the last example", Default(), parse(t, examples[len(examples)-1][1]))
}
