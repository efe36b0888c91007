package estimators

import (
	"math"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/market"
)

func TestCanonicalNames(t *testing.T) {
	for typed, want := range map[string]string{
		"GJR-evt":                        "gjr-evt",
		"gjr-evt:tail=0.10":              "gjr-evt",
		"zero-garch-t":                   "zero-garch-t",
		"ewma-normal":                    "riskmetrics",
		"zero-ewma-normal:lambda=.940":   "riskmetrics",
		"riskmetrics:lambda=0.970":       "ewma-normal:lambda=0.97",
		"ewma-evt:tail=5e-2:lambda=0.9":  "ewma-evt:lambda=0.9:tail=0.05",
		"hs:window=0250:quantile=linear": "hs:quantile=linear:window=250",
		"hs:quantile=order":              "hs",
	} {
		got, err := Parse(typed)
		if err != nil || got.String() != want || !got.HasVaR() {
			t.Errorf("Parse(%q) = %q, %v; want %q", typed, got, err, want)
		}
		if again, err := Parse(want); err != nil || again != got {
			t.Errorf("Parse(%q) = %q, %v", want, again, err)
		}
	}
}

func TestBadNamesSayWhatToDo(t *testing.T) {
	for typed, want := range map[string]string{
		"grach-t":                `did you mean "garch-t"`,
		"riskmetric":             `did you mean "riskmetrics"`,
		"":                       "unknown model",
		"hs:windw=250":           `did you mean "window"`,
		"hs:window":              "window must be a whole number",
		"hs:window=1":            "from 2 to",
		"hs:window=9:window=9":   "given twice",
		"hs:quantile=cubic":      "must be order or linear",
		"riskmetrics:lambda=1":   "above 0 and below 1",
		"riskmetrics:lambda=NaN": "above 0 and below 1",
		"gjr-t:lambda=0.9":       "takes no options",
	} {
		if _, err := Parse(typed); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q) says %v, want %q", typed, err, want)
		}
	}
}

func TestCatalogueDefaultsAreCanonical(t *testing.T) {
	for _, description := range Catalogue() {
		plain := configOf(t, description.Name).Models[0]
		for _, option := range description.Options {
			name := description.Name + ":" + option.Name + "=" + option.Default
			if option.Default != "" && configOf(t, name).Models[0] != plain {
				t.Errorf("%s is not %s", name, plain)
			}
		}
	}
}

func TestBadConfigurations(t *testing.T) {
	for want, spoil := range map[string]func(*Config){
		"at least one side": func(c *Config) { c.Sides = nil },
		"unknown model":     func(c *Config) { c.Models = []Model{{}} },
		"long, short":       func(c *Config) { c.Sides = []market.Side{"both"} },
		"one of each":       func(c *Config) { c.Sides = []market.Side{market.Long, market.Long} },
		"write 99% as 0.99": func(c *Config) { c.Levels = []float64{99} },
		"level NaN":         func(c *Config) { c.Levels = []float64{math.NaN()} },
		"given twice":       func(c *Config) { c.Levels = []float64{0.99, 0.99} },
		"window is -1":      func(c *Config) { c.Window = -1 },
		"minimum history":   func(c *Config) { c.MinHistory = 0 },
		"refit interval":    func(c *Config) { c.RefitEvery = 0 },
	} {
		config := configOf(t, "hs")
		spoil(&config)
		if _, err := NewPanel(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
