package pricefile

import (
	"cmp"
	"errors"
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

var (
	// forecastHeader matches "var", "ES 97.5%", "var_0.99" and "garch-t_var".
	forecastHeader = regexp.MustCompile(`^(?:(.+?)[_ .-])??(var|value[_ -]?at[_ -]?risk|es|cvar|expected[_ -]?shortfall|expectile)[_ (-]*([0-9.,]*) ?%?\)?$`)
	// levelFirst matches what stands before the word in "95% VaR", "0.95_var" and "garch 95% VaR".
	levelFirst = regexp.MustCompile(`^(?:(.+?)[_ -])?([0-9.,]+) ?%$|^([0-9.,]+)$`)
	oneDay     = regexp.MustCompile(`(^|[_ (,]+)1[_ -]?d(ay)?($|[_ ),]+)`)
)

// splitForecastHeader gives the measure "" for a header of something else.
func splitForecastHeader(name string) (model, measure, level string) {
	name = strings.Join(strings.Fields(strings.ToLower(heading.WithoutUnit(name))), " ")
	parts := forecastHeader.FindStringSubmatch(strings.TrimSpace(oneDay.ReplaceAllString(name, " ")))
	if parts == nil {
		return "", "", ""
	}
	if before := levelFirst.FindStringSubmatch(parts[1]); before != nil && parts[3] == "" {
		return before[1], parts[2], before[2] + before[3]
	}
	return parts[1], parts[2], parts[3]
}

// usualLevel is that of headers which name none, or 0 if a column gives each row's.
func usualLevel(column int, given float64) float64 {
	if column != none {
		return 0
	}
	return cmp.Or(given, defaultLevel)
}

// forecastSet is the columns of one model at one level, in a desk's table or one of
// forecasts. A model that their headers do not name is "", and a level that rows give is 0.
type forecastSet struct {
	model                             string
	level                             float64
	valueAtRisk, shortfall, expectile int
}

func (s *forecastSet) columns() []int { return []int{s.valueAtRisk, s.shortfall, s.expectile} }

// forecastSets also returns the sets that came before an error.
func forecastSets(t *table.Table, usual float64) (sets []*forecastSet, err error) {
	for column, c := range t.Columns {
		model, measure, digits := splitForecastHeader(c.Name)
		if measure == "" || c.Kind == cell.Dated {
			continue
		}
		level, ok := levelIn(digits)
		if level = cmp.Or(level, usual); !ok {
			return sets, fmt.Errorf(`the level in the header %.40q is not clear: write the confidence, as in "var_0.99"`, c.Name)
		}
		at := slices.IndexFunc(sets, func(s *forecastSet) bool { return s.model == model && s.level == level })
		if at < 0 {
			at, sets = len(sets), append(sets, &forecastSet{model, level, none, none, none})
		}
		place := &sets[at].shortfall
		if measure[0] == 'v' {
			place = &sets[at].valueAtRisk
		} else if measure == "expectile" {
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
	if s.level == 0 && math.IsNaN(level) && given == 0 && cells.LacksUsual(column) &&
		slices.ContainsFunc(s.columns(), func(i int) bool { return !cell.IsMissing(cells.Cell(i)) }) {
		cells.Fail(errors.New("it has a forecast but no level, as other rows have: give it one"))
	}
	if s.level != 0 || math.IsNaN(level) {
		return cmp.Or(s.level, given, defaultLevel)
	}
	if level > 50 && level < 100 {
		level, _ = strconv.ParseFloat(strconv.FormatFloat(level, 'f', -1, 64)+"e-2", 64) // 99.9/100 is not 0.999
	}
	if !(level > 0.5 && level < 1) {
		cells.Fail(fmt.Errorf("the level is %.40q: write the confidence, as in 0.99 or 99%%", cells.Cell(column)))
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
