package pricefile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/table"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/internal/suggest"
	"github.com/tailwatch/tailwatch/market"
)

// contents is what a file holds, whatever its format.
type contents struct {
	*store
	file *file
	rows []row

	undated bool
	unnamed bool // the series has only a stand-in for a name

	format  string   // the format and the columns read, for the summary
	remarks []string // what was left out, for the summary
}

// remark notes a count, as in remark(2, "empty cell", "skipped").
func (c *contents) remark(n int, thing, fate string) {
	if n > 0 {
		c.remarks = append(c.remarks, render.Count(n, thing)+" "+fate)
	}
}

// seriesNames lists the series in order of first appearance.
func (c *contents) seriesNames() (names []string) {
	seen := make([]bool, len(c.names))
	for _, r := range c.rows {
		if !seen[r.series] {
			seen[r.series], names = true, append(names, c.names[r.series])
		}
	}
	return names
}

func (c *contents) keepSeries() error {
	if len(c.file.Series) == 0 {
		return nil
	}
	names, wanted := c.seriesNames(), make([]bool, len(c.names))
	for _, name := range c.file.Series {
		if !slices.Contains(names, name) {
			name = norm.NFC.String(name)
		}
		if !slices.Contains(names, name) {
			return fmt.Errorf("it has no values of a series %q, which --series asks for; the nearest is %q", name, suggest.Nearest(name, names))
		}
		wanted[c.ids[name]] = true
	}
	c.rows = slices.DeleteFunc(c.rows, func(r row) bool { return !wanted[r.series] })
	return nil
}

// addReturns puts the log return beside each adjusted close, which was packed with a
// place for it. The first close has none, so it is marked as an anchor: otherwise it
// would correct the price that an earlier download gave on another scale.
func (c *contents) addReturns() {
	if c.file.hasMessages {
		return
	}
	returners := make([]engine.Returner, len(c.names))
	for i := range c.rows {
		r := &c.rows[i]
		if r.has&isAnchor == 0 {
			continue
		}
		returners[r.series].Input = engine.Prices
		ret, flaw := returners[r.series].Next(c.price(*r))
		if ret != nil {
			*c.place(*r, hasReturn) = *ret
		}
		if ret != nil || flaw != nil {
			r.has &^= isAnchor
		}
	}
}

// keepDates applies From and To.
func (c *contents) keepDates() error {
	if c.undated && (c.file.From != nil || c.file.To != nil) {
		return c.file.fail(errors.New("it has no dates: leave out --from and --to"))
	}
	span := c.span()
	if c.rows = slices.DeleteFunc(c.rows, func(r row) bool { return !c.file.covers(r.date) }); len(c.rows) == 0 {
		return c.file.fail(fmt.Errorf("its dates run %s, and --from and --to leave none of them", span))
	}
	return nil
}

func (o Options) covers(date market.Date) bool {
	return (o.From == nil || date >= *o.From) && (o.To == nil || date <= *o.To)
}

func (c *contents) span() string {
	if c.undated {
		return "with no dates"
	}
	return fmt.Sprintf("from %s to %s", c.rows[0].date, c.rows[len(c.rows)-1].date)
}

// twins lists the series whose names differ from another's only in letter case.
func twins(names []string) (found []string) {
	first := map[string]string{}
	for _, name := range names {
		if other, seen := first[strings.ToLower(name)]; seen {
			found = append(found, other, name)
		}
		first[strings.ToLower(name)] = name
	}
	return found
}

func (c *contents) summary() string {
	names, remarks := c.seriesNames(), slices.Clip(c.remarks)
	if twins := twins(names); len(twins) > 0 {
		remarks = append(remarks, list(twins)+" differ only in letter case, and are separate series")
	}
	found := fmt.Sprintf("%s of %s %s", render.Count(len(c.rows), "value"), list(names), c.span())
	return strings.Join(append([]string{found, c.format}, remarks...), "; ")
}

// list quotes the first few names.
func list(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = fmt.Sprintf("%.40q", name)
	}
	return table.Few(quoted)
}
