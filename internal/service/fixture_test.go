package service

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/internal/admin"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/market"
)

// fixture is what a release left in its brokers, and what it did next. Those in
// testdata are never written again: every later release must open them.
type fixture struct {
	Config string
	// Bucket holds every record as it was stored, and Export what `state export` wrote.
	Bucket []fixtureRecord
	Export []byte
	// History is what each series held.
	History map[string][]market.Price
	// Next are further prices, and Events all that followed from them.
	Next   []market.Price
	Events eventlog.Log
}

type fixtureRecord struct {
	Subject string
	Header  nats.Header
	Data    []byte
}

func TestEveryStoredFormatStillOpens(t *testing.T) {
	paths, err := filepath.Glob("testdata/state-*.json.gz")
	if err != nil || len(paths) == 0 {
		t.Fatal("no fixtures", err)
	}
	for _, path := range paths {
		f := readFixture(t, path)
		t.Run(filepath.Base(path)+" as a bucket", func(t *testing.T) {
			r := newRig(t, 1)
			_, err := r.js.CreateKeyValue(t.Context(), jetstream.KeyValueConfig{Bucket: "tailwatch"})
			r.check(err)
			for _, record := range f.Bucket {
				_, err := r.js.PublishMsg(t.Context(), &nats.Msg{Subject: record.Subject, Header: record.Header, Data: record.Data})
				r.check(err)
			}
			f.requireContinues(r)
		})
		t.Run(filepath.Base(path)+" as an export", func(t *testing.T) {
			r := newRig(t, 1)
			r.mustRestore(f.Export, admin.ImportOptions{}, admin.Imported{Written: len(f.History)})
			f.requireContinues(r)
		})
	}
}

func (f fixture) requireContinues(r *rig) {
	for name, want := range f.History {
		if got, err := r.state().Prices(r.t.Context(), name); err != nil || !reflect.DeepEqual(got, want) {
			r.t.Fatalf("%s has %d prices, which are not the %d stored: %v", name, len(got), len(want), err)
		}
	}
	got := f.goOn(r)
	for name, want := range f.Events {
		if len(got[name]) != len(want) {
			r.t.Fatalf("%s has %d events, and had %d", name, len(got[name]), len(want))
		}
		for i := range want {
			var now, then any
			r.check(errors.Join(json.Unmarshal([]byte(got[name][i]), &now), json.Unmarshal([]byte(want[i]), &then)))
			if !upholds(now, then) {
				r.t.Fatalf("got\n%s\nwhere the release that stored the state gave\n%s", got[name][i], want[i])
			}
		}
	}
}

func (f fixture) goOn(r *rig) eventlog.Log {
	r.send(0, f.Next...)
	r.start(f.Config)
	return r.drained()
}

// upholds allows new fields, other wording, and the last digits of a fit, which
// differ between processors and as optimisers improve.
func upholds(now, then any) bool {
	switch then := then.(type) {
	case map[string]any:
		now, _ := now.(map[string]any)
		for key, value := range then {
			if key != "detail" && key != "reason" && !upholds(now[key], value) {
				return false
			}
		}
		return true
	case []any:
		now, _ := now.([]any)
		return slices.EqualFunc(now, then, upholds)
	case float64:
		now, ok := now.(float64)
		return ok && math.Abs(now-then) <= 1e-4*math.Abs(then)+1e-9
	}
	return now == then
}

func readFixture(t *testing.T, path string) (f fixture) {
	packed, err := os.ReadFile(path)
	var unpacked io.Reader
	if err == nil {
		unpacked, err = gzip.NewReader(bytes.NewReader(packed))
	}
	if err == nil {
		err = json.NewDecoder(unpacked).Decode(&f)
	}
	if err != nil || len(f.Events) == 0 {
		t.Fatal(path, err)
	}
	return f
}

func (f fixture) write(name string) error {
	file, err := os.OpenFile(fmt.Sprintf("testdata/state-%s.json.gz", name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	packed := gzip.NewWriter(file)
	return errors.Join(json.NewEncoder(packed).Encode(f), packed.Close(), file.Close())
}
