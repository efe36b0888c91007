package pricefile_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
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

func exportOf(t *testing.T, name string, o options) (export, error) {
	prices, err := readPrices([]string{reference.Path(t, name)}, o)
	if err != nil {
		return export{}, err
	}
	sum, names := 0.0, map[string]bool{}
	for _, price := range prices {
		sum, names[price.Series] = sum+*price.Close, true
	}
	return export{len(names), len(prices), prices[0].Date.String(), prices[len(prices)-1].Date.String(), math.Round(sum*1e4) / 1e4}, nil
}

func TestDownloadsGiveWhatIsExpected(t *testing.T) {
	text, err := os.ReadFile(reference.Path(t, "exports/expected.json"))
	if err != nil {
		t.Fatal(err)
	}
	var expected map[string]struct {
		export
		Refusal  string
		Skipping *export `json:"with --skip-bad-rows"`
	}
	if err := json.Unmarshal(text, &expected); err != nil || len(expected) == 0 {
		t.Fatal(err)
	}
	for name, want := range expected {
		// For these dates either a refusal or this reading is right. The figures are from the sheet's XML.
		if strings.HasSuffix(want.Refusal, "or read them as day, month, year") {
			want.export, want.Refusal = export{1, 488, "2019-03-26", "2021-03-25", 682589.17}, ""
		}
		got, err := exportOf(t, "exports/"+name, options{})
		if got != want.export || !strings.Contains(fmt.Sprint(err), want.Refusal) {
			t.Errorf("%s: got %+v and %v, want %+v", name, got, err, want)
		}
		if want.Skipping == nil {
			continue
		}
		if got, err := exportOf(t, "exports/"+name, options{SkipBadRows: true}); got != *want.Skipping {
			t.Errorf("%s, skipping bad rows: got %+v and %v, want %+v", name, got, err, want.Skipping)
		}
	}
}

func TestSheetOfUnsplitLinesEqualsTheSplitOne(t *testing.T) {
	const file = "exports/investing-es-colcap-mangled.xlsx"
	first, _ := exportOf(t, file, options{})
	if second, err := exportOf(t, file, options{Sheet: "2"}); err != nil || first != second {
		t.Errorf("%+v, then %+v and %v", first, second, err)
	}
}

// The counts are those of lines, less the header and, for prices, the first day.
func TestEveryDataFileIsRead(t *testing.T) {
	asReturns, asDifferences := options{Input: engine.Returns}, options{Input: engine.Differences}
	for name, want := range map[string]struct {
		options
		series, returns int
	}{
		"aapl-unadjusted-splits": {options{}, 1, 9100}, "danish-fire": {asReturns, 1, 2167}, "dem-gbp": {asReturns, 1, 1974},
		"engle-manganelli": {asReturns, 3, 3392}, "ftse100": {options{}, 1, 2433}, "ibovespa": {options{}, 1, 2000}, "ipsa": {options{}, 1, 1734},
		"jgb-yields": {options{Input: engine.Yields, Maturity: 5, Column: "5Y"}, 1, 12782}, "nikkei-laurent": {asReturns, 1, 4246},
		"trm-usdcop": {options{}, 1, 8230}, "wti": {asDifferences, 1, 10225},
	} {
		all, err := pricefile.Returns(reference.Path(t, "data/"+name+".csv"), want.options)
		if err != nil {
			t.Error(err)
		} else if len(all) != want.series || len(all[0].Returns) != want.returns {
			t.Errorf("%s: %d series, %d returns", name, len(all), len(all[0].Returns))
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
