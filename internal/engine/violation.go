package engine

import (
	"cmp"
	"math"
	"strings"

	"github.com/tailwatch/tailwatch/events"
)

// Why a figure is null.
const (
	noExposure = "the series has no exposure"
	outOfRange = "the amount is too large to represent"
)

// violations describes the forecasts that today's loss exceeded.
func (s *Series) violations(before tally, standing []figures, today day) (findings []Finding) {
	for _, i := range today.Violated {
		slot, score := s.slots()[i], &s.head.Tally.Scores[i]
		t, _ := trialOf(i, slot, today, standing)
		loss := t.loss
		if !t.violatedBy(loss) {
			loss = t.actual
		}
		v := &events.Violation{
			Model: slot.model, Primary: slot.primary, Side: slot.side, Level: slot.level, Input: string(s.plan.Input),
			Loss: finite(*loss), VaR: finite(t.valueAtRisk), ES: finite(t.shortfall), ExceedsES: *loss > t.shortfall,
			Exceptions: score.exceptions(), Currency: s.currency(), ForecastDate: before.Date,
		}
		switch {
		case s.plan.Input == PnL:
			describeDesk(v, t, score)
			if !before.begun() { // nothing says when a first day's VaR was made
				v.ForecastDate = today.Quote.Date
			}
		case before.Exposure == nil:
			v.Reason = noExposure
		default:
			v.LossAmount, v.VaRAmount = finite(s.plan.amount(*loss, slot.side, *before.Exposure)), finite(s.plan.amount(t.valueAtRisk, slot.side, *before.Exposure))
			if v.LossAmount == nil || v.VaRAmount == nil {
				v.Reason = outOfRange
			}
		}
		findings = append(findings, Finding{today.Quote.Date, v})
	}
	return findings
}

func describeDesk(v *events.Violation, t trial, c *score) {
	v.LossAmount, v.VaRAmount = v.Loss, v.VaR
	v.Desk = &events.DeskViolation{
		Hypothetical: t.violatedBy(t.loss), Actual: t.violatedBy(t.actual), LossHypothetical: given(t.loss), LossActual: given(t.actual),
		ExceptionsHypothetical: len(c.Exceptions), ExceptionsActual: len(c.Actual),
	}
	for i, figure := range []*float64{t.loss, t.actual, &t.valueAtRisk} {
		if math.IsNaN(valueOr(figure, 0)) {
			v.Missing = append(v.Missing, []string{"pnl", "pnl_actual", "var"}[i])
		}
	}
	if v.Missing != nil {
		v.Reason = "a missing figure counts as a violation, and the day has no " + strings.Join(v.Missing, " or ")
	}
	if v.ES == nil {
		v.Reason = cmp.Or(v.Reason, "the desk gave no ES at this level")
	}
}

func (s *Series) currency() *string {
	if s.settings.Currency == "" {
		return nil
	}
	return new(s.settings.Currency)
}
