package web

import (
	"encoding/json"
	"math"
	"net/http"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/board"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/validation"
)

// api answers with what a function returns, as JSON unless it is a handler itself.
func api(answer func(*request) (any, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := answer(newRequest(r))
		if handler, ok := body.(http.Handler); ok && err == nil {
			handler.ServeHTTP(w, r)
			return
		}
		var text []byte
		if err == nil {
			text, err = json.Marshal(body)
		}
		if err != nil {
			refuse(w, r, statusOf(err), err.Error())
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(append(text, '\n'))
	})
}

func (s Site) listSeries(r *request) (any, error) {
	query := r.listing(100)
	if r.err != nil {
		return nil, r.err
	}
	return s.Board.List(query, r.now)
}

// standing is a track's count as of the last day.
type standing struct {
	engine.Track
	Exceptions int `json:"exceptions"`
}

func (s Site) oneSeries(r *request) (any, error) {
	series, _, err := s.series(r)
	if err != nil {
		return nil, err
	}
	body := struct {
		board.Row
		Tracks    []standing             `json:"tracks"`
		Forecasts []events.ModelForecast `json:"forecasts"`
		Capital   any                    `json:"capital,omitempty"`
	}{Row: series.Row, Tracks: []standing{}, Forecasts: []events.ModelForecast{}}
	for i, track := range series.Tracks {
		entry := standing{Track: track}
		for _, day := range series.History.Days {
			if day.Trials[i].Judged {
				entry.Exceptions = day.Trials[i].Exceptions
			}
		}
		body.Tracks = append(body.Tracks, entry)
	}
	if series.Forecast != nil {
		body.Forecasts = series.Forecast.Forecasts
	}
	if series.Capital != nil {
		body.Capital = struct {
			*events.Capital
			withoutHeader
		}{Capital: series.Capital}
	}
	return body, nil
}

// withoutHeader, embedded beside a payload, hides the fields of its header.
type withoutHeader struct {
	Series *struct{} `json:"series,omitempty"`
	Date   *struct{} `json:"date,omitempty"`
	Seq    *struct{} `json:"seq,omitempty"`
}

func (s Site) backtest(r *request) (any, error) {
	_, series, err := s.series(r)
	if err != nil {
		return nil, err
	}
	results, err := series.Backtest(r.Context(), func(engine.Track) bool { return true })
	return map[string]any{"results": append([]*validation.Result{}, results...)}, err
}

func (s Site) events(r *request) (any, error) {
	query := board.EventQuery{Series: r.query.Get("series"), Limit: r.number("limit", 100, 1, 1000), Before: uint64(r.number("before", 0, 0, math.MaxInt))}
	for kind := range strings.FieldsFuncSeq(strings.Join(r.query["type"], ","), func(c rune) bool { return c == ',' }) {
		if query.Kinds = append(query.Kinds, events.Kind(kind)); !slices.Contains(events.Kinds(), events.Kind(kind)) {
			r.fail("type", "give kinds of event, such as violation,zone")
		}
	}
	if len(query.Series) > 512 {
		r.fail("series", "give a series' name")
	}
	if r.err != nil {
		return nil, r.err
	}
	found, err := s.Board.Events(r.Context(), query)
	body := struct {
		Events []json.RawMessage `json:"events"`
		Before uint64            `json:"before,omitempty"`
	}{Events: []json.RawMessage{}}
	for _, event := range found {
		if body.Events = append(body.Events, event.Raw); len(found) == query.Limit {
			body.Before = event.Sequence
		}
	}
	return body, err
}
