package pricefile

import (
	"fmt"

	"github.com/tailwatch/tailwatch/market"
)

// spacings are the ranges of days between rows. The first is that of daily rows, over a long weekend.
var spacings = [...]struct {
	name        string
	least, most market.Date
}{{"daily", 1, 4}, {"weekly", 5, 9}, {"monthly", 26, 35}, {"quarterly", 85, 97}, {"yearly", 360, 371}}

// pace counts the steps between the dates of a series.
type pace struct {
	started bool
	last    market.Date
	steps   int32
	within  [len(spacings)]int32
	// longLine is the first line that is more than a long weekend after the one before.
	longLine int32
}

func (p *pace) add(r row) {
	step := r.date - p.last
	if p.last = r.date; !p.started || step == 0 {
		p.started = true
		return
	}
	p.steps++
	for i, spacing := range spacings {
		if spacing.least <= step && step <= spacing.most {
			p.within[i]++
		}
	}
	if p.longLine == 0 && step > spacings[0].most {
		p.longLine = r.line
	}
}

// spacing is "" for rows that are daily, or too few to tell from some scattered corrections.
func (p *pace) spacing() string {
	const fewestRegular, fewestIrregular = 2, 12
	for i := 1; i < len(spacings); i++ {
		if p.steps >= fewestRegular && 4*p.within[i] >= 3*p.steps {
			return spacings[i].name
		}
	}
	if p.steps >= fewestIrregular && 2*p.within[0] < p.steps {
		return "mostly 5 or more days apart"
	}
	return ""
}

// checkDaily refuses a table none of whose series is daily. One slow series
// among daily ones may just be little traded, and is only named.
func (c *contents) checkDaily() error {
	if c.undated || c.file.hasMessages || c.file.AnyFrequency {
		return nil
	}
	paces := make([]pace, len(c.names))
	for _, r := range c.rows {
		paces[r.series].add(r)
	}
	var slow []string
	var example *pace
	anyDaily := false
	for id := range paces {
		if p := &paces[id]; p.spacing() != "" {
			slow, example = append(slow, c.names[id]), p
		} else {
			anyDaily = anyDaily || p.within[0] > 0
		}
	}
	if example != nil && !anyDaily {
		return c.file.failAt(int(example.longLine), fmt.Errorf(
			"the rows are %s, not daily: download daily prices, or give --any-frequency to take each row as a day", example.spacing()))
	}
	if example != nil {
		c.remarks = append(c.remarks, "values are not daily for "+list(slow))
	}
	return nil
}
