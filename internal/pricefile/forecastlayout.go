package pricefile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	pnlHeaders         = []string{"pnl", "pl", "hpl", "pnlhypothetical", "hypotheticalpnl", "hypotheticalpl", "profit", "profitandloss"}
	actualHeaders      = []string{"pnlactual", "actualpnl", "actualpl", "apl"}
	theoreticalHeaders = []string{"pnltheoretical", "theoreticalpnl", "risktheoreticalpnl", "rtpl"}
	lossHeaders        = []string{"loss", "losses"}
	deskHeaders        = []string{"desk", "book", "portfolio"}

	// forecastHeader matches "var", "ES 97.5%", "var_0.99" and "garch-t_var".
	forecastHeader = regexp.MustCompile(`^(?:(.+?)[_ .-])??(var|value[_ -]at[_ -]risk|es|cvar|expected[_ -]shortfall|expectile)[_ (-]*([0-9.,]*) ?%?\)?$`)
)

// forecastSet is the columns of one model at one level. A model or level that
// their headers do not name is "" or 0.
type forecastSet struct {
	model                             string
	level                             float64
	valueAtRisk, shortfall, expectile int
}

type forecastLayout struct {
	header
	date, series, model, level, side int
	loss, actual, theoretical        int
	sets                             []*forecastSet
	// isProfit says that the column of losses has them negative.
	isProfit, isDesk bool
	// ownFormat is that of `backtest --forecasts`, whose signs need no guessing.
	ownFormat bool
}

func newForecastLayout(h header, column string) (l *forecastLayout, err error) {
	l = &forecastLayout{
		header: h, date: h.find(dateHeaders), series: h.find(seriesHeaders, deskHeaders),
		model: h.find([]string{"model"}), level: h.find([]string{"level"}), side: h.find([]string{"side"}),
		loss: h.find(pnlHeaders, lossHeaders, returnHeaders, actualHeaders), actual: h.find(actualHeaders), theoretical: h.find(theoreticalHeaders),
	}
	if column != "" {
		if l.loss, err = h.named(column); err != nil {
			return nil, err
		}
	}
	if l.loss == noColumn {
		return nil, errors.New(`the header has no "pnl", "loss" or "return": name the column so, or pick it with --column`)
	}
	if l.actual == l.loss {
		l.actual = noColumn
	}
	l.isProfit, l.isDesk = !strings.HasPrefix(h.folded[l.loss], "loss"), h.means(l.loss, slices.Concat(pnlHeaders, actualHeaders))
	l.ownFormat = !l.isProfit && l.side != noColumn && h.find([]string{"violation"}) != noColumn
	if l.sets, err = forecastSets(h); err == nil && len(l.sets) == 0 {
		err = errors.New(`the header has no "var": name the column of forecasts so, or with its level, as in "var_0.99"`)
	}
	return l, err
}

func forecastSets(h header) (sets []*forecastSet, err error) {
	for column, name := range h.names {
		parts := forecastHeader.FindStringSubmatch(strings.ToLower(name))
		if parts == nil {
			continue
		}
		level, ok := levelIn(parts[3])
		if !ok {
			return nil, fmt.Errorf(`the level in the header %.40q is not clear: write the confidence, as in "var_0.99"`, name)
		}
		at := slices.IndexFunc(sets, func(s *forecastSet) bool { return s.model == parts[1] && s.level == level })
		if at < 0 {
			at, sets = len(sets), append(sets, &forecastSet{parts[1], level, noColumn, noColumn, noColumn})
		}
		place := &sets[at].shortfall
		if parts[2][0] == 'v' {
			place = &sets[at].valueAtRisk
		} else if parts[2] == "expectile" {
			place = &sets[at].expectile
		}
		if *place != noColumn {
			return nil, fmt.Errorf("the headers %.40q and %.40q mean the same: keep one", h.names[*place], name)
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
	return level, err == nil && level >= 0.8
}

// String says which columns are read.
func (l *forecastLayout) String() string {
	what := "losses"
	if l.isProfit {
		what = "profits"
	}
	var columns []string
	for _, set := range l.sets {
		for _, column := range []int{set.valueAtRisk, set.shortfall, set.expectile} {
			if column != noColumn {
				columns = append(columns, l.names[column])
			}
		}
	}
	return fmt.Sprintf("%s in %q, forecasts in %s", what, l.names[l.loss], list(columns))
}
