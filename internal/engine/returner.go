package engine

import (
	"cmp"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/market"
)

// Returner turns the messages of one series into the returns that a Series
// would give its models, for commands that need nothing else of the engine.
type Returner struct {
	// Input and Maturity are as in Settings.
	Input    Input
	Maturity float64

	previous *float64
}

// Next takes the next date's messages, in the order sent. It gives that date's
// return, if it has one, or else what keeps its price from counting.
func (r *Returner) Next(messages ...market.Price) (ret *float64, flaw *events.Quality) {
	p := plan{Input: r.Input, Maturity: r.Maturity}
	var today day
	var stands *day
	for _, message := range messages {
		if message.Delete {
			stands, flaw = nil, nil
			continue
		}
		q := p.revised(stands, message)
		if failed := p.flaw(q); failed == nil {
			today = day{Quote: q, Return: p.returnOf(q, r.previous)}
			stands, flaw = &today, nil
		} else if stands == nil {
			flaw = failed
		}
	}
	if stands == nil {
		return nil, flaw
	}
	r.previous = cmp.Or(today.Quote.Close, impliedClose(r.previous, today.Return))
	return today.Return, nil
}
