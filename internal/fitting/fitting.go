// Package fitting holds what `fit` finds for a series, and writes it as text and as JSON.
package fitting

import (
	"fmt"
	"math"
	"strings"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/market"
)

// Series is one with its fits.
type Series struct {
	pricefile.Series
	Sides []market.Side
	Fits  []Fit
}

// Fit is one fit, and the forecasts that follow from it.
type Fit struct {
	estimators.Fitted
	Model     string
	Forecasts []Forecast
}

// Forecast is for the day after the series.
type Forecast struct {
	estimators.Forecast
	Side  market.Side
	Level float64
	// Interval is nil for a model that gives none.
	Interval *estimators.Interval
}

// FitSeries fits each model on the whole of a series.
func FitSeries(config estimators.Config, series pricefile.Series) (Series, error) {
	result := Series{Series: series, Sides: config.Sides}
	if len(series.Returns) < 2 {
		return result, fmt.Errorf("%s has %s: a fit needs at least 2, and most models some hundreds",
			render.Text(series.Name), render.Count(len(series.Returns), "return"))
	}
	fits, forecasts, err := estimators.Fit(config, series.Returns)
	for _, fitted := range fits {
		fit := Fit{Fitted: fitted, Model: config.Models[fitted.Model].String()}
		for i, side := range config.Sides {
			for j, level := range config.Levels {
				if (fit.Side == "" || fit.Side == side) && (fit.Level == 0 || fit.Level == level) {
					forecast := forecasts[(fitted.Model*len(config.Sides)+i)*len(config.Levels)+j]
					fit.Forecasts = append(fit.Forecasts, Forecast{forecast, side, level, intervalAt(fitted, level)})
				}
			}
		}
		result.Fits = append(result.Fits, fit)
	}
	return result, err
}

func intervalAt(fit estimators.Fitted, level float64) *estimators.Interval {
	for _, interval := range fit.Intervals {
		if interval.Level == level && !math.IsNaN(interval.Low) {
			return &interval
		}
	}
	return nil
}

// Title says what was fitted, and on how much.
func (f Fit) Title() string {
	title := []string{f.Model}
	if f.Side != "" {
		title = append(title, string(f.Side))
	}
	if f.Level != 0 {
		title = append(title, render.Level(f.Level))
	}
	return strings.Join(append(title, "on "+render.Count(f.Observations, "return")), ", ")
}

// Quality lists the figures that the fit has, of its likelihood, objective and persistence.
func (f Fit) Quality() string {
	var figures []string
	note := func(format string, figure float64) {
		if !math.IsNaN(figure) {
			figures = append(figures, fmt.Sprintf(format, figure))
		}
	}
	note("log-likelihood %.4f", f.LogLikelihood)
	note("AIC %.2f", f.AIC)
	note("objective %.6g", f.Objective)
	note("persistence %.6g", f.Persistence)
	return strings.Join(figures, ", ")
}

// Estimates has a row for each parameter: its name, its value, and its two standard errors.
func (f Fit) Estimates() (rows [][]string) {
	errorAt := func(stdErrors []float64, i int) string {
		if stdErrors == nil {
			return render.Digits(math.NaN(), 3)
		}
		return render.Digits(stdErrors[i], 3)
	}
	for i, parameter := range f.Parameters {
		rows = append(rows, []string{parameter.Name, render.Digits(parameter.Value, 6), errorAt(f.StdErrors, i), errorAt(f.RobustStdErrors, i)})
	}
	return rows
}
