package validation

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/render"
)

// WriteForecasts writes a row for each day of each result, with the forecast made
// before that day. A file with no dates has the number of the return instead.
func WriteForecasts(w io.Writer, results []*Result) error {
	out := csv.NewWriter(w)
	header := []string{"date", "series", "model", "level", "side", "loss", "var", "es", "expectile", "violation"}
	withHorizon := len(results) > 0 && results[0].Horizon > 1
	if withHorizon {
		header = append(header, "horizon", "scaling")
	}
	// The input says how losses become a charge. Rows with no dates can only be returns.
	if slices.ContainsFunc(results, func(r *Result) bool { return r.Track.Dates != nil && r.Track.Input != engine.Prices }) {
		header = append(header, "input")
	}
	_ = out.Write(header) // Error reports it
	for _, result := range results {
		for day := range result.Track.Loss {
			_ = out.Write(result.Track.row(day, withHorizon)[:len(header)])
		}
	}
	out.Flush()
	return out.Error()
}

func (t *Track) row(day int, withHorizon bool) []string {
	figure := func(column []float64) string {
		if column == nil {
			return ""
		}
		return render.Number(column[day])
	}
	date, violation := strconv.Itoa(t.First+day), ""
	if t.Dates != nil {
		date = t.Dates[day].String()
	}
	if t.VaR != nil {
		violation = map[bool]string{false: "0", true: "1"}[t.Loss[day] > t.VaR[day]]
	}
	row := []string{
		date, render.Cell(t.Series), render.Cell(t.Model), render.Number(t.Level), string(t.Side),
		figure(t.Loss), figure(t.VaR), figure(t.ES), figure(t.Expectile), violation,
	}
	if withHorizon {
		row = append(row, strconv.Itoa(t.Horizon), t.Scaling)
	}
	return append(row, string(t.Input))
}
