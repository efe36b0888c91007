package engine

import (
	"math"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/events"
)

// omissions lists what each regime's full rules charge for, and a charge here does not.
var omissions = map[string][]string{
	Basel25: {"incremental_risk", "comprehensive_risk"},
	FRTB:    {"liquidity_horizons", "non_modellable_factors", "default_risk"},
}

func (s *Series) charged() bool { return len(s.head.Tally.Ledger.VaR) > 0 }

func (s *Series) hasMoney() bool { return s.plan.Input == PnL || s.head.Tally.Exposure != nil }

func (c CapitalSettings) multipliers() capital.Multipliers {
	switch {
	case len(c.Multipliers) == len(capital.Multipliers{}):
		return capital.Multipliers(c.Multipliers)
	case c.Regime == FRTB:
		return capital.FRTB()
	}
	return capital.Basel2()
}

// capital needs a series that is charged.
func (s *Series) capital() *events.Capital {
	t, charged := &s.head.Tally, s.primarySlot(&s.head.Tally, CapitalLevel)
	slot, score := s.slots()[charged], &t.Scores[charged]
	light := s.lightFor(score.exceptions())
	event := &events.Capital{
		Model: slot.model, Side: slot.side, Regime: s.plan.Regime, Horizon: s.plan.Horizon, Scaling: s.plan.scalingOf(slot.model),
		AveragedDays: len(t.Ledger.VaR), Multiplier: light.Multiplier, Exceptions: score.exceptions(), Observations: score.observations(),
		Zone: string(light.Zone), SpecificRisk: s.settings.Capital.SpecificRisk, Exposure: t.Exposure, Currency: s.currency(),
		Omits: omissions[s.plan.Regime], Desk: s.deskStanding(),
	}
	event.Provisional = score.Judged < capital.BacktestDays || len(t.Ledger.VaR) < capital.AveragingDays ||
		t.Ledger.Measure != "" && len(t.Ledger.Amounts) < capital.AveragingDays
	var unsettled, carried string
	if t.Ledger.Measure == measureStressedVaR || t.Ledger.Measure == measureStressedES {
		unsettled = t.Stress.unsettled(s.plan, t.Date)
		event.Provisional = event.Provisional || unsettled != ""
	}
	if t.Ledger.Carried {
		carried = "the day's VaR or ES is missing, so the last one sent stands in"
	}
	reasons := []string{s.price(event), unsettled, carried}
	event.Reason = strings.Join(slices.DeleteFunc(reasons, func(reason string) bool { return reason == "" }), "; ")
	return event
}

// price fills in an event's amounts, and says why any is null.
func (s *Series) price(event *events.Capital) (reason string) {
	l, sum := &s.head.Tally.Ledger, 0.0
	event.Terms = []events.Term{}
	add := func(measure string, amounts []float64) {
		term := capital.TermOf(amounts, event.Multiplier)
		entry := events.Term{Measure: measure, Amount: finite(term.Today), AverageAmount: finite(term.Average), Charge: finite(term.Charge)}
		if sum += term.Charge; entry.Charge == nil {
			entry.Reason = outOfRange
		}
		if s.hasMoney() {
			event.Terms = append(event.Terms, entry)
		}
	}
	if s.plan.Regime != FRTB {
		add(measureVaR, l.VaR)
	}
	if l.Measure != "" {
		add(l.Measure, l.Amounts)
	}
	if !s.hasMoney() {
		event.ChargeRate = finite(sum)
		return noExposure
	}
	valueAtRisk, charge := capital.TermOf(l.VaR, event.Multiplier), sum+event.SpecificRisk
	event.HorizonVaRAmount, event.AverageHorizonVaRAmount = finite(valueAtRisk.Today), finite(valueAtRisk.Average)
	event.Charge, event.ChargeRate = finite(charge), finite(charge/math.Abs(valueOr(event.Exposure, 0)))
	switch {
	case event.Exposure == nil:
		return "a desk has no exposure, and so no rate"
	case *event.Exposure == 0:
		return "a charge has no rate on an exposure of zero"
	case event.ChargeRate == nil || event.AverageHorizonVaRAmount == nil:
		return outOfRange
	}
	return ""
}

// limitCrossing reports a VaR that is on the other side of the limit than was last published.
func (s *Series) limitCrossing() []Finding {
	l, limit := &s.head.Tally.Ledger, s.settings.Limit
	if limit == nil || !s.charged() || !s.hasMoney() || l.OneDay > *limit == s.head.OverLimit {
		return nil
	}
	s.head.OverLimit = !s.head.OverLimit
	return []Finding{{s.head.Tally.Date, &events.Limit{
		Model: l.Model, VaRAmount: min(l.OneDay, math.MaxFloat64), Limit: *limit, Exceeded: s.head.OverLimit, Currency: s.currency(),
	}}}
}
