// Package engine turns a series' prices into findings: violations, zones,
// forecasts and capital. It is a pure function of the prices, in their order of
// arrival, and of the settings. It has no clock and does no I/O: it reads older
// days through an Archive, and returns what to store from Save.
package engine

import (
	"cmp"
	"errors"
	"slices"

	"github.com/tailwatch/tailwatch/estimators"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/market"
)

// ErrDamaged marks stored state that cannot be used.
var ErrDamaged = errors.New("stored state is damaged")

// Series is the state of one series. After an error it must be opened afresh.
type Series struct {
	settings Settings
	head     head
	panel    *estimators.Panel
	// plan is head.Plan as it applies to this series, and the rest follows from it.
	plan       plan
	panelSlots []slot
	projects   bool
	history    history
}

// Finding is an event that has no number yet.
type Finding struct {
	Date market.Date
	Data events.Data
}

// Event numbers a finding.
func (f Finding) Event(series string, seq uint64) events.Event {
	return events.New(events.Header{Series: series, Date: f.Date, Seq: seq}, f.Data)
}

// Outcome says what became of a price.
type Outcome string

// The outcomes.
const (
	Applied   Outcome = "applied"
	Corrected Outcome = "corrected"
	Repeated  Outcome = "repeated"
	Unusable  Outcome = "unusable"
)

// Result is what one price caused.
type Result struct {
	Outcome Outcome
	// Findings are in the order of publication.
	Findings []Finding
	// Refits and FailedRefits count a new day's fits, published or not.
	Refits, FailedRefits int
}

func unusable(date market.Date, why *events.Quality) Result {
	return Result{Outcome: Unusable, Findings: []Finding{{date, why}}}
}

// New starts a series with no history. Its pages will differ from those of any
// earlier series of the same name that had another birth.
func New(settings Settings, archive Archive, birth uint64) (*Series, error) {
	s := &Series{settings: settings, history: history{archive: archive}}
	s.head.Birth, s.head.Plan = birth, settings.plan()
	return s, s.start(s.head.Plan.suited(false).sides(0))
}

// Apply takes in one message: a new day, a repeat or a correction.
func (s *Series) Apply(price market.Price) (Result, error) {
	s.head.Name = cmp.Or(s.head.Name, price.Series)
	if price.OfDesk() && !price.Delete && !s.head.Desk && s.head.Tally.Days == 0 {
		s.head.Desk = true
		if err := s.start(longSide); err != nil {
			return Result{}, err
		}
	}
	if s.plan.Input == PnL {
		return s.applyToDesk(price)
	}
	if s.head.Tally.Days > 0 && price.Date <= s.head.Tally.LastDate {
		return s.amend(price)
	}
	if price.Delete {
		return Result{Outcome: Repeated}, nil
	}
	return s.extend(s.plan.quoteOf(price), price.Backfill)
}

// extend adds a day after all the others.
func (s *Series) extend(q quote, backfill bool) (Result, error) {
	if flaw := s.plan.flaw(q); flaw != nil {
		s.advance(q) // kept, so that a repeat is known and another input can use it
		return unusable(q.Date, flaw), nil
	}
	restated, err := s.watchSideOf(q)
	if err != nil {
		return Result{}, err
	}
	calledIn, err := s.callIn(q)
	if err != nil {
		return Result{}, err
	}
	before, standing := s.head.Tally, s.figures()
	today := s.advance(q)
	s.head.Live = !backfill

	result := Result{Outcome: Applied, Refits: len(today.Fits), FailedRefits: today.failedFits()}
	result.Findings = slices.Concat(s.doubts(before, today), restated, calledIn)
	if !s.head.Live {
		return result, nil
	}
	reported, err := s.report(before, standing, today)
	result.Findings = append(result.Findings, reported...)
	return result, err
}
