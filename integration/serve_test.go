//go:build integration

package integration

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/market"
)

// The days on which the euro fell 14% against the franc and rose 5% against sterling.
const francShock, sterlingShock = "2015-01-15", "2016-06-24"

func TestIntegrationOtherClientsGetTheEventsOfReplay(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	server := d.serve(t)

	// One key keeps the unreadable message on the partition of the prices behind it.
	const unreadable = `{"series": "EURCHF", "date": "2015-01-15", "close": `
	before, after := rates(t, "2013-01-01", "2015-01-14", "EURCHF"), rates(t, francShock, "2016-12-31", "EURCHF")
	d.sendWithKcat(t, records(t, before)+"EURCHF\t"+unreadable+"\n"+records(t, after))

	// The dollar's messages name their series, and sterling's leave that to the key.
	dollar, sterling := rates(t, "2013-01-01", "2016-12-31", "EURUSD"), rates(t, "2013-01-01", "2016-12-31", "EURGBP")
	var keyedOnly strings.Builder
	for _, p := range sterling {
		fmt.Fprintf(&keyedOnly, "EURGBP\t"+`{"date": "%s", "close": %v, "backfill": %t}`+"\n", p.Date, *p.Close, p.Backfill)
	}
	d.sendWithConsoleProducer(t, records(t, dollar)+keyedOnly.String())

	prices := slices.Concat(before, after, dollar, sterling)
	d.awaitCommitted(t, server, len(prices)+1)
	log := d.published(t)
	rejected := takeRejected(t, log)
	requireReplay(t, log, d.config, prices)
	requireViolation(t, log, "EURCHF", francShock, market.Long)
	requireViolation(t, log, "EURGBP", sterlingShock, market.Short)

	if len(rejected) != 1 {
		t.Fatalf("got %d rejected events, want 1", len(rejected))
	}
	if r := rejected[0]; r.Seq != 1 || r.Topic != d.topic.name || r.Offset != int64(len(before)) || r.Payload != unreadable || r.Reason == "" {
		t.Errorf("the message at offset %d gave %+v", len(before), r)
	}
}

func TestIntegrationRestartLosesAndDoublesNothing(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	prices := rates(t, "2013-01-01", "2018-12-31", "EURCHF", "EURGBP", "EURTRY", "EURJPY")
	first, second := len(prices)/2, len(prices)*3/4

	// Stop at the first commit, while there may be work in hand.
	d.sendWithKcat(t, records(t, prices[:first]))
	server := d.serve(t)
	d.awaitCommitted(t, server, 1)
	must(t, server.Stop())

	// Take up what came meanwhile, and stop when idle.
	d.sendWithKcat(t, records(t, prices[first:second]))
	server = d.serve(t)
	d.awaitCommitted(t, server, second)
	must(t, server.Stop())

	server = d.serve(t)
	d.sendWithKcat(t, records(t, prices[second:]))
	d.awaitCommitted(t, server, len(prices))
	must(t, server.Stop())

	log := d.published(t)
	requireReplay(t, log, d.config, prices)
	requireViolation(t, log, "EURGBP", sterlingShock, market.Short)
}

func TestIntegrationFeedReachesApacheKafka(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	prices := rates(t, "2013-01-01", "2015-06-30", "EURUSD", "EURCHF", "EURGBP", "EURTRY", "EURJPY", "EURSEK")

	// Kafka's own producer sends the rest. A series that it put on another
	// partition than feed did would show below.
	half := len(prices) / 2
	monitor.Run(t, "feed", "--kafka", kafka.Addr(), "--topic", d.topic.name, writePrices(t, prices[:half]))
	d.sendWithConsoleProducer(t, records(t, prices[half:]))
	if places := d.placesOfKeys(t); len(places) != 6 {
		t.Errorf("six series are in these places: %q", places)
	}

	d.awaitCommitted(t, d.serve(t), len(prices))
	log := d.published(t)
	requireReplay(t, log, d.config, prices)
	requireViolation(t, log, "EURCHF", francShock, market.Long)
}
