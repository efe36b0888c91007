package events

import (
	"cmp"
	"strconv"

	"github.com/tailwatch/tailwatch/market"
)

// DefaultPrefix is the first token of every subject, unless configured otherwise.
const DefaultPrefix = "risk"

// NATSSubject returns PREFIX.KIND.SERIES.MODEL, where the event is published.
// MODEL is "all" for an event that is not about one model.
func (e Event) NATSSubject(prefix string) string {
	_, model := e.Data.about()
	return prefix + "." + string(e.Kind()) + "." + seriesToken(e.Subject) + "." + market.Token(cmp.Or(model, "all"))
}

// Filter returns the subject that subscribes to one kind of event of one
// series. An empty kind or series stands for all.
func Filter(prefix string, kind Kind, series string) string {
	return prefix + "." + cmp.Or(string(kind), "*") + "." + cmp.Or(seriesToken(series), "*") + ".*"
}

// PartitionSeries returns "__pN", the series under which the messages rejected
// from partition N are published. No real series has such a name or token.
func PartitionSeries(partition int) string { return partitionPrefix + strconv.Itoa(partition) }

const partitionPrefix = "__p"

func seriesToken(series string) string {
	if partition, err := strconv.Atoi(series[min(len(series), len(partitionPrefix)):]); err == nil && partition >= 0 && series == PartitionSeries(partition) {
		return series
	}
	return market.Token(series)
}
