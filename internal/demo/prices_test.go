package demo

import (
	"maps"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/reference"
	"github.com/tailwatch/tailwatch/market"
)

func bundledPrices(t *testing.T) []market.Price {
	t.Helper()
	prices, err := Prices()
	if err != nil {
		t.Fatal(err)
	}
	return prices
}

// bundledCloses maps "SERIES DATE" to the close.
func bundledCloses(t *testing.T) map[string]float64 {
	t.Helper()
	closes := map[string]float64{}
	for _, price := range bundledPrices(t) {
		closes[price.Series+" "+price.Date.String()] = *price.Close
	}
	return closes
}

func TestPricesAreThoseTheECBPublished(t *testing.T) {
	closes := bundledCloses(t)
	for day, want := range map[string]float64{
		"EURUSD 1999-01-04": 1.1789, // the euro's first rates
		"EURJPY 1999-01-04": 133.73,
		"EURSEK 1999-01-04": 9.4696,
		"EURUSD 2008-07-15": 1.599, // its peak
		"EURCHF 2015-01-14": 1.201, // the franc's floor goes
		"EURCHF 2015-01-15": 1.028,
		"EURGBP 2016-06-23": 0.76595, // the Brexit vote
		"EURGBP 2016-06-24": 0.8075,
		"EURTRY 2005-01-03": 1.815,
	} {
		if closes[day] != want {
			t.Errorf("%s = %v, want %v", day, closes[day], want)
		}
	}
}

func TestPricesAgreeWithAnotherDownload(t *testing.T) {
	rows := reference.Rows(t, "exports/ecb-eurofxref-hist.csv")
	closes := bundledCloses(t)
	for _, row := range rows {
		for currency := range strings.FieldsSeq("USD CHF GBP TRY JPY SEK") {
			day := "EUR" + currency + " " + row["Date"]
			if row[currency] != "N/A" && closes[day] != reference.Number(t, row[currency]) {
				t.Fatalf("%s = %v, want %s", day, closes[day], row[currency])
			}
		}
	}
}

func TestPricesRunOldestFirstAndGoLiveIn2015(t *testing.T) {
	starts := map[string]string{}
	latest := map[string]market.Date{}
	var today market.Date
	for _, price := range bundledPrices(t) {
		date := price.Date.String()
		if price.Date < today || price.Date == latest[price.Series] {
			t.Fatalf("%s %s is out of order or repeated", price.Series, date)
		}
		if price.Backfill != (date <= "2014-12-31") || !(*price.Close > 0) {
			t.Fatalf("%s %s: backfill %t, close %v", price.Series, date, price.Backfill, *price.Close)
		}
		if starts[price.Series] == "" {
			starts[price.Series] = date
		}
		today, latest[price.Series] = price.Date, price.Date
	}
	want := map[string]string{
		"EURUSD": "1999-01-04", "EURCHF": "1999-01-04", "EURGBP": "1999-01-04",
		"EURJPY": "1999-01-04", "EURSEK": "1999-01-04", "EURTRY": "2005-01-03",
	}
	if !maps.Equal(starts, want) {
		t.Errorf("the series start on %v, want %v", starts, want)
	}
}
