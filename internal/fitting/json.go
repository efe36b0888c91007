package fitting

import (
	"encoding/json"
	"fmt"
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

// Results returns what `fit --json` lists, an entry for each fit.
func Results(all []Series) (results []any) {
	for _, series := range all {
		for _, fit := range series.Fits {
			results = append(results, fit.forJSON(series))
		}
	}
	return results
}

func (f Fit) forJSON(series Series) fitJSON {
	out := fitJSON{
		Series: series.Name, Model: f.Model, Side: f.Side, Level: f.Level,
		Observations: f.Observations, Converged: f.Converged, Reason: f.Reason,
		LogLikelihood: finiteOrNull(f.LogLikelihood), Objective: finiteOrNull(f.Objective),
		AIC: finiteOrNull(f.AIC), Persistence: finiteOrNull(f.Persistence), Diagnostics: f.diagnosticsForJSON(series.Returns),
		Parameters: f.Parameters, StdErrors: f.named(f.StdErrors), RobustStdErrors: f.named(f.RobustStdErrors),
	}
	if slices.ContainsFunc(slices.Concat(f.StdErrors, f.RobustStdErrors), func(x float64) bool { return finiteOrNull(x) == nil }) {
		out.Reason = "a standard error is null where the method defines none, or the data do not determine it"
	}
	for _, next := range f.Forecasts {
		forecast := fitForecastJSON{
			Side: next.Side, Level: next.Level, Fallback: next.Fallback,
			VaR: finiteOrNull(next.VaR), ES: finiteOrNull(next.ES), Expectile: finiteOrNull(next.Expectile),
		}
		if next.Interval != nil {
			forecast.VaRInterval = []float64{next.Interval.Low, next.Interval.High}
		}
		if forecast.VaR == nil || forecast.Expectile == nil {
			forecast.Reason = "a figure is null where the model does not forecast it"
		}
		out.Forecasts = append(out.Forecasts, forecast)
	}
	return out
}

// named gives figures the names of the parameters that they follow.
func (f Fit) named(figures []float64) namedFigures {
	var named namedFigures
	for i, figure := range figures {
		named = append(named, estimators.Parameter{Name: f.Parameters[i].Name, Value: figure})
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
