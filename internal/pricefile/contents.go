package pricefile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/internal/suggest"
	"github.com/tailwatch/tailwatch/market"
)

// contents is what a file holds, whatever its format.
type contents struct {
	file *file
	rows []row

	undated  bool
	unnamed  bool // the series has only a stand-in for a name
	adjusted bool // the closes allow for splits and dividends

	format  string   // the format and the columns read, for the summary
	remarks []string // what was left out, for the summary
}

// remark notes a count, as in remark(2, "empty cell", "skipped").
func (c *contents) remark(n int, thing, fate string) {
	if n > 0 {
		c.remarks = append(c.remarks, render.Count(n, thing)+" "+fate)
	}
}

// names lists the series in order of first appearance.
func (c *contents) names() []string {
	var names []string
	seen := map[string]bool{}
	for _, r := range c.rows {
		if !seen[r.Series] {
			seen[r.Series] = true
			names = append(names, r.Series)
		}
	}
	return names
}

func (c *contents) keepSeries(wanted []string) error {
	if len(wanted) == 0 {
		return nil
	}
	names := c.names()
	for _, name := range wanted {
		if !slices.Contains(names, name) {
			return fmt.Errorf("it has no values of a series %q, which --series asks for; the nearest is %q", name, suggest.Nearest(name, names))
		}
	}
	c.rows = slices.DeleteFunc(c.rows, func(r row) bool { return !slices.Contains(wanted, r.Series) })
	return nil
}

func (c *contents) dropRepeats() (err error) {
	before := len(c.rows)
	c.rows, err = withoutRepeats(c.rows)
	c.remark(before-len(c.rows), "identical repeat", "dropped")
	return err
}

// addReturns puts the log return beside each close that follows a positive one.
// The first close has none, so it is marked as an anchor: otherwise it would
// correct the price that an earlier download gave on another scale.
func (c *contents) addReturns() {
	previous := map[string]float64{}
	for i := range c.rows {
		r := &c.rows[i]
		if r.Close == nil || *r.Close <= 0 {
			continue
		}
		if before, ok := previous[r.Series]; ok && r.Return == nil {
			if ret := math.Log(*r.Close / before); !math.IsInf(ret, 0) {
				r.Return = &ret
			}
		}
		r.Anchor, previous[r.Series] = r.Return == nil, *r.Close
	}
}

// keepDates is the last step of reading: it applies From and To, and writes
// the summary.
func (c *contents) keepDates(options Options) ([]row, error) {
	if c.undated && (options.From != nil || options.To != nil) {
		return nil, c.file.fail(errors.New("it has no dates: leave out --from and --to"))
	}
	span := c.span()
	c.rows = slices.DeleteFunc(c.rows, func(r row) bool { return !options.covers(r.Date) })
	if len(c.rows) == 0 {
		return nil, c.file.fail(fmt.Errorf("its dates run %s, and --from and --to leave none of them", span))
	}
	options.note(c.file, c.summary())
	return c.rows, nil
}

func (c *contents) span() string {
	if c.undated {
		return "with no dates"
	}
	return fmt.Sprintf("from %s to %s", c.rows[0].Date, c.rows[len(c.rows)-1].Date)
}

func (c *contents) summary() string {
	found := fmt.Sprintf("%s of %s %s", render.Count(len(c.rows), "value"), list(c.names()), c.span())
	return strings.Join(append([]string{found, c.format}, c.remarks...), "; ")
}

func (o Options) covers(date market.Date) bool {
	return (o.From == nil || date >= *o.From) && (o.To == nil || date <= *o.To)
}

func (o Options) note(f *file, text string) {
	if o.Notes != nil {
		_, _ = fmt.Fprintln(o.Notes, render.Text(f.name+": "+text)) // a lost note loses no price
	}
}

// list quotes the first few names.
func list(names []string) string {
	const most = 6
	quoted := make([]string, min(len(names), most))
	for i := range quoted {
		quoted[i] = fmt.Sprintf("%.40q", names[i])
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-most)
	}
	return strings.Join(quoted, ", ")
}
