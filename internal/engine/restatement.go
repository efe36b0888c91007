package engine

import (
	"slices"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/market"
)

// restated is the effect of running part of the history again.
type restated struct {
	// first is the first date that was run again.
	first    market.Date
	old, now account
}

func (r restated) altered() bool { return !r.old.agrees(r.now) }

// restatement is dated on the series' last day, or on from if that is later,
// as when the last day was deleted.
func (s *Series) restatement(reason string, from market.Date, change restated) Finding {
	withdrawn, added := without(change.old.violations, change.now.violations), without(change.now.violations, change.old.violations)
	event := &events.Restatement{Reason: reason, From: from, Withdrawn: newest(withdrawn), Added: newest(added)}
	event.Omitted = len(withdrawn) + len(added) - len(event.Withdrawn) - len(event.Added)
	if s.head.Tally.Days == 0 {
		return Finding{from, event}
	}
	return Finding{max(s.head.Tally.LastDate, from), event}
}

// restate gives a restatement and then, if live, where the series stands now.
func (s *Series) restate(reason string, from market.Date, change restated, live bool, alarms []Finding) []Finding {
	findings := []Finding{s.restatement(reason, from, change)}
	if !live {
		return findings
	}
	s.head.Live = true
	for _, finding := range slices.Concat(s.zoneChanges(), alarms, s.deskChanges(), s.outlook()) {
		if !s.head.Tally.begun() { // a zone that returns to green has no day of its own
			finding.Date = findings[0].Date
		}
		findings = append(findings, finding)
	}
	return findings
}

// without returns the ids that are not among others; never nil, so that JSON has a list.
func without(ids, others []events.ViolationID) []events.ViolationID {
	excluded := make(map[events.ViolationID]bool, len(others))
	for _, id := range others {
		excluded[id] = true
	}
	return slices.DeleteFunc(append([]events.ViolationID{}, ids...), func(id events.ViolationID) bool { return excluded[id] })
}

// newest cuts a list to 256 KiB of JSON, so that two fit well within a NATS message.
func newest(ids []events.ViolationID) []events.ViolationID {
	const perEntry = len(`{"date":"2006-01-02","model":"","side":"short","level":0.999999},`)
	room := 256 << 10
	for i, id := range slices.Backward(ids) {
		if room -= perEntry + len(id.Model); room < 0 {
			return ids[i+1:]
		}
	}
	return ids
}
