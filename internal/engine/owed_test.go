package engine

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

func TestALateDayOwesItsVaRAtTheStartOfAPageToo(t *testing.T) {
	for _, day := range []int{daysPerPage - 1, daysPerPage} {
		b := newBench(t, deskSettings())
		b.apply(slices.Delete(deskDays(30), day, day+1)...)
		if got := last[*events.Restatement](t, b.apply(sends(t, day, `"pnl": 0`))); len(got.Added) != 1 || got.Added[0].Date != synthetic.Weekday(day) {
			t.Errorf("day %d: got %+v", day, got)
		}
	}
}

func TestDeletingAStrayFieldWithdrawsTheViolationsForItsLack(t *testing.T) {
	b, twin, feed := newBench(t, deskSettings()), newBench(t, deskSettings()), deskDays(30)
	b.apply(slices.Insert(slices.Clone(feed), 21, sends(t, 20, `"pnl_actual": 0`))...)
	if got := last[*events.Restatement](t, b.apply(deletion(feed[20].Date))); len(got.Withdrawn) != 8 { // the ninth is waiting
		t.Errorf("got %+v", got)
	}
	b.apply(feed[20])
	twin.apply(feed...)
	b.mustEqual(twin)
}

func TestDaysThatWereSparedCountOnceALaterOneHasTheField(t *testing.T) {
	b := newBench(t, deskSettings())
	for day := range 30 {
		b.apply(sends(t, day, `"pnl": 0`))
	}
	if c := last[*events.Capital](t, b.apply(sends(t, 23, `"var": {"0.99": 100}`))); c.Exceptions != 0 {
		t.Errorf("got %+v", c)
	}
	b.restart()
	if got := last[*events.Restatement](t, b.apply(sends(t, 27, `"var": {"0.99": 100}`))); len(got.Added) != 3 || got.From != synthetic.Weekday(24) {
		t.Errorf("got %+v", got)
	}
	findings := b.apply(sends(t, 30, `"pnl": 0, "var": {"0.99": 100}`))
	expect(t, findings, "late_price", "zone", "capital")
	if c := last[*events.Capital](t, findings); c.Exceptions != 5 || c.Observations != 8 {
		t.Errorf("got %+v", c)
	}
}

func TestWhatADayOwesFollowsTheDatesAndNotTheOrderOfArrival(t *testing.T) {
	fields := []string{`"pnl": -2`, `"pnl_actual": -4`, `"var": {"0.99": 3}`, `"var": {"0.975": 1}`, `"es": {"0.975": 5}`}
	rapid.Check(t, func(t *rapid.T) {
		settings := quick()
		settings.MinHistory, settings.Capital.Regime = 5, FRTB
		var clean, feed, late []market.Price
		for day := range 28 {
			for _, field := range fields {
				switch price := sends(t, day, field); rapid.IntRange(0, 15).Draw(t, "fate") {
				case 0, 1: // never sent
				case 9, 10:
					clean, late = append(clean, price), append(late, price)
				case 2, 3, 11, 12:
					clean, feed = append(clean, price), append(feed, price)
				}
			}
		}
		closing := sends(t, 28, `"pnl": 0, "pnl_actual": 0, "var": {"0.99": 3, "0.975": 1}, "es": {"0.975": 5}`)
		b, twin, heard := newBench(t, settings), newBench(t, settings), newSubscriber()
		for _, price := range slices.Concat(feed, rapid.Permutation(late).Draw(t, "late"), []market.Price{closing}) {
			heard.hear(t, b.apply(price))
		}
		cleanHeard := twin.apply(append(clean, closing)...)
		b.mustEqual(twin)
		heard.mustKnow(twin, cleanHeard)
	})
}

func TestANewFieldPublishesOnlyWhatItChanges(t *testing.T) {
	b := newBench(t, deskSettings())
	b.apply(deskDays(2)...)
	expect(t, b.apply(sends(t, 1, `"es": {"0.99": 200}`)))
	findings := b.apply(sends(t, 1, `"pnl_actual": -101, "backfill": true`))
	if got := last[*events.Restatement](t, findings); len(got.Added) != 1 {
		t.Errorf("a live day's violation is lost: %+v", got)
	}
}

func TestAMissingESWithNoneBeforeItIsChargedAsStressedES(t *testing.T) {
	settings := deskSettings()
	settings.Capital.Regime = FRTB
	b := newBench(t, settings)
	findings := b.apply(sends(t, 0, `"pnl": -10, "es": {"0.975": 50}`), sends(t, 1, `"pnl": 0, "var": {"0.99": 40}`), sends(t, 2, `"pnl": 0`))
	// The worst loss is 10, the root of the horizon 2, and the multiplier 1.5.
	if c := last[*events.Capital](t, findings); !near(c.Charge, 30) || c.Terms[0].Measure != measureStressedES {
		t.Errorf("got %+v", c)
	}
}

func TestAFullQueueStillTakesTheVaRThatItsFirstDayWaitsFor(t *testing.T) {
	b := newBench(t, deskSettings())
	b.apply(append(deskDays(1), sends(t, 1, `"pnl": 0`))...)
	for day := 2; figuresIn(b.series.head.Waiting) < maxWaiting; day++ {
		b.apply(sends(t, day, `"var": {"0.91": 1, "0.92": 1, "0.93": 1, "0.99": 1}, "es": {"0.91": 2, "0.92": 2, "0.93": 2, "0.99": 2}`))
	}
	expect(t, b.apply(sends(t, 1, `"var": {"0.99": 1}`)), "capital")
}
