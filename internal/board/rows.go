package board

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/market"
)

// Row is a series in the overview. Its figures are the primary model's, at 99% and for one day.
type Row struct {
	Series   string        `json:"series"`
	Token    string        `json:"token"`
	Input    engine.Input  `json:"input,omitempty"`
	Days     int           `json:"days"`
	LastDate *market.Date  `json:"last_date"`
	Model    string        `json:"model,omitempty"`
	Side     market.Side   `json:"side,omitempty"`
	Zone     *capital.Zone `json:"zone"`

	Exceptions int      `json:"exceptions"`
	VaR        *float64 `json:"var"`
	ES         *float64 `json:"es"`
	Charge     *float64 `json:"charge"`
	Currency   string   `json:"currency,omitempty"`

	Violated bool   `json:"violated"`
	Overdue  bool   `json:"overdue"`
	Stopped  bool   `json:"stopped"`
	Reason   string `json:"reason,omitempty"`
}

type entry struct {
	Row
	// folded is the name as it is searched.
	folded string
	// due is the Unix time from which the next price is overdue, or 0.
	due     int64
	version uint64
}

func (b *Board) see(rows map[string]*entry, name string, summary *store.Summary) {
	var e *entry
	if summary == nil {
		e = b.newEntry(name, engine.Summary{})
		e.Stopped, e.Reason = true, "its state was not written by Tailwatch"
	} else if summary.Fingerprint != 0 { // or else it is deleted, or a partition's
		e = b.newEntry(name, summary.Summary)
	}
	b.change(func() {
		if delete(rows, name); e != nil {
			e.version, rows[name] = b.version, e
		}
	})
}

func (b *Board) newEntry(name string, s engine.Summary) *entry {
	settings := b.config.For(name)
	e := &entry{folded: strings.ToLower(name), Row: Row{
		Series: name, Token: market.Token(name), Input: s.Input, Days: s.Days, Model: s.Model, Side: s.Side,
		Exceptions: s.Exceptions, VaR: s.VaR, ES: s.ES, Charge: s.Charge, Currency: s.Currency, Violated: s.Violated,
	}}
	if s.Days > 0 {
		e.LastDate, e.due = &s.LastDate, settings.OverdueFrom(s.LastDate).Unix()
	}
	switch {
	case s.Zone == "":
		e.Reason = "it has too few days for a forecast"
	case s.Model == engine.Reported:
		e.Zone, e.Reason = &s.Zone, "a desk's own ES is in its history"
	case s.Charge == nil:
		e.Zone, e.Reason = &s.Zone, "it has no exposure"
	default:
		e.Zone = &s.Zone
	}
	return e
}

// row needs the lock held.
func (b *Board) row(e *entry, now time.Time) Row {
	row := e.Row
	row.Overdue, row.Stopped = e.due != 0 && now.Unix() >= e.due, e.Stopped || b.stopped[e.Series] != nil
	return row
}

// Counts sums up all series. Waiting ones have no zone yet.
type Counts struct {
	Series   int `json:"series"`
	Red      int `json:"red"`
	Yellow   int `json:"yellow"`
	Green    int `json:"green"`
	Waiting  int `json:"waiting"`
	Violated int `json:"violated"`
	Overdue  int `json:"overdue"`
	Stopped  int `json:"stopped"`
}

// Filters lists the values of Query.Only, which are the names of Counts.
func Filters() []string {
	return []string{"red", "yellow", "green", "waiting", "violated", "overdue", "stopped"}
}

func (r *Row) is(filter string) bool {
	switch filter {
	case "":
		return true
	case "waiting":
		return r.Zone == nil
	case "violated":
		return r.Violated
	case "overdue":
		return r.Overdue
	case "stopped":
		return r.Stopped
	}
	return r.Zone != nil && string(*r.Zone) == filter
}

func (c *Counts) add(r *Row) {
	c.Series++
	filters := Filters()
	for i, count := range [...]*int{&c.Red, &c.Yellow, &c.Green, &c.Waiting, &c.Violated, &c.Overdue, &c.Stopped} {
		if r.is(filters[i]) {
			*count++
		}
	}
}

// Query picks a page of the overview.
type Query struct {
	// Search is part of a name, in any letter case.
	Search, Only string
	// Sort is one of Sorts, which each put the worst first unless Reverse is set.
	Sort          string
	Reverse       bool
	Offset, Limit int
}

// Sorts lists the values of Query.Sort.
func Sorts() []string {
	return []string{"zone", "series", "exceptions", "var", "es", "charge", "last_date"}
}

func (q Query) compare(a, b *Row) (order int) {
	switch q.Sort {
	case "series":
		order = strings.Compare(a.Series, b.Series)
	case "exceptions":
		order = cmp.Compare(b.Exceptions, a.Exceptions)
	case "var":
		order = descending(a.VaR, b.VaR)
	case "es":
		order = descending(a.ES, b.ES)
	case "charge":
		order = descending(a.Charge, b.Charge)
	case "last_date":
		order = -descending(a.LastDate, b.LastDate)
	default:
		order = cmp.Or(cmp.Compare(b.urgency(), a.urgency()), descending(a.Charge, b.Charge))
	}
	if q.Reverse {
		order = -order
	}
	return cmp.Or(order, strings.Compare(a.Series, b.Series))
}

// urgency orders by the count that decides the zone, and then by the last day.
func (r *Row) urgency() int {
	switch {
	case r.Stopped:
		return 1 << 20
	case r.Zone == nil:
		return -1
	case r.Violated:
		return 2*r.Exceptions + 1
	}
	return 2 * r.Exceptions
}

// descending puts what has no value last.
func descending[Value cmp.Ordered](a, b *Value) int {
	switch {
	case a != nil && b != nil:
		return cmp.Compare(*b, *a)
	case a != nil:
		return -1
	case b != nil:
		return 1
	}
	return 0
}

// Page is part of the series that match a query, of which there are Total.
type Page struct {
	Counts Counts `json:"counts"`
	Total  int    `json:"total"`
	Series []Row  `json:"series"`
}

// List answers a query.
func (b *Board) List(q Query, now time.Time) (Page, error) {
	page, search := Page{Series: []Row{}}, strings.ToLower(strings.TrimSpace(q.Search))
	var matches []*Row
	b.mu.RLock()
	err := b.available()
	for _, e := range b.rows {
		row := b.row(e, now)
		if page.Counts.add(&row); row.is(q.Only) && strings.Contains(e.folded, search) {
			matches = append(matches, new(row))
		}
	}
	b.mu.RUnlock()

	slices.SortFunc(matches, q.compare)
	page.Total, matches = len(matches), matches[min(q.Offset, len(matches)):]
	for _, row := range matches[:min(q.Limit, len(matches))] {
		page.Series = append(page.Series, *row)
	}
	return page, err
}
