package admin

import (
	"bytes"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

// draft is an export of one series, which a test may spoil before it is summed.
type draft struct {
	first  opening
	head   store.Head
	line   exported
	copies int
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var quick = must(config.Parse([]byte("defaults: {models: [hs], window: 20, min_history: 20}")))

func exportOf(spoil func(*draft)) []byte {
	series := must(engine.New(quick.For("A"), pages{}, 0))
	for _, price := range synthetic.Prices("A", 27, 1) {
		must(series.Apply(price))
	}
	snapshot := series.Save()
	d := draft{
		first:  opening{exportFormat, exportVersion, map[int]consumers.Position{0: {Log: 7, Next: 27}}},
		head:   store.Head{Seq: 1, Engine: snapshot.Head, Outbox: []store.Entry{{Subject: ".forecast.A.all"}}},
		line:   exported{Series: "A", Pages: slices.Collect(maps.Values(snapshot.Pages)), Parked: codec.Encode([]store.Record{{}})},
		copies: 1,
	}
	spoil(&d)
	d.line.Head = codec.Encode(d.head)
	var export bytes.Buffer
	out := newExportWriter(&export)
	err := out.write(d.first)
	for range d.copies {
		err = errors.Join(err, out.write(d.line))
	}
	return must(&export, errors.Join(err, out.close())).Bytes()
}

func checkExport(export []byte) error {
	_, err := (&importer{State: &State{config: quick}}).check(bytes.NewReader(export))
	return err
}

// senseless lists, by what their refusal says, exports with a right checksum
// that no bucket could have given.
var senseless = map[string]func(*draft){
	"no version":              func(d *draft) { d.first.Version = 0 },
	"cannot be at offset -5":  func(d *draft) { d.first.Positions[0] = consumers.Position{Log: 7, Next: -5} },
	"partition -1":            func(d *draft) { d.first.Positions[-1] = consumers.Position{} },
	"a second time":           func(d *draft) { d.copies = 2 },
	"control":                 func(d *draft) { d.line.Series = "A\n" },
	"is missing":              func(d *draft) { d.line.Pages = nil },
	"line 2 is damaged":       func(d *draft) { d.line.Parked = []byte("junk") },
	"longer than its count":   func(d *draft) { d.head.Seq = 0 },
	`".forecast.B.all"`:       func(d *draft) { d.head.Outbox[0].Subject = ".forecast.B.all" },
	"cannot be read by this ": func(d *draft) { d.head.Engine = codec.Encode(struct{}{}) },
}

func TestASenselessExportIsRefused(t *testing.T) {
	sound := exportOf(func(*draft) {})
	rejections := exportOf(func(d *draft) { d.line, d.head = exported{Series: "__p0"}, store.Head{Seq: 3} })
	for _, export := range [][]byte{sound, rejections, bytes.ReplaceAll(sound, []byte("\n"), []byte("\r\n \n"))} {
		if err := checkExport(export); err != nil {
			t.Fatal(err)
		}
	}
	for cause, spoil := range senseless {
		if err := checkExport(exportOf(spoil)); !errors.As(err, new(Refusal)) || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want a refusal that says %q", err, cause)
		}
	}
}

// FuzzReadExport checks that any text is accepted or refused, and so is any head
// under a right checksum, which mutated text would never have.
func FuzzReadExport(f *testing.F) {
	var head []byte
	sound := exportOf(func(d *draft) { head = codec.Encode(d.head) })
	f.Add(sound, head)
	f.Add(sound[:len(sound)/2], head[:len(head)/2])
	for _, cause := range slices.Sorted(maps.Keys(senseless)) {
		f.Add(exportOf(senseless[cause]), []byte{})
	}
	f.Fuzz(func(t *testing.T, text, head []byte) {
		summed := exportOf(func(d *draft) { _ = codec.Decode(head, &d.head) })
		for _, export := range [][]byte{text, summed} {
			if err := checkExport(export); err != nil && !errors.As(err, new(Refusal)) {
				t.Errorf("got %v", err)
			}
		}
	})
}
