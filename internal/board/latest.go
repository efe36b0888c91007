package board

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/market"
)

const (
	// shownEvents is how many violations, and how many alerts, the overview has.
	shownEvents = 7
	// keptEvents leaves others to take the place of those that are withdrawn, or whose series is deleted.
	keptEvents = 100
)

// Violation is one of the primary 99% VaR, as it stands now.
type Violation struct {
	Series string
	events.ViolationID
	Input     string
	Loss, VaR *float64
	ExceedsES bool
	Missing   []string
	// Actual says that Loss is a desk's actual one, and that its hypothetical one is within VaR.
	Actual bool
	// Restated says that a restatement has added it, or may have changed its figures.
	Restated bool
}

// Latest returns the latest violations and alerts of the series that exist, newest first.
func (b *Board) Latest(ctx context.Context) (violations []Violation, alerts []Event) {
	b.mu.RLock()
	// A restatement does not say which model is primary.
	standing := slices.DeleteFunc(slices.Clone(b.violations), func(v Violation) bool {
		return b.rows[v.Series] == nil || v.Restated && v.Model != b.rows[v.Series].Model
	})
	alerts = slices.DeleteFunc(slices.Clone(b.alerts), func(e Event) bool { return e.Kind() != events.KindRejected && b.rows[e.Subject] == nil })
	b.mu.RUnlock()

	violations = standing[:min(len(standing), shownEvents)]
	for i, v := range violations {
		if v.Restated {
			violations[i] = b.restated(ctx, v)
		}
	}
	return violations, alerts[:min(len(alerts), shownEvents)]
}

// restated takes a violation's figures from the history, since no event has them.
// It leaves them out if that cannot be read.
func (b *Board) restated(ctx context.Context, old Violation) Violation {
	v := Violation{Series: old.Series, ViolationID: old.ViolationID, Restated: true}
	series, err := b.Series(ctx, v.Series, time.Time{})
	days := series.Between(&v.Date, &v.Date).History.Days
	index := slices.Index(series.Tracks, engine.Track{Model: v.Model, Primary: true, Side: v.Side, Level: v.Level})
	if err != nil || index < 0 || len(days) == 0 {
		return v
	}
	trial := days[0].Trials[index]
	loss := trial.Loss
	if v.Actual = trial.ByActual && !trial.ByLoss; v.Actual {
		loss = trial.Actual
	}
	v.Input, v.ExceedsES, v.Missing = string(series.Input), loss > trial.ES, trial.Missing()
	if !math.IsNaN(loss) {
		v.Loss = &loss
	}
	if !math.IsNaN(trial.VaR) {
		v.VaR = &trial.VaR
	}
	return v
}

// note needs the lock held.
func (b *Board) note(event Event) {
	switch data := event.Data.(type) {
	case *events.Violation:
		if data.Primary {
			b.noteViolation(Violation{
				Series: data.Series, ViolationID: events.ViolationID{Date: data.Date, Model: data.Model, Side: data.Side, Level: data.Level},
				Input: data.Input, Loss: data.Loss, VaR: data.VaR, ExceedsES: data.ExceedsES, Missing: data.Missing,
				Actual: data.Desk != nil && !data.Desk.Hypothetical,
			})
		}
		return
	case *events.Zone:
		if !data.Primary || data.Zone == data.PreviousZone {
			return
		}
	case *events.Health:
		if !data.Primary {
			return
		}
	case *events.Restatement:
		b.noteRestatement(data)
	}
	b.alerts = inserted(b.alerts, event, func(e Event) market.Date { return e.Header().Date })
}

func (b *Board) noteViolation(v Violation) {
	if v.Level == engine.CapitalLevel {
		b.violations = slices.DeleteFunc(b.violations, func(old Violation) bool { return old.ViolationID == v.ViolationID && old.Series == v.Series })
		b.violations = inserted(b.violations, v, func(v Violation) market.Date { return v.Date })
	}
}

func (b *Board) noteRestatement(r *events.Restatement) {
	b.violations = slices.DeleteFunc(b.violations, func(v Violation) bool { return v.Series == r.Series && slices.Contains(r.Withdrawn, v.ViolationID) })
	for i, v := range b.violations {
		if v.Series == r.Series && v.Date >= r.From {
			b.violations[i].Restated = true
		}
	}
	for _, id := range r.Added {
		b.noteViolation(Violation{Series: r.Series, ViolationID: id, Restated: true})
	}
}

// inserted keeps a list by date, since a monitor that catches up publishes one series after another.
func inserted[Item any](list []Item, item Item, dateOf func(Item) market.Date) []Item {
	date := dateOf(item)
	at := slices.IndexFunc(list, func(other Item) bool { return dateOf(other) <= date })
	if at < 0 {
		at = len(list)
	}
	return slices.Insert(list, at, item)[:min(len(list)+1, keptEvents)]
}
