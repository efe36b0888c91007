package pricefile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/table"
	"github.com/tailwatch/tailwatch/market"
)

// MaxHorizon is the most days that a loss may span.
const MaxHorizon = 250

// Forecaster is what tells the forecasts of one file apart.
type Forecaster struct {
	Series, Model string
	Side          market.Side
	Level         float64
	// Horizon is the days that each loss spans, or 0 if the file does not say.
	Horizon int
	// Scaling is the rule that gave forecasts for several days, or "".
	Scaling string
	// Input is what the losses were taken from, or "" if nothing says.
	Input engine.Input
}

// forecasterOf leaves out the model and the level, which a header may give.
func (r *forecastReader) forecasterOf(cells *table.Row) (who Forecaster) {
	if who.Series, _ = r.file.onlySeries(); r.series != none {
		who.Series = cells.Name(r.series)
	}
	cells.Fail(market.CheckName(who.Series))
	who.Side, who.Horizon, who.Input = r.sideOf(cells), r.horizonOf(cells), r.inputOf(cells)
	if scaling := cells.Cell(r.scaling); who.Horizon > 1 && !cell.IsMissing(scaling) {
		who.Scaling = strings.ToLower(cells.Name(r.scaling))
	}
	return who
}

func (r *forecastReader) sideOf(cells *table.Row) market.Side {
	side := market.Side(cells.Name(r.side))
	if side != market.Long && side != market.Short {
		side = cmp.Or(market.Side(cell.Fold(string(side))), r.options.Side, market.Long)
	}
	if side != market.Long && side != market.Short {
		cells.Fail(fmt.Errorf("the side is %.40q: write long or short", cells.Cell(r.side)))
	}
	return side
}

// horizonOf reads "10", "10d" and "10 days".
func (r *forecastReader) horizonOf(cells *table.Row) int {
	text := cells.Cell(r.horizon)
	if cell.IsMissing(text) {
		return 0
	}
	number, fraction, _ := strings.Cut(strings.Replace(strings.TrimRight(strings.ToLower(text), "days -"), ",", ".", 1), ".")
	days, _ := strconv.Atoi(number)
	if days < 1 || days > MaxHorizon || strings.Trim(fraction, "0") != "" {
		cells.Fail(fmt.Errorf("the horizon is %.40q: write the days that a loss spans, from 1 to %d", text, MaxHorizon))
	}
	return days
}

func (r *forecastReader) inputOf(cells *table.Row) engine.Input {
	input := engine.Input(strings.ToLower(cells.Name(r.input)))
	if input != "" && !slices.Contains(Inputs, input) {
		cells.Fail(fmt.Errorf("the input is %.40q: write prices, returns, differences, yields or pnl", cells.Cell(r.input)))
	}
	return cmp.Or(r.options.Input, input, r.impliedInput)
}

// modelName gives a model its first spelling, in whatever letter case later rows have it.
func (r *forecastReader) modelName(name string, cells *table.Row) string {
	if first, seen := r.models[name]; seen {
		return first
	}
	if market.CheckName(name) != nil {
		cells.Fail(fmt.Errorf("%.40q cannot name a model: give it up to 128 printable characters, and save the file as UTF-8", name))
		return name
	}
	folded := strings.ToLower(norm.NFKC.String(name))
	first := cmp.Or(r.models[folded], name)
	r.models[name], r.models[folded] = first, first
	return first
}
