package pricefile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/heading"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/source"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/table"
)

const defaultLevel = 0.99

// forecastHeader matches "var", "ES 97.5%", "var_0.99" and "garch-t_var".
var forecastHeader = regexp.MustCompile(`^(?:(.+?)[_ .-])??(var|value[_ -]at[_ -]risk|es|cvar|expected[_ -]shortfall|expectile)[_ (-]*([0-9.,]*) ?%?\)?$`)

// forecastSet is the columns of one model at one level, in a desk's table or one of
// forecasts. A model or level that their headers do not name is "" or 0.
type forecastSet struct {
	model                             string
	level                             float64
	valueAtRisk, shortfall, expectile int
}

func (s *forecastSet) columns() []int { return []int{s.valueAtRisk, s.shortfall, s.expectile} }

// forecastSets also returns the sets that came before an error.
func forecastSets(t *table.Table) (sets []*forecastSet, err error) {
	for column, c := range t.Columns {
		parts := forecastHeader.FindStringSubmatch(strings.ToLower(heading.WithoutUnit(c.Name)))
		if parts == nil || c.Kind == cell.Dated {
			continue
		}
		level, ok := levelIn(parts[3])
		if !ok {
			return sets, fmt.Errorf(`the level in the header %.40q is not clear: write the confidence, as in "var_0.99"`, c.Name)
		}
		at := slices.IndexFunc(sets, func(s *forecastSet) bool { return s.model == parts[1] && s.level == level })
		if at < 0 {
			at, sets = len(sets), append(sets, &forecastSet{parts[1], level, none, none, none})
		}
		place := &sets[at].shortfall
		if parts[2][0] == 'v' {
			place = &sets[at].valueAtRisk
		} else if parts[2] == "expectile" {
			place = &sets[at].expectile
		}
		if *place != none {
			return sets, fmt.Errorf("the headers %.40q and %.40q mean the same: keep one", t.Columns[*place].Name, c.Name)
		}
		*place = column
	}
	return sets, nil
}

// levelIn reads "0.975", "97.5", "97,5" and "975" alike, and nothing as 0.
func levelIn(text string) (level float64, ok bool) {
	if text == "" {
		return 0, true
	}
	digits := strings.TrimPrefix(strings.NewReplacer(".", "", ",", "").Replace(text), "0")
	level, err := strconv.ParseFloat("0."+digits, 64)
	return level, err == nil && level >= 0.8 && level < 1
}

// levelOf gives the level of a set in a row: its header's, or else the row's, or else the one given.
func (s *forecastSet) levelOf(cells *table.Row, column int, given float64) float64 {
	level := cells.Number(column)
	if s.level != 0 || math.IsNaN(level) {
		return cmp.Or(s.level, given, defaultLevel)
	}
	if level > 50 && level < 100 {
		level, _ = strconv.ParseFloat(strconv.FormatFloat(level, 'f', -1, 64)+"e-2", 64) // 99.9/100 is not 0.999
	}
	if !(level > 0.5 && level < 1) {
		cells.Err = cmp.Or(cells.Err, fmt.Errorf("the level is %.40q: write the confidence, as in 0.99 or 99%%", cells.Cell(column)))
	}
	return level
}

const asPositive, asNegative = "VaR is written as a positive loss", "VaR is written as a negative return"

// signs holds the first line with a positive forecast, and with a negative one.
type signs struct{ positive, negative int }

func (s *signs) note(figure float64, line int) {
	if figure > 0 && s.positive == 0 {
		s.positive = line
	} else if figure < 0 && s.negative == 0 {
		s.negative = line
	}
}

func (s signs) allNegative() (bool, error) {
	if s.positive != 0 && s.negative != 0 {
		return false, source.AtLine(max(s.positive, s.negative), fmt.Errorf(
			"forecasts are positive on line %d and negative on line %d: write every VaR and ES as a positive loss, or every one as a negative return", s.positive, s.negative))
	}
	return s.negative != 0, nil
}
