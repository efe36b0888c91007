package engine

import (
	"encoding/json"
	"flag"
	"maps"
	"math"
	"slices"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/market"
)

// Property tests repeat from run to run. To explore, give -rapid.seed=0.
func init() {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
}

// tester is what testing.T and rapid.T share.
type tester interface {
	Helper()
	Fatal(...any)
	Fatalf(string, ...any)
}

// quick settings forecast from the 20th return, with a model that needs no fit.
func quick() Settings {
	settings := DefaultSettings()
	settings.Models, settings.Levels = []string{"hs"}, []float64{CapitalLevel}
	settings.Window, settings.MinHistory = 100, 20
	return settings
}

// bench is a series together with its storage.
type bench struct {
	t        tester
	settings Settings
	series   *Series

	head, digest []byte
	pages        map[PageID][]byte
	pageReads    int
}

func newBench(t tester, settings Settings) *bench {
	t.Helper()
	b := &bench{t: t, settings: settings, pages: map[PageID][]byte{}}
	var err error
	if b.series, err = New(settings, b, 0); err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *bench) Page(id PageID) ([]byte, error) { b.pageReads++; return b.pages[id], nil }
func (b *bench) Digest() ([]byte, error)        { return b.digest, nil }

func (b *bench) apply(prices ...market.Price) (findings []Finding) {
	b.t.Helper()
	for _, price := range prices {
		result, err := b.series.Apply(price)
		if err != nil {
			b.t.Fatal(err)
		}
		findings = append(findings, result.Findings...)
	}
	return findings
}

func (b *bench) save() {
	snapshot := b.series.Save()
	maps.Copy(b.pages, snapshot.Pages)
	for _, id := range snapshot.Superseded {
		delete(b.pages, id)
	}
	if b.head = snapshot.Head; snapshot.Digest != nil {
		b.digest = snapshot.Digest
	}
}

// restart saves the series, and opens it again under the bench's settings.
func (b *bench) restart() (rebuilt []Finding) {
	b.t.Helper()
	b.save()
	var err error
	if b.series, rebuilt, err = Open(b.head, b.settings, b); err != nil {
		b.t.Fatal(err)
	}
	return rebuilt
}

func only[Data events.Data](findings []Finding) (found []Data) {
	for _, finding := range findings {
		if data, ok := finding.Event("X", 0).Data.(Data); ok {
			found = append(found, data)
		}
	}
	return found
}

func kinds(findings []Finding) (list []events.Kind) {
	for _, finding := range findings {
		list = append(list, finding.Event("X", 0).Kind())
	}
	return list
}

func lines(t tester, findings []Finding) (list []string) {
	t.Helper()
	for _, finding := range findings {
		line, err := json.Marshal(finding.Event("X", 0))
		if err != nil {
			t.Fatal(err)
		}
		list = append(list, string(line))
	}
	return list
}

func near(got *float64, want float64) bool {
	return got != nil && math.Abs(*got-want) <= 1e-12*math.Abs(want)
}

// labels names findings briefly: by their kind, or that of a quality finding,
// or the reason of a restatement.
func labels(findings []Finding) (list []string) {
	for _, finding := range findings {
		switch data := finding.Data.(type) {
		case *events.Quality:
			list = append(list, data.Kind)
		case *events.Restatement:
			list = append(list, data.Reason)
		default:
			list = append(list, string(finding.Event("X", 0).Kind()))
		}
	}
	return list
}

func expect(t tester, findings []Finding, want ...string) {
	t.Helper()
	if got := labels(findings); !slices.Equal(got, want) {
		t.Fatalf("got %v, want %v:\n%.2000s", got, want, lines(t, findings))
	}
}

func inOrder(findings []Finding) bool {
	rank := func(kind events.Kind) int { return slices.Index(events.Kinds(), kind) }
	return slices.IsSortedFunc(kinds(findings), func(a, b events.Kind) int { return rank(a) - rank(b) })
}

// stored is all that a series keeps, but for the names of its pages and what
// it has published.
type stored struct {
	Plan    plan
	Sides   sideSet
	Days    []day
	Tallies []tally // at the end of each page, and now
	Returns []float64
}

// stored reads the series back from its storage.
func (b *bench) stored() stored {
	b.t.Helper()
	expect(b.t, b.restart())
	s := b.series
	days, err := s.daysFrom(0)
	if err != nil {
		b.t.Fatal(err)
	}
	all := stored{Plan: s.head.Plan, Sides: s.head.Sides, Days: days, Returns: s.panel.Returns()}
	for number := range s.history.index {
		t, err := s.tallyBefore(number + 1)
		if err != nil {
			b.t.Fatal(err)
		}
		all.Tallies = append(all.Tallies, t)
	}
	all.Tallies = append(all.Tallies, s.storedTally())
	if chain, err := PagesOf(b.head, b); err != nil || len(chain) != len(b.pages) || len(chain) != len(s.history.index) {
		b.t.Fatalf("%d pages are stored, %d in the index and %d in the chain: %v", len(b.pages), len(s.history.index), len(chain), err)
	}
	return all
}

// mustEqual compares two series bit for bit, the models' state included.
func (b *bench) mustEqual(clean *bench) {
	b.t.Helper()
	got, want := b.stored(), clean.stored()
	if !slices.Equal(codec.Encode(got), codec.Encode(want)) {
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.EquateNaNs()); diff != "" {
			b.t.Fatalf("the series differs (-clean +got):\n%.3000s", diff)
		}
	}
}

// subscriber keeps what the findings tell it, and refuses any that are doubled.
type subscriber struct {
	violations map[events.ViolationID]bool
	zones      map[string]float64 // multipliers, by model and side
	latest     []Finding          // the forecast and the charge
}

func newSubscriber() *subscriber {
	return &subscriber{violations: map[events.ViolationID]bool{}, zones: map[string]float64{}}
}

func (s *subscriber) hear(t tester, findings []Finding) {
	t.Helper()
	for _, finding := range findings {
		switch data := finding.Data.(type) {
		case *events.Violation:
			s.mark(t, true, events.ViolationID{Date: finding.Date, Model: data.Model, Side: data.Side, Level: data.Level})
		case *events.Restatement:
			for _, id := range slices.Concat(data.Withdrawn, data.Added) {
				if id.Date < data.From {
					t.Fatalf("a restatement from %s lists %v", data.From, id)
				}
			}
			s.mark(t, false, data.Withdrawn...)
			s.mark(t, true, data.Added...)
		case *events.Zone:
			s.zones[data.Model+" "+string(data.Side)] = data.Multiplier
		case *events.Forecast:
			s.latest = []Finding{finding}
		case *events.Capital: // a desk's may follow no forecast
			s.latest = append(slices.DeleteFunc(s.latest, func(f Finding) bool { _, old := f.Data.(*events.Capital); return old }), finding)
		}
	}
}

func (s *subscriber) mark(t tester, stands bool, ids ...events.ViolationID) {
	t.Helper()
	for _, id := range ids {
		if s.violations[id] == stands {
			t.Fatalf("told that %v stands (%t), which was known", id, stands)
		}
		if s.violations[id] = true; !stands {
			delete(s.violations, id)
		}
	}
}

// mustKnow compares what was heard with what a clean series has published.
func (s *subscriber) mustKnow(clean *bench, published []Finding) {
	t, want := clean.t, newSubscriber()
	t.Helper()
	want.hear(t, published)
	if !maps.Equal(want.violations, s.violations) {
		t.Fatalf("violations (-clean +heard):\n%s", cmp.Diff(want.violations, s.violations))
	}
	green := clean.series.lightFor(0).Multiplier
	for _, slot := range clean.series.slots() {
		if key := slot.model + " " + string(slot.side); max(s.zones[key], green) != max(want.zones[key], green) {
			t.Fatalf("%s: the last multiplier heard is %v, want %v", key, s.zones[key], want.zones[key])
		}
	}
	if got, want := lines(t, s.latest), lines(t, want.latest); want != nil && !slices.Equal(got, want) {
		t.Fatalf("the last forecast and charge heard are\n%s\nwant\n%s", got, want)
	}
}
