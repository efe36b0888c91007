package engine

import (
	"cmp"
	"math"

	"github.com/tailwatch/tailwatch/backtest"
	"github.com/tailwatch/tailwatch/capital"
)

// The kinds of health that the detectors give.
const (
	varAlarm = "var_underestimated"
	esAlarm  = "es_underestimated"
)

// score is how one slot's forecasts have fared.
type score struct {
	// Judged counts its days. The lists hold which of the last 250 were violations,
	// a desk's by hypothetical and by actual P&L.
	Judged     int   `cbor:"1,keyasint"`
	Exceptions []int `cbor:"2,keyasint,omitempty"`
	Actual     []int `cbor:"3,keyasint,omitempty"`

	VaR backtest.Detector `cbor:"4,keyasint"`
	ES  backtest.Detector `cbor:"5,keyasint"`
}

func (c *score) exceptions() int { return max(len(c.Exceptions), len(c.Actual)) }

func (c *score) observations() int { return min(c.Judged, capital.BacktestDays) }

// alarm is a detector that fired.
type alarm struct {
	_        struct{} `cbor:",toarray"`
	Slot     int
	Kind     string
	Evidence float64
}

func (d day) alarmed(kind string) (slots []int) {
	for _, a := range d.Alarms {
		if a.Kind == kind {
			slots = append(slots, a.Slot)
		}
	}
	return slots
}

// trial is one slot's forecast beside a day's losses. A loss is nil if the series
// has none of that kind, and a figure is NaN if it is missing.
type trial struct {
	loss, actual           *float64
	valueAtRisk, shortfall float64
}

// trialOf reports false if a slot is not judged on a day. Standing holds the
// panel's forecasts from the day before.
func trialOf(i int, slot slot, d day, standing []figures) (t trial, judged bool) {
	lossOf := func(gain *float64) *float64 {
		if gain == nil {
			return nil
		}
		return new(slot.side.Loss(*gain))
	}
	desk := d.Quote.Desk
	if t.loss = lossOf(d.Return); desk != nil {
		t.loss, t.actual = lossOf(desk.PnL), lossOf(desk.Actual)
	}
	switch {
	case slot.model == Reported && desk != nil:
		t.valueAtRisk, judged = desk.VaR[slot.level]
		t.shortfall = figureAt(desk.ES, slot.level)
	case slot.model != Reported && i < len(standing):
		t.valueAtRisk, t.shortfall, judged = standing[i].VaR, standing[i].ES, !math.IsNaN(standing[i].VaR)
	}
	return t, judged && cmp.Or(t.loss, t.actual) != nil
}

// violatedBy holds too if the loss or the VaR is missing.
func (t trial) violatedBy(loss *float64) bool { return loss != nil && !(*loss <= t.valueAtRisk) }

// measured reports whether the day can enter a statistic.
func (t trial) measured() bool { return given(t.loss) != nil && !math.IsNaN(t.valueAtRisk) }

// judge holds a day against the forecasts that stand for it.
func (s *Series) judge(today *day, standing []figures) {
	for i, slot := range s.slots() {
		t, judged := trialOf(i, slot, *today, standing)
		if !judged {
			continue
		}
		c := &s.head.Tally.Scores[i]
		c.Judged++
		c.Exceptions, c.Actual = counted(c.Exceptions, c.Judged, t.violatedBy(t.loss)), counted(c.Actual, c.Judged, t.violatedBy(t.actual))
		if t.violatedBy(t.loss) || t.violatedBy(t.actual) {
			today.Violated = append(today.Violated, i)
		}
		if !t.measured() {
			continue
		}
		if evidence, fired := c.VaR.ObserveVaR(*t.loss, t.valueAtRisk, slot.level, s.plan.HealthThreshold); fired {
			today.Alarms = append(today.Alarms, alarm{Slot: i, Kind: varAlarm, Evidence: evidence})
		}
		if evidence, fired := c.ES.ObserveES(*t.loss, t.valueAtRisk, t.shortfall, slot.level, s.plan.HealthThreshold); fired {
			today.Alarms = append(today.Alarms, alarm{Slot: i, Kind: esAlarm, Evidence: evidence})
		}
	}
}

// counted moves a list of violations on to a day.
func counted(days []int, today int, violated bool) []int {
	if len(days) > 0 && days[0] <= today-capital.BacktestDays {
		days = days[1:]
	}
	if violated {
		days = append(days, today)
	}
	return days
}
