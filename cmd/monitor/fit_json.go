package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/market"
)

type fitJSON struct {
	Series          string            `json:"series"`
	Model           string            `json:"model"`
	Side            market.Side       `json:"side,omitempty"`
	Level           float64           `json:"level,omitempty"`
	Observations    int               `json:"observations"`
	Converged       bool              `json:"converged"`
	LogLikelihood   *float64          `json:"log_likelihood,omitempty"`
	Objective       *float64          `json:"objective,omitempty"`
	AIC             *float64          `json:"aic,omitempty"`
	Persistence     *float64          `json:"persistence,omitempty"`
	Parameters      namedFigures      `json:"parameters"`
	StdErrors       namedFigures      `json:"std_errors"`
	RobustStdErrors namedFigures      `json:"robust_std_errors"`
	Reason          string            `json:"reason,omitempty"`
	Diagnostics     diagnosticsJSON   `json:"diagnostics"`
	Forecasts       []fitForecastJSON `json:"forecasts"`
}

type fitForecastJSON struct {
	Side        market.Side `json:"side"`
	Level       float64     `json:"level"`
	VaR         *float64    `json:"var"`
	VaRInterval []float64   `json:"var_interval,omitempty"`
	ES          *float64    `json:"es"`
	Expectile   *float64    `json:"expectile"`
	Fallback    bool        `json:"fallback"`
	Reason      string      `json:"reason,omitempty"`
}

func writeFitsJSON(w io.Writer, results []fitResult) error {
	converted := make([]fitJSON, len(results))
	for i, result := range results {
		converted[i] = result.forJSON()
	}
	return writeJSON(w, map[string]any{"results": converted})
}

func (r fitResult) forJSON() fitJSON {
	out := fitJSON{
		Series: r.series, Model: r.model, Side: r.Side, Level: r.Level,
		Observations: r.Observations, Converged: r.Converged, Reason: r.Reason,
		LogLikelihood: finiteOrNull(r.LogLikelihood), Objective: finiteOrNull(r.Objective),
		AIC: finiteOrNull(r.AIC), Persistence: finiteOrNull(r.Persistence), Diagnostics: r.diagnosticsForJSON(),
		Parameters: r.Parameters, StdErrors: r.named(r.StdErrors), RobustStdErrors: r.named(r.RobustStdErrors),
	}
	if slices.ContainsFunc(slices.Concat(r.StdErrors, r.RobustStdErrors), func(x float64) bool { return finiteOrNull(x) == nil }) {
		out.Reason = "a standard error is null where the method defines none, or the data do not determine it"
	}
	for _, f := range r.forecasts {
		forecast := fitForecastJSON{
			Side: f.side, Level: f.level, Fallback: f.Fallback,
			VaR: finiteOrNull(f.VaR), ES: finiteOrNull(f.ES), Expectile: finiteOrNull(f.Expectile),
		}
		if f.interval != nil {
			forecast.VaRInterval = []float64{f.interval.Low, f.interval.High}
		}
		if forecast.VaR == nil || forecast.Expectile == nil {
			forecast.Reason = "a figure is null where the model does not forecast it"
		}
		out.Forecasts = append(out.Forecasts, forecast)
	}
	return out
}

// named gives figures the names of the parameters that they follow.
func (r fitResult) named(figures []float64) namedFigures {
	var named namedFigures
	for i, figure := range figures {
		named = append(named, estimators.Parameter{Name: r.Parameters[i].Name, Value: figure})
	}
	return named
}

// namedFigures is a JSON object that keeps the model's order of parameters.
type namedFigures []estimators.Parameter

func (n namedFigures) MarshalJSON() ([]byte, error) {
	object := []byte{'{'}
	for i, figure := range n {
		value, err := json.Marshal(finiteOrNull(figure.Value))
		if err != nil {
			return nil, err
		}
		if i > 0 {
			object = append(object, ',')
		}
		object = fmt.Appendf(object, "%q:%s", figure.Name, value)
	}
	return append(object, '}'), nil
}

func finiteOrNull(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}
