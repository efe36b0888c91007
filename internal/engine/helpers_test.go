package engine

import (
	"encoding/json"
	"maps"
	"math"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/market"
)

// tester is what testing.T and rapid.T share.
type tester interface {
	Helper()
	Fatal(...any)
	Fatalf(string, ...any)
}

// quick settings forecast from the 20th return, with a model that needs no fit.
func quick() Settings {
	settings := DefaultSettings()
	settings.Models, settings.Levels = []string{"hs"}, []float64{CapitalLevel}
	settings.Window, settings.MinHistory = 100, 20
	return settings
}

// bench is a series together with its storage.
type bench struct {
	t        tester
	settings Settings
	series   *Series

	head, digest []byte
	pages        map[PageID][]byte
	pageReads    int
}

func newBench(t tester, settings Settings) *bench {
	t.Helper()
	b := &bench{t: t, settings: settings, pages: map[PageID][]byte{}}
	var err error
	if b.series, err = New(settings, b, 0); err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *bench) Page(id PageID) ([]byte, error) { b.pageReads++; return b.pages[id], nil }
func (b *bench) Digest() ([]byte, error)        { return b.digest, nil }

func (b *bench) apply(prices ...market.Price) (findings []Finding) {
	b.t.Helper()
	for _, price := range prices {
		result, err := b.series.Apply(price)
		if err != nil {
			b.t.Fatal(err)
		}
		findings = append(findings, result.Findings...)
	}
	return findings
}

func (b *bench) save() {
	snapshot := b.series.Save()
	maps.Copy(b.pages, snapshot.Pages)
	for _, id := range snapshot.Superseded {
		delete(b.pages, id)
	}
	if b.head = snapshot.Head; snapshot.Digest != nil {
		b.digest = snapshot.Digest
	}
}

// restart saves the series, and opens it again under the bench's settings.
func (b *bench) restart() (rebuilt []Finding) {
	b.t.Helper()
	b.save()
	var err error
	if b.series, rebuilt, err = Open(b.head, b.settings, b); err != nil {
		b.t.Fatal(err)
	}
	return rebuilt
}

func only[Data events.Data](findings []Finding) (found []Data) {
	for _, finding := range findings {
		if data, ok := finding.Event("X", 0).Data.(Data); ok {
			found = append(found, data)
		}
	}
	return found
}

func kinds(findings []Finding) (list []events.Kind) {
	for _, finding := range findings {
		list = append(list, finding.Event("X", 0).Kind())
	}
	return list
}

func lines(t tester, findings []Finding) (list []string) {
	t.Helper()
	for _, finding := range findings {
		line, err := json.Marshal(finding.Event("X", 0))
		if err != nil {
			t.Fatal(err)
		}
		list = append(list, string(line))
	}
	return list
}

func near(got *float64, want float64) bool {
	return got != nil && math.Abs(*got-want) <= 1e-12*math.Abs(want)
}
