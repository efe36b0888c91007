package demo

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"text/tabwriter"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/market"
)

// report prints the primary model's alerts in order of date, and keeps score.
type report struct {
	out    io.Writer
	series map[string]*score
	// waiting holds the alerts of dates that some series has yet to reach.
	waiting []events.Event
}

type score struct {
	lastDate   market.Date
	liveDays   int
	violations map[market.Side]int
	worst      events.Violation
	capital    *events.Capital
}

func newReport(prices []market.Price, out io.Writer) *report {
	r := &report{out: out, series: map[string]*score{}}
	for _, price := range prices {
		if r.series[price.Series] == nil {
			r.series[price.Series] = &score{violations: map[market.Side]int{}}
		}
		r.series[price.Series].lastDate = price.Date
	}
	return r
}

// take returns errComplete once every series has had its last event.
func (r *report) take(message []byte) error {
	event, err := events.Parse(message)
	if err != nil {
		return err
	}
	s := r.series[event.Subject]
	if s == nil { // someone else is feeding the demo's Kafka too
		return nil
	}
	switch data := event.Data.(type) {
	case *events.Violation:
		if data.Primary && data.Level == engine.CapitalLevel {
			r.waiting = append(r.waiting, event)
			if s.violations[data.Side]++; s.worst.Loss == nil || *data.LossAmount > *s.worst.LossAmount {
				s.worst = *data
			}
		}
	case *events.Zone:
		if data.Primary && data.Zone != data.PreviousZone {
			r.waiting = append(r.waiting, event)
		}
	case *events.Capital: // the last event of each day
		s.capital, s.liveDays = data, s.liveDays+1
		return r.release()
	}
	return nil
}

// release prints the alerts of the dates that every series is done with.
func (r *report) release() error {
	done := market.Date(math.MaxInt32)
	for _, s := range r.series {
		if s.capital == nil {
			return nil
		}
		if s.capital.Date < s.lastDate {
			done = min(done, s.capital.Date)
		}
	}
	slices.SortStableFunc(r.waiting, func(a, b events.Event) int {
		return cmp.Or(cmp.Compare(a.Header().Date, b.Header().Date), cmp.Compare(a.Subject, b.Subject))
	})
	for ; len(r.waiting) > 0 && r.waiting[0].Header().Date <= done; r.waiting = r.waiting[1:] {
		if _, err := fmt.Fprintln(r.out, render.Line(r.waiting[0])); err != nil {
			return err
		}
	}
	if done == math.MaxInt32 {
		return errComplete
	}
	return nil
}

func (r *report) summarise() error {
	table := tabwriter.NewWriter(r.out, 0, 0, 2, ' ', tabwriter.AlignRight)
	_, _ = fmt.Fprint(table, "\nseries\tdays\tviolations: long\tshort\texpected\tworst loss, EUR\ton\tzone now\tcapital now, EUR\t\n")
	for _, name := range slices.Sorted(maps.Keys(r.series)) {
		s := r.series[name]
		_, _ = fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%.0f\t%s\t%s\t%s\t%s\t\n",
			name, s.liveDays, s.violations[market.Long], s.violations[market.Short], float64(s.liveDays)*(1-engine.CapitalLevel),
			render.Money(*s.worst.LossAmount), s.worst.Date, s.capital.Zone, render.Money(*s.capital.Charge))
	}
	return table.Flush()
}
