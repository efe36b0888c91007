package engine

import (
	"cmp"
	"fmt"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/market"
)

// pairs holds a desk's last 250 days with both hypothetical and risk-theoretical P&L.
type pairs struct {
	_                         struct{} `cbor:",toarray"`
	Hypothetical, Theoretical []float64
}

func (p *pairs) add(d *deskFields) {
	if d == nil || given(d.PnL) == nil || given(d.Theoretical) == nil {
		return
	}
	last := func(days []float64) []float64 { return days[max(len(days)-capital.BacktestDays+1, 0):] }
	p.Hypothetical, p.Theoretical = append(last(p.Hypothetical), *d.PnL), append(last(p.Theoretical), *d.Theoretical)
}

// Attribution words the test on the last of some days, or returns nil for none.
func Attribution(hypothetical, theoretical []float64) *events.Attribution {
	event := &events.Attribution{Observations: min(len(hypothetical), capital.BacktestDays)}
	if event.Observations == 0 {
		return nil
	}
	if event.Observations < capital.BacktestDays {
		event.Reason = "the test needs 250 days with both hypothetical and risk-theoretical P&L"
		return event
	}
	result := capital.Attribute(hypothetical, theoretical)
	if event.Zone, event.Spearman, event.KS = new(string(result.Zone)), finite(result.Spearman), finite(result.KS); event.Spearman == nil {
		event.Reason = "one P&L is the same on every day, so it has no ranks"
	}
	return event
}

// deskStanding is nil unless the series is a desk with a primary model.
func (s *Series) deskStanding() *events.Desk {
	t := &s.head.Tally
	charged := s.primarySlot(t, CapitalLevel)
	if s.plan.Input != PnL || charged < 0 {
		return nil
	}
	score, at975 := &t.Scores[charged], 0
	desk := &events.Desk{
		ExceptionsHypothetical: len(score.Exceptions), ExceptionsActual: len(score.Actual),
		Attribution: Attribution(t.Pairs.Hypothetical, t.Pairs.Theoretical),
	}
	if second := s.primarySlot(t, esLevel); second >= 0 {
		at975 = t.Scores[second].exceptions()
		desk.Exceptions975 = &at975
	}
	desk.Eligible = capital.Eligible(score.exceptions(), at975)
	return desk
}

// deskChanges reports a standing that differs from the last one published, which
// at first is eligible and green.
func (s *Series) deskChanges() (findings []Finding) {
	desk := s.deskStanding()
	if desk == nil {
		return nil
	}
	model := s.slots()[s.primarySlot(&s.head.Tally, CapitalLevel)].model
	report := func(h events.Health) {
		h.Model, h.Primary, h.Side = model, true, market.Long
		findings = append(findings, Finding{s.head.Tally.Date, &h})
	}
	if desk.Eligible == s.head.Ineligible {
		s.head.Ineligible = !desk.Eligible
		report(eligibilityChange(desk))
	}
	previous := cmp.Or(s.head.AttributionZone, string(capital.Green))
	if a := desk.Attribution; a != nil && a.Zone != nil && *a.Zone != previous {
		s.head.AttributionZone = *a.Zone
		report(events.Health{
			Kind: "attribution", Level: CapitalLevel, Evidence: valueOr(a.Spearman, 0), Attribution: a, PreviousZone: previous,
			Detail: fmt.Sprintf("P&L attribution went from %s to %s, with Spearman at %.3f and KS at %.3f", previous, *a.Zone, valueOr(a.Spearman, 0), *a.KS),
		})
	}
	return findings
}

func eligibilityChange(desk *events.Desk) events.Health {
	level, count := CapitalLevel, max(desk.ExceptionsHypothetical, desk.ExceptionsActual)
	if !desk.Eligible && capital.Eligible(count, 0) {
		level, count = esLevel, *desk.Exceptions975
	}
	standing := map[bool]string{true: "is eligible again", false: "is no longer eligible"}[desk.Eligible]
	return events.Health{
		Kind: "eligibility", Level: level, Evidence: float64(count), Eligible: &desk.Eligible,
		Detail: fmt.Sprintf("the desk %s, with %d violations at %g; it may have 12 at 0.99 and 30 at 0.975", standing, count, level),
	}
}
