package pricefile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/market"
)

// layout says what each column of a table means. Absent ones are noColumn.
type layout struct {
	header
	date, series                   int
	ret, split, dividend, exposure int
	// values are the columns of closes, or of returns if areReturns is set.
	values     []int
	areReturns bool
	adjusted   bool
	// seriesNames has a name for each of values, unless a column gives them.
	seriesNames []string
	unnamed     bool
}

// newLayout reads the header. The first row shows the dates of a table whose
// header has no word for them.
func newLayout(h header, firstRow []string, stem string, options Options) (*layout, error) {
	l := &layout{
		header: h, date: h.find(dateHeaders), series: h.find(seriesHeaders), exposure: h.find(exposureHeaders),
		ret: noColumn, split: noColumn, dividend: noColumn,
	}
	if l.date == noColumn {
		l.date = slices.IndexFunc(firstRow[:min(len(firstRow), len(h.names))], func(cell string) bool {
			_, err := market.ParseDate(cell)
			return err == nil
		})
	}
	if l.date == noColumn && options.Input != engine.Returns {
		return nil, fmt.Errorf(`the header (%s) has no "date": make the first line a header such as "date,close", or give --input returns for returns without dates`,
			list(h.names))
	}
	if err := l.findValues(options); err != nil {
		return nil, err
	}
	l.findCompanions()
	if l.series == noColumn {
		l.nameSeries(stem, options)
	}
	return l, h.checkUnique(l.read())
}

func (l *layout) findValues(options Options) error {
	column := l.find(adjustedHeaders, closeHeaders, returnHeaders)
	if options.Input == engine.Returns {
		column = l.find(returnHeaders)
	}
	if options.Column != "" {
		var err error
		if column, err = l.named(options.Column); err != nil {
			return err
		}
	}
	l.values = []int{column}
	if column == noColumn {
		l.values = l.others(l.date, l.series, l.exposure, l.find(splitHeaders), l.find(dividendHeaders))
		if err := l.checkColumnsAreSeries(); err != nil {
			return err
		}
	}
	headedReturn := l.means(l.values[0], returnHeaders)
	if headedReturn && cmp.Or(options.Input, engine.Returns) != engine.Returns {
		return fmt.Errorf("column %s holds returns, not %s: give --input returns", l.list(l.values[0]), options.Input)
	}
	l.areReturns = headedReturn || options.Input == engine.Returns
	l.adjusted = l.means(l.values[0], adjustedHeaders) && cmp.Or(options.Input, engine.Prices) == engine.Prices
	return nil
}

// checkColumnsAreSeries guards against taking open, high and volume for the
// series of a wide table.
func (l *layout) checkColumnsAreSeries() error {
	if len(l.values) == 0 {
		return errors.New(`the header has no column of values: add one headed "close"`)
	}
	ofOneSeries := l.series != noColumn || l.find(adjustedHeaders, closeHeaders, splitHeaders, dividendHeaders, exposureHeaders) != noColumn
	if len(l.values) > 1 && ofOneSeries || l.find(notSeries) != noColumn {
		return fmt.Errorf("it is not clear which of %s holds the values: name it with --column", l.list(l.values...))
	}
	return nil
}

// findCompanions adds the columns that qualify a close. An adjusted close
// already allows for splits and dividends.
func (l *layout) findCompanions() {
	if l.areReturns || len(l.values) > 1 {
		return
	}
	value := l.values[0]
	if l.means(value, adjustedHeaders) || l.means(value, closeHeaders) {
		l.ret = l.find(returnHeaders)
	}
	if !l.means(value, adjustedHeaders) {
		l.split, l.dividend = l.find(splitHeaders), l.find(dividendHeaders)
	}
}

// nameSeries gives a column of a wide table the same name whether it is read
// with the others or picked by --column.
func (l *layout) nameSeries(stem string, options Options) {
	ofOneSeries := l.find(adjustedHeaders, closeHeaders, returnHeaders, notSeries) != noColumn
	wide := !ofOneSeries && len(l.others(l.date, l.exposure, l.split, l.dividend)) > 1
	switch {
	case len(l.values) == 1 && len(options.Series) > 0:
		l.seriesNames = options.Series[:1]
	case wide:
		for _, column := range l.values {
			l.seriesNames = append(l.seriesNames, l.names[column])
		}
	default:
		l.seriesNames, l.unnamed = []string{cmp.Or(stem, "stdin")}, stem == ""
	}
}

// read lists the columns that have a meaning.
func (l *layout) read() []int {
	columns := append([]int{l.date, l.series, l.ret, l.split, l.dividend, l.exposure}, l.values...)
	return slices.DeleteFunc(columns, func(column int) bool { return column == noColumn })
}

// String says which columns are read as what, and which are not read.
func (l *layout) String() string {
	values := "closes"
	if l.areReturns {
		values = "returns"
	} else if l.adjusted {
		values = "adjusted closes"
	}
	text := []string{"CSV with " + values + " in " + l.list(l.values...)}
	for _, role := range []struct {
		name   string
		column int
	}{{"dates", l.date}, {"series", l.series}, {"returns", l.ret}, {"splits", l.split}, {"dividends", l.dividend}, {"exposures", l.exposure}} {
		if role.column != noColumn {
			text = append(text, role.name+" in "+l.list(role.column))
		}
	}
	if ignored := l.others(l.read()...); len(ignored) > 0 {
		text = append(text, "ignoring "+l.list(ignored...))
	}
	return strings.Join(text, ", ")
}
