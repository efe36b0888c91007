package engine

import (
	"cmp"
	"slices"

	"github.com/tailwatch/tailwatch/market"
)

// Reported is the model that a desk's own forecasts form.
const Reported = "reported"

// esLevel is that of the ES which FRTB charges for, and of a desk's second count.
const esLevel = 0.975

// slot is what one forecast is for.
type slot struct {
	model   string
	primary bool
	side    market.Side
	level   float64
}

// ownModels lists the models that the panel runs.
func (p plan) ownModels() []string {
	return slices.DeleteFunc(slices.Clone(p.Models), func(name string) bool { return name == Reported })
}

// slots lists the panel's forecasts in its order, and then a desk's own in the
// order in which it first sent them. So a slot's index never changes under one plan.
func (p plan) slots(sides sideSet, reported []float64) (slots []slot) {
	own := p.ownModels()
	primary := append(own, "")[0]
	if slices.Contains(reported, CapitalLevel) && slices.Index(p.Models, Reported) <= 0 {
		primary = Reported
	}
	for _, model := range own {
		for _, side := range sides.list() {
			for _, level := range p.Levels {
				slots = append(slots, slot{model, model == primary, side, level})
			}
		}
	}
	for _, level := range reported {
		slots = append(slots, slot{Reported, primary == Reported, market.Long, level})
	}
	return slots
}

// slotsOf returns the slots that a tally has scores for.
func (s *Series) slotsOf(t *tally) []slot {
	if len(t.Reported) == 0 {
		return s.panelSlots
	}
	return s.plan.slots(s.head.Sides, t.Reported)
}

func (s *Series) slots() []slot { return s.slotsOf(&s.head.Tally) }

// primarySlot finds the primary model at a level, on the side of a tally's
// exposure or with no position on the first side watched. It is -1 if there is none.
func (s *Series) primarySlot(t *tally, level float64) int {
	side := cmp.Or(sideHeld(t.Exposure), s.head.Sides).list()[0]
	return slices.IndexFunc(s.slotsOf(t), func(slot slot) bool { return slot.primary && slot.side == side && slot.level == level })
}
