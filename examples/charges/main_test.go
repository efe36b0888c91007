package main

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

func TestItResumesPassesOverRepeatsAndStopsAtAGap(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	cfg, err := config.Parse([]byte("defaults: {capital: {horizon: 4}}"))
	must(err)
	var feed []market.Price
	for day, valueAtRisk := range []float64{100, 200, 600, 100, 100} {
		feed = append(feed, market.Price{Series: "rates", Date: synthetic.Weekday(day), PnL: new(0.0), VaR: market.ByLevel{0.99: valueAtRisk}})
	}
	published := eventlog.Replay(t, cfg, feed)["rates"]

	url, path := brokers.NATS(t, "", "").URL(), filepath.Join(t.TempDir(), "book.json")
	js := brokers.Connect(t, url)
	_, err = js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "RISK", Subjects: []string{"risk.>"}})
	must(err)
	consume := func(numbers ...int) (string, error) {
		for _, number := range numbers {
			event, err := events.Parse([]byte(published[number-1]))
			must(err)
			_, err = js.Publish(t.Context(), event.NATSSubject("risk"), []byte(published[number-1]))
			must(err)
		}
		var out strings.Builder
		err := run(t.Context(), url, path, true, &out)
		return out.String(), err
	}
	// Each charge is 3 times the mean VaR so far, times the root of 4 days.
	if out, err := consume(1, 2); err != nil || out != "2001-01-01 \"rates\" 600.00\n2001-01-02 \"rates\" 900.00\n" {
		t.Fatalf("got %q, %v", out, err)
	}
	if out, err := consume(2, 3, 5); out != "2001-01-03 \"rates\" 1800.00\n" || err == nil || !strings.Contains(err.Error(), "events 4 to 4 are missing") {
		t.Fatalf("got %q, %v", out, err)
	}
	book, err := openBook(path)
	must(err)
	if got := book.entries["rates"]; got.Seq != 3 || *got.Latest.Charge != 1800 {
		t.Errorf("the book has %+v", got)
	}
}

func TestTheBookRefusesAWrongChargeAndKeepsNoStaleOne(t *testing.T) {
	b, err := openBook(filepath.Join(t.TempDir(), "book.json"))
	if err != nil {
		t.Fatal(err)
	}
	enter := func(seq uint64, charge *float64) error {
		terms := []events.Term{{Amount: new(10.0), AverageAmount: new(5.0)}}
		_, err := b.enter(events.New(events.Header{Series: "X", Seq: seq}, &events.Capital{Multiplier: 3, Terms: terms, Charge: charge}))
		return err
	}
	if err := enter(1, new(10.0)); err == nil || !strings.Contains(err.Error(), "the terms give 15, not 10") {
		t.Errorf("got %v", err)
	}
	if err := errors.Join(enter(1, new(15.0)), enter(2, nil)); err != nil || b.entries["X"].Latest.Charge != nil {
		t.Errorf("the book has %+v: %v", b.entries["X"].Latest, err)
	}
}
