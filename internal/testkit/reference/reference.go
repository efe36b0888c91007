// Package reference gives tests the third-party data and published figures
// that are kept outside the repository, for lack of a licence to ship them.
package reference

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

// Path returns the path of a reference file, or skips the test when
// TAILWATCH_REFERENCE does not name the folder.
func Path(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("TAILWATCH_REFERENCE")
	if folder == "" {
		t.Skip("set TAILWATCH_REFERENCE to the folder of reference data to run this test")
	}
	return filepath.Join(folder, filepath.FromSlash(name))
}

// Rows reads a CSV file into one map a row, keyed by the header.
func Rows(t testing.TB, name string) []map[string]string {
	t.Helper()
	file, err := os.Open(Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	rows := make([]map[string]string, len(records)-1)
	for i, record := range records[1:] {
		rows[i] = make(map[string]string, len(record))
		for j, cell := range record {
			rows[i][records[0][j]] = cell
		}
	}
	return rows
}

// Number parses one cell.
func Number(t testing.TB, cell string) float64 {
	t.Helper()
	value, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// Column reads one numeric column of a CSV file.
func Column(t testing.TB, name, column string) []float64 {
	t.Helper()
	rows := Rows(t, name)
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = Number(t, row[column])
	}
	return values
}

// Returns gives the log returns of a file's "close" column.
func Returns(t testing.TB, name string) []float64 {
	t.Helper()
	closes := Column(t, name, "close")
	returns := make([]float64, len(closes)-1)
	for i := range returns {
		returns[i] = math.Log(closes[i+1] / closes[i])
	}
	return returns
}
