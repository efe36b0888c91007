package web

import (
	"encoding/csv"
	"math"
	"mime"
	"net/http"
	"strconv"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/board"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/market"
)

// In a history, a figure that a day lacks is left out.
type dayJSON struct {
	Date       market.Date `json:"date"`
	Close      *float64    `json:"close,omitempty"`
	Return     *float64    `json:"return,omitempty"`
	Charge     *float64    `json:"charge,omitempty"`
	ChargeRate *float64    `json:"charge_rate,omitempty"`
	Trials     []trialJSON `json:"trials"`
	Refits     []refitJSON `json:"refits,omitempty"`
}

type trialJSON struct {
	Loss       *float64 `json:"loss,omitempty"`
	LossActual *float64 `json:"loss_actual,omitempty"`
	VaR        *float64 `json:"var,omitempty"`
	ES         *float64 `json:"es,omitempty"`
	Expectile  *float64 `json:"expectile,omitempty"`
	Violation  *bool    `json:"violation,omitempty"`
	Exceptions *int     `json:"exceptions,omitempty"`
	Fallback   bool     `json:"fallback,omitempty"`
}

type refitJSON struct {
	events.Refit
	withoutHeader
}

func present(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

func trialOf(t engine.Trial) trialJSON {
	trial := trialJSON{Loss: present(t.Loss), LossActual: present(t.Actual), VaR: present(t.VaR), ES: present(t.ES), Expectile: present(t.Expectile), Fallback: t.Fallback}
	if t.Judged {
		trial.Violation, trial.Exceptions = &t.Violated, &t.Exceptions
	}
	return trial
}

func (s Site) history(r *request) (any, error) {
	format := r.choice("format", "json", "csv")
	_, series, err := s.series(r)
	if err != nil || format == "csv" {
		return historyFile(series), err
	}
	days := make([]dayJSON, len(series.History.Days))
	for i, day := range series.History.Days {
		days[i] = dayJSON{Date: day.Date, Close: day.Close, Return: day.Return, Charge: day.Charge, ChargeRate: day.ChargeRate, Trials: []trialJSON{}}
		for _, trial := range day.Trials {
			days[i].Trials = append(days[i].Trials, trialOf(trial))
		}
		for _, refit := range day.Refits {
			days[i].Refits = append(days[i].Refits, refitJSON{Refit: refit})
		}
	}
	return map[string]any{"series": series.Series, "tracks": append([]engine.Track{}, series.Tracks...), "days": days}, nil
}

// historyFile has the columns of `backtest --forecasts`, and then the day's own.
type historyFile board.Series

func (f historyFile) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": f.Token + ".csv"}))
	cell := func(x *float64) string {
		if x == nil {
			return ""
		}
		return render.Number(*x)
	}
	out := csv.NewWriter(w) // a client that has gone needs no error
	_ = out.Write([]string{"date", "series", "model", "level", "side", "loss", "var", "es", "expectile", "violation", "exceptions", "close", "charge", "loss_actual"})
	for _, day := range f.History.Days {
		for i, track := range f.Tracks {
			t, violation, exceptions := trialOf(day.Trials[i]), "", ""
			if t.Violation != nil {
				violation, exceptions = map[bool]string{false: "0", true: "1"}[*t.Violation], strconv.Itoa(*t.Exceptions)
			}
			_ = out.Write([]string{
				day.Date.String(), render.Cell(f.Series), track.Model, render.Number(track.Level), string(track.Side),
				cell(t.Loss), cell(t.VaR), cell(t.ES), cell(t.Expectile), violation, exceptions, cell(day.Close), cell(day.Charge), cell(t.LossActual),
			})
		}
	}
	out.Flush()
}
