package config

import (
	"fmt"
	"strings"
	"testing"
)

var refusals = map[string]string{
	"defaults:\n  side: long\n  windw: 5":                      `line 3: unknown key "defaults.windw": the nearest known key is "defaults.window"`,
	"window: 500":                                              `line 1: unknown key "window": the nearest known key is "defaults.window"`,
	"series:\n- {match: A, horizon: 5}":                        `the nearest known key is "series[0].capital.horizon"`,
	"kafka.topic: t":                                           `unknown key "kafka.topic": write each part on a line of its own`,
	"kafka: {topic: a}\nkafka: {}":                             `line 2: key "kafka" is already set on line 1`,
	"kafka: {}\n---\nnats: {}":                                 "line 2 starts a second document",
	"kafka:\n\ttopic: a":                                       "line 2: found character that cannot start any token: indent with spaces",
	"\nkafka: {topic: \xf6\xe5\xed\xfb}":                       "line 2 is not UTF-8",
	"- a":                                                      "the configuration is a list",
	"kafka: a:9092":                                            `line 1: kafka is "a:9092": give it keys`,
	"kafka: &k {<<: *k}":                                       "<< must name one other section",
	"kafka: {brokers: &b [*b]}":                                "kafka.brokers is a list: give a single value",
	"kafka: {brokers: [a]}":                                    `kafka.brokers is "a": give each broker as HOST:PORT`,
	"kafka: {topic: a b}":                                      `kafka.topic is "a b"`,
	"kafka: {session_timeout: 10}":                             `kafka.session_timeout is "10": give a length of time with its unit`,
	"nats: {prefix: risk.eu}":                                  `nats.prefix is "risk.eu": give one word`,
	"nats: {url: 'http://a'}":                                  `nats.url is "http://a": give nats://HOST:PORT`,
	"nats: {max_age: -1h}":                                     "nats.max_age is -1h0m0s",
	"http: {listen: 8080}":                                     `http.listen is "8080": give HOST:PORT`,
	"log: {level: loud}":                                       `log.level is "loud": choose from debug, info, warn, error`,
	"metrics: {max_series: -1}":                                "metrics.max_series is -1",
	"limits: {max_series: 0}":                                  "limits.max_series is 0",
	"defaults:\n  levels: [0.99, 97.5]":                        "line 2: defaults.levels is 97.5: a level is a fraction, not a percentage; write 0.975",
	"defaults: {levels: [0.01]}":                               "write 0.99",
	"defaults: {levels: [99%]}":                                "no percent sign",
	"defaults: {levels: [1]}":                                  "above 0.5 and below 1",
	"defaults: {levels: [0.95, 0.95]}":                         "already in the list",
	"defaults: {models: []}":                                   "defaults.models is a list of 0: name 1 to 32 models",
	"defaults: {models: [garch-tt]}":                           `defaults.models is "garch-tt": `,
	"defaults: {window: 100}":                                  "defaults.window is 100: give at least min_history (250)",
	"defaults: {window: 100001}":                               "give a number from 0 to 100000",
	"defaults: {window: 2.5}":                                  "give a whole number",
	"defaults: {window: 1.000}":                                "no thousands marks",
	"defaults: {window: }":                                     "defaults.window is empty",
	"defaults: {refit_every: 0}":                               "defaults.refit_every is 0",
	"defaults: {exposure: NaN}":                                "give a plain number",
	"defaults:\n  exposure: 1,000":                             `defaults.exposure is "1,000"`,
	"defaults: {input: yields}":                                "add the maturity",
	"defaults: {holidays: [05/12/2024]}":                       "give a date as YYYY-MM-DD",
	"defaults: {capital: {regime: basel}}":                     "choose from basel2",
	"series: {match: A}":                                       "series is a section: give a list of rules",
	"series:\n- side: both":                                    `line 2: series[0].match is "": give each rule a pattern`,
	"series:\n- match: A\n- match: A":                          "line 3: series[1].match is \"A\": the rule on line 2 has that pattern too",
	"series:\n- match: *USD":                                   "put quotes round a value",
	"series:\n- match: A\n  min_history: 2000":                 "line 3: series[0].min_history is 2000: give at most window (1000)",
	"defaults: {models: [riskmetrics, ewma-normal]}":           "riskmetrics is already in the list",
	"defaults: {levels: [.6, .7, .8, .9, .91, .92, .93, .94]}": "give at most 8 levels",
	"defaults: {models: [" + strings.Repeat("hs,", 33) + "]}":  "a list of 33",

	"defaults: {limit: 0}":                                           "defaults.limit is 0: give an amount of money above 0",
	"defaults: {health_threshold: 1}":                                "give a number above 1",
	"defaults: {models: [reported, Reported]}":                       "already in the list",
	"defaults: {capital: {multipliers: [3, 4]}}":                     "give 7 numbers",
	"defaults: {capital: {multipliers: [0, 1, 2, 3, 4, 5, 6]}}":      "give 7 numbers above 0",
	"defaults: {capital: {multipliers: [3, 4, 4, 4, 4, 4, 3]}}":      "that never fall",
	"defaults: {capital: {stress_period: [2008-01-01]}}":             "give its first and last date",
	"defaults: {capital: {stress_period: [2009-01-01, 2008-01-01]}}": "give its first and last date",
	"defaults: {capital: {stress_period: [2008-01-01, 2014-01-01]}}": "at most 5 years apart",
}

func TestErrorsNameThePlaceTheValueAndTheCure(t *testing.T) {
	for text, want := range refusals {
		if _, err := Parse([]byte(text)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestRedactURL(t *testing.T) {
	for url, want := range map[string]string{ //nolint:gosec // made-up passwords
		"":                                    "",
		"nats://a:4222,b:4222":                "nats://a:4222,b:4222",
		"nats://user:secret@a:4222":           "nats://xxxxx@a:4222",
		"secret@a":                            "xxxxx@a",
		"tls://secret@a, tls://u:secret@b":    "tls://xxxxx@a, tls://xxxxx@b",
		"nats://user:se,c/r@e%t@a,nats://b:1": "nats://xxxxx@a,nats://b:1",
	} {
		same(t, url, want, RedactURL(url))
	}
}

func TestCredentialsReachNoOutput(t *testing.T) {
	for text, valid := range map[string]bool{
		"nats: {url: 'nats://user:secret@a:4222'}":  true,
		"nats: {url: 'nats://user:secret%@a:4222'}": false,
		"nats: {url: 'nats://secret:1/2@a:4222'}":   false,
		"nats: {url: 'nats://secret:1,2@a:4222'}":   false,
		"nats: {url: ['nats://user:secret@a']}":     false,
		"nats: nats://user:secret@a":                false,
		"nats:\n  nats://user:secret@a:":            false,
		"kafka: {brokers: ['user:secret@a:9092']}":  false,
	} {
		c, err := Parse([]byte(text))
		if output := fmt.Sprint(c, err); strings.Contains(output, "secret") || (err == nil) != valid {
			t.Errorf("%q gave %s", text, output)
		}
	}
}

// FuzzParse checks that a configuration that passes is printed as one that
// passes too.
func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add(deskSample)
	for text := range refusals {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if c, err := Parse([]byte(text)); err == nil {
			same(t, "defaults", encode(c.Defaults), encode(parse(t, c.String()).Defaults))
		}
	})
}
