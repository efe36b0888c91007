// Package seed gives each simulation its own repeatable random numbers.
package seed

import (
	"fmt"
	"hash/fnv"

	"github.com/tailwatch/tailwatch/market"
)

// Of returns the seed for a series, a model and a date. Published figures
// depend on this function, so it cannot change.
func Of(series, model string, date market.Date) uint64 {
	hash := fnv.New64a()
	_, _ = fmt.Fprintf(hash, "%s\x00%s\x00%d", series, model, date) // never fails
	return hash.Sum64()
}
