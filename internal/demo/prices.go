// Package demo holds the real prices that `monitor demo` streams.
package demo

import (
	"bytes"
	"compress/gzip"
	_ "embed"
	"encoding/csv"
	"fmt"
	"strconv"

	"github.com/tailwatch/tailwatch/market"
)

// rates has a date column, then a column per series. Source: European Central Bank.
//
//go:embed data/ecb-rates.csv.gz
var rates []byte

// firstLiveYear is the first year that raises alerts; earlier ones are history.
const firstLiveYear = 2015

// Prices returns the ECB's euro reference rates for six currencies since 1999,
// oldest first and a day's series together. Those before 2015 are backfill.
func Prices() ([]market.Price, error) {
	prices, err := readRates()
	if err != nil {
		return nil, fmt.Errorf("the bundled demo prices are damaged; run `make demo-data` and build again: %w", err)
	}
	return prices, nil
}

func readRates() ([]market.Price, error) {
	text, err := gzip.NewReader(bytes.NewReader(rates))
	if err != nil {
		return nil, err
	}
	table := csv.NewReader(text)
	header, err := table.Read()
	if err != nil {
		return nil, err
	}
	rows, err := table.ReadAll()
	if err != nil {
		return nil, err
	}
	prices := make([]market.Price, 0, len(rows)*(len(header)-1))
	for _, row := range rows {
		if prices, err = appendDay(prices, header, row); err != nil {
			return nil, err
		}
	}
	return prices, nil
}

// appendDay adds one row's prices. An empty cell is a currency not yet issued.
func appendDay(prices []market.Price, header, row []string) ([]market.Price, error) {
	date, err := market.ParseDate(row[0])
	if err != nil {
		return nil, err
	}
	backfill := date.Time().Year() < firstLiveYear
	for column := 1; column < len(row); column++ {
		if row[column] == "" {
			continue
		}
		rate, err := strconv.ParseFloat(row[column], 64)
		if err != nil {
			return nil, err
		}
		prices = append(prices, market.Price{Series: header[column], Date: date, Close: &rate, Backfill: backfill})
	}
	return prices, nil
}
