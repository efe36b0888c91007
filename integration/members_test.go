//go:build integration && linux

package integration

import (
	"testing"
	"time"

	"github.com/tailwatch/tailwatch/internal/testkit/process"
)

func TestIntegrationKillsLoseAndDoubleNothing(t *testing.T) {
	t.Parallel()
	f := startFleet(t)
	// A kill counts if its victim had prices to commit, and is the worst kind if
	// it had written a head and not published all of its outbox.
	var kills, withPrices, withOutbox int
	for withPrices < 50 || withOutbox < 15 {
		shares := f.awaitSteady()
		f.send(20)
		var victims []*process.Server
		for range 1 + f.random.IntN(fleetSize) {
			// Not a wait: it spreads the kills over the steps of a commit.
			time.Sleep(time.Duration(f.random.Int64N(int64(30 * time.Millisecond))))
			victim := f.anyMember()
			must(t, victim.Ended())
			f.dismiss(victim)
			victim.Kill()
			victims = append(victims, victim)
		}
		var hadPrices, hadOutbox int
		for _, victim := range victims {
			hadPrices += int(min(f.uncommitted(shares[victim]), 1))
			hadOutbox += int(min(sum(f.stranded(shares[victim])), 1))
		}
		// Once Kafka has missed a victim, what was seen may be a successor's work.
		if kills += len(victims); f.hasMembers(fleetSize) == nil {
			withPrices, withOutbox = withPrices+hadPrices, withOutbox+hadOutbox
		}
		f.resize(fleetSize)
	}
	f.requireExactlyOnce()
	t.Logf("%d kills: %d with prices uncommitted, %d with an outbox not all published", kills, withPrices, withOutbox)
}

func TestIntegrationMembersJoinAndLeave(t *testing.T) {
	t.Parallel()
	f := startFleet(t)
	for _, size := range []int{4, 5, 3, 2, 1, 0, 2, 4, 1, 3} {
		if len(f.members) > 0 {
			f.awaitSteady()
			f.flow(40, f.anyMember())
		}
		f.resize(size)
		f.send(5)
	}
	f.requireExactlyOnce()
}
