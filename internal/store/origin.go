package store

import (
	"fmt"
	"slices"
	"strings"
)

// Cause says that an event is the Nth, from 1, of those that a record caused.
type Cause struct {
	_      struct{} `cbor:",toarray"`
	Log    uint64
	Offset int64
	Nth    int
}

// Origin holds the cause of a series' latest event from each log, the latest
// last. It travels with every event, so that the stream alone can tell which
// records have had their events when the state has been set back.
type Origin []Cause

// maxCauses bounds what every event has to carry.
const maxCauses = 8

// Covers reports whether a cause is at or before the one held for its log.
func (o Origin) Covers(cause Cause) bool {
	return slices.ContainsFunc(o, func(c Cause) bool {
		return c.Log == cause.Log && (c.Offset > cause.Offset || c.Offset == cause.Offset && c.Nth >= cause.Nth)
	})
}

// With returns the origin of the next event. It shares no memory with o.
func (o Origin) With(cause Cause) Origin {
	next := append(make(Origin, 0, len(o)+1), o...)
	next = append(slices.DeleteFunc(next, func(c Cause) bool { return c.Log == cause.Log }), cause)
	return next[max(0, len(next)-maxCauses):]
}

const causeFormat = "%x:%d:%d"

func (o Origin) String() string {
	causes := make([]string, len(o))
	for i, c := range o {
		causes[i] = fmt.Sprintf(causeFormat, c.Log, c.Offset, c.Nth)
	}
	return strings.Join(causes, ",")
}

// ParseOrigin reads what String wrote. Any other text gives nil, which covers nothing.
func ParseOrigin(text string) (o Origin) {
	for cause := range strings.SplitSeq(text, ",") {
		var c Cause
		if _, err := fmt.Sscanf(cause, causeFormat, &c.Log, &c.Offset, &c.Nth); err != nil {
			return nil
		}
		o = o.With(c)
	}
	return o
}
