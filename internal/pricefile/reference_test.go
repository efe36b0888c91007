package pricefile_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/testkit/reference"
)

type export struct {
	Series, Prices int
	First, Last    string
	Sum            float64
}

func TestDownloadsAreReadRightOrRefused(t *testing.T) {
	plain := []string{"yahoo-ipsa-null-rows.csv", "yfinance-long-multi-symbol.csv", "fred-wti-empty-missing-negative.csv", "ecb-eurofxref-hist.csv"}
	text, err := os.ReadFile(reference.Path(t, "exports/expected.json"))
	if err != nil {
		t.Fatal(err)
	}
	var expected map[string]export
	if err := json.Unmarshal(text, &expected); err != nil {
		t.Fatal(err)
	}
	for name, want := range expected {
		prices, err := pricefile.Prices([]string{reference.Path(t, "exports/"+name)}, options{})
		if err != nil {
			if slices.Contains(plain, name) {
				t.Error(err)
			}
			continue
		}
		sum, names := 0.0, map[string]bool{}
		for _, price := range prices {
			sum, names[price.Series] = sum+*price.Close, true
		}
		got := export{len(names), len(prices), prices[0].Date.String(), prices[len(prices)-1].Date.String(), math.Round(sum*1e4) / 1e4}
		if got != want {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}

func returns(t *testing.T, name string, o options) pricefile.Series {
	t.Helper()
	series, err := pricefile.Returns(reference.Path(t, name), o)
	if err != nil || len(series) != 1 {
		t.Fatalf("%d series, %v", len(series), err)
	}
	return series[0]
}

func TestReturnsComeAsGiven(t *testing.T) {
	if got := returns(t, "data/dem-gbp.csv", options{Input: engine.Returns, Column: "rate"}); !slices.Equal(got.Returns, reference.Column(t, "data/dem-gbp.csv", "rate")) {
		t.Error("dem-gbp.csv was changed")
	}
	if got := returns(t, "data/danish-fire.csv", options{Input: engine.Returns}); !slices.Equal(got.Returns, reference.Column(t, "data/danish-fire.csv", "loss_mdkk")) {
		t.Error("danish-fire.csv was changed")
	}
}

func TestRawClosesWithSplitsGiveTheAdjustedReturns(t *testing.T) {
	const file = "data/aapl-unadjusted-splits.csv"
	raw, adjusted := returns(t, file, options{Column: "Close"}), returns(t, file, options{})
	var differ []string
	for i, date := range raw.Dates {
		if math.Abs(raw.Returns[i]-adjusted.Returns[i]) > 1e-5 {
			differ = append(differ, date.String())
		}
	}
	if want := []string{"2016-11-03"}; !slices.Equal(differ, want) { // the file lacks that day's dividend
		t.Errorf("they differ on %v, want %v", differ, want)
	}
}
