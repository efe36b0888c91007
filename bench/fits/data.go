//go:build unix

package main

import (
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

const (
	window = 1000
	// days is how many windows, each a day later, are fitted in a stretch.
	days               = 5
	stretchesPerSeries = 4
)

// series holds percent log returns, the unit that the peers fit best in.
type series struct {
	name    string
	returns []float64
}

// loadSeries reads the three series that arch ships.
func loadSeries() (all []series, err error) {
	for _, name := range []string{"sp500", "nasdaq", "wti"} {
		returns, err := readReturns("estimators/testdata/arch/" + name + ".txt.gz")
		if err != nil {
			return nil, fmt.Errorf("%w: run this from the repository's root", err)
		}
		all = append(all, series{name, returns})
	}
	return all, nil
}

func readReturns(path string) ([]float64, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	unzipped, err := gzip.NewReader(file)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(unzipped)
	if err != nil {
		return nil, err
	}
	return parseNumbers(string(text))
}

func parseNumbers(text string) (numbers []float64, err error) {
	for word := range strings.FieldsSeq(text) {
		x, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return nil, err
		}
		numbers = append(numbers, x)
	}
	return numbers, nil
}

// stretches are spread evenly over each series. Each holds a window, from which
// warm fits start, and then the days on which fits are timed.
func (b *bench) stretches() (all []series) {
	for _, s := range b.series {
		for i := range stretchesPerSeries {
			from := i * (len(s.returns) - window - days) / (stretchesPerSeries - 1)
			all = append(all, series{fmt.Sprintf("%s from return %d", s.name, from+1), s.returns[from : from+window+days]})
		}
	}
	return all
}

// backtestSeries is the IPSA index, or without the reference data as many days
// of the S&P 500.
func (b *bench) backtestSeries() (series, error) {
	folder := os.Getenv("TAILWATCH_REFERENCE")
	if folder == "" {
		return series{b.series[0].name, b.series[0].returns[:backtestWindow+backtestFits]}, nil
	}
	path := filepath.Join(folder, "data", "ipsa.csv")
	text, err := os.ReadFile(path)
	if err != nil {
		return series{}, fmt.Errorf("%w: correct TAILWATCH_REFERENCE, or leave it empty", err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(rows) != backtestWindow+backtestFits+2 || len(rows[0]) != 2 {
		return series{}, fmt.Errorf("%s is not a header and %d rows of date and close", path, backtestWindow+backtestFits+1)
	}
	ipsa, previous := series{name: "ipsa"}, 0.0
	for i, row := range rows[1:] {
		price, err := strconv.ParseFloat(row[1], 64)
		if err != nil {
			return series{}, fmt.Errorf("%s: %w", path, err)
		}
		if i > 0 {
			ipsa.returns = append(ipsa.returns, 100*math.Log(price/previous))
		}
		previous = price
	}
	return ipsa, nil
}
