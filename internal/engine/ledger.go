package engine

import (
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/capital"
)

// The measures of a charge's terms.
const (
	measureVaR         = "var"
	measureStressedVaR = "stressed_var"
	measureStressedES  = "stressed_es"
	measureReportedES  = "reported_es"
)

// ledger holds the primary model's last 60 amounts over the horizon: in money, or
// per unit while there is no exposure.
type ledger struct {
	Model string `cbor:"1,keyasint"`
	// OneDay is today's one-day 99% VaR.
	OneDay float64   `cbor:"2,keyasint"`
	VaR    []float64 `cbor:"3,keyasint"`
	// Measure names what the regime charges for besides or in place of VaR.
	Measure string    `cbor:"4,keyasint,omitempty"`
	Amounts []float64 `cbor:"5,keyasint,omitempty"`
	// Carried is set if today's figure is missing, and the last one stands in.
	Carried bool `cbor:"6,keyasint,omitempty"`
}

// book moves a tally past a day that counts, in all that needs no model.
func (s *Series) book(t *tally, d day) {
	t.note(d, s.plan.Input)
	charged := s.primarySlot(t, CapitalLevel)
	if charged < 0 {
		return
	}
	slot, l := s.slotsOf(t)[charged], &t.Ledger
	if l.Model != slot.model {
		*l = ledger{Model: slot.model}
	}
	exposure, root := valueOr(t.Exposure, 1), math.Sqrt(float64(s.plan.Horizon))
	oneDay := math.NaN()
	if slot.model == Reported {
		oneDay = figureAt(d.Quote.Desk.VaR, CapitalLevel)
	} else if len(d.Forecasts) > 0 {
		oneDay = s.plan.amount(d.Forecasts[charged].VaR, slot.side, exposure)
	}
	if l.Carried = math.IsNaN(oneDay); l.Carried && len(l.VaR) == 0 {
		return
	} else if !l.Carried {
		l.OneDay = oneDay
	}
	if side := charged / len(s.plan.Levels); slot.model != Reported && side < len(d.Projected) {
		l.VaR = latest(l.VaR, s.plan.amount(d.Projected[side], slot.side, exposure))
	} else {
		l.VaR = latest(l.VaR, l.OneDay*root)
	}
	if measure, figure := s.plan.secondMeasure(slot, d, l.Measure); measure != "" {
		l.enter(measure, root*s.plan.amount(figure, slot.side, exposure))
	}
}

// secondMeasure returns a day's one-day figure for the regime's other term, if it has one.
// A missing ES counts only if the measure so far has one to stand in for it.
func (p plan) secondMeasure(charged slot, d day, soFar string) (measure string, figure float64) {
	if p.Regime == FRTB && charged.model == Reported {
		if shortfall, owed := d.Quote.Desk.ES[esLevel]; owed && (!math.IsNaN(shortfall) || soFar == measureReportedES) {
			return measureReportedES, shortfall
		}
	}
	if side := slices.Index(eachSide[:], charged.side); side < len(d.Stressed) {
		figure = d.Stressed[side]
	}
	return map[string]string{Basel25: measureStressedVaR, FRTB: measureStressedES}[p.Regime], figure
}

func (l *ledger) enter(measure string, amount float64) {
	switch missing := math.IsNaN(amount); {
	case missing && len(l.Amounts) == 0:
		return
	case missing:
		amount, l.Carried = l.Amounts[len(l.Amounts)-1], true
	case measure != l.Measure: // an average of two measures would mean nothing
		l.Measure, l.Amounts = measure, nil
	}
	l.Amounts = latest(l.Amounts, amount)
}

func latest(amounts []float64, today float64) []float64 {
	return append(amounts[max(0, len(amounts)-capital.AveragingDays+1):], today)
}
