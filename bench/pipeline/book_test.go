package pipeline

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/demo"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// cycle is the days after which refits (20), pages (25) and backtests (60) fall together again.
const cycle = 300

// course is one of the demo's rates run through the engine, with its state after each of
// the last days. Series are copies of these, since backfilling 100,000 would take hours.
type course struct {
	days   []courseDay
	pages  map[engine.PageID][]byte
	digest []byte
}

type courseDay struct {
	price  market.Price
	result engine.Result
	// The rest is the state after the day.
	snapshot engine.Snapshot
	pages    []engine.PageID
}

func (c *course) Page(id engine.PageID) ([]byte, error) { return c.pages[id], nil }
func (c *course) Digest() ([]byte, error)               { return c.digest, nil }

func (d courseDay) refits() bool { return d.result.Refits > 0 }

func (d courseDay) backtests() bool {
	return slices.ContainsFunc(d.result.Findings, func(f engine.Finding) bool { _, ok := f.Data.(*events.Backtest); return ok })
}

// courses keeps a cycle of days and a few more, from a length of history on.
func courses(b *testing.B, cfg *config.Config, history int) (all []*course) {
	prices, err := demo.Prices()
	must(b, err)
	for _, name := range []string{"EURUSD", "EURCHF", "EURGBP", "EURJPY", "EURSEK"} {
		c := &course{pages: map[engine.PageID][]byte{}}
		series, err := engine.New(cfg.Defaults, c, 1)
		must(b, err)
		var pages []engine.PageID
		own := slices.DeleteFunc(slices.Clone(prices), func(p market.Price) bool { return p.Series != name })
		for i := range history + cycle + 20 {
			price := dayOf(own, i)
			price.Backfill, price.Exposure = i < history, new(1e7)
			result, err := series.Apply(price)
			must(b, err)
			snapshot := series.Save()
			for id, page := range snapshot.Pages {
				c.pages[id], pages = page, append(pages, id)
			}
			if snapshot.Digest != nil {
				c.digest = snapshot.Digest
			}
			if snapshot.Digest = c.digest; i >= history {
				c.days = append(c.days, courseDay{price, result, snapshot, pages})
			}
		}
		all = append(all, c)
	}
	return all
}

// dayOf goes back and forth through prices, for histories longer than the euro's.
func dayOf(prices []market.Price, i int) market.Price {
	price := prices[min(i, 2*(len(prices)-1)-i)]
	price.Date = synthetic.Weekday(i) - 30*52*7 // early enough that no date is in the future
	return price
}

// position is a series: the day of its course that it has reached, and its count of events.
type position struct {
	name   string
	course *course
	day    int
	seq    uint64
}

type book []*position

// staggered spreads ages over the cycle, so that every close is an average day.
func staggered(series int) int { return series % cycle }

func newBook(size int, courses []*course, age func(series int) int) (bk book) {
	for i := range size {
		bk = append(bk, &position{name: fmt.Sprintf("S%06d", i), course: courses[(i+i/cycle)%len(courses)], day: age(i)})
	}
	return bk
}

// seed stores the series. Unless whole is set, it leaves out the pages that so many closes will not read.
func (bk book) seed(b *testing.B, to *store.Store, closes int, whole bool) {
	const backtestPages = 12
	var writes errgroup.Group
	writes.SetLimit(64)
	for _, p := range bk {
		today := p.course.days[p.day]
		needed := today.pages
		if !whole {
			needed = needed[max(len(needed)-backtestPages, 0):]
			if !slices.ContainsFunc(p.course.days[p.day+1:][:closes], courseDay.backtests) {
				needed = nil
			}
		}
		writes.Go(func() error {
			stored := engine.Snapshot{Pages: map[engine.PageID][]byte{}, Digest: today.snapshot.Digest}
			for _, id := range needed {
				stored.Pages[id] = p.course.pages[id]
			}
			if err := to.PutPages(b.Context(), p.name, stored); err != nil {
				return err
			}
			_, err := to.SwapHead(b.Context(), p.name, &store.Head{Engine: today.snapshot.Head, Standing: today.snapshot.Summary}, 0)
			return err
		})
	}
	must(b, writes.Wait())
}

// next moves each series on by a day, and returns the prices and the events that they must give.
func (bk book) next(b *testing.B) (prices []market.Price, want []string) {
	for _, p := range bk {
		p.day++
		today := p.course.days[p.day]
		today.price.Series = p.name
		prices = append(prices, today.price)
		for _, finding := range today.result.Findings {
			p.seq++
			event, err := json.Marshal(finding.Event(p.name, p.seq))
			must(b, err)
			want = append(want, string(event))
		}
	}
	return prices, want
}
