package service

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/tailwatch/tailwatch/internal/admin"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

func (r *rig) state() *admin.State { return admin.New(r.js, r.config(quick)) }

func (r *rig) export(series ...string) []byte {
	r.t.Helper()
	var export bytes.Buffer
	_, err := r.state().Export(r.t.Context(), series, &export)
	r.check(err)
	return export.Bytes()
}

func (r *rig) restore(export []byte, options admin.ImportOptions) (admin.Imported, error) {
	return r.state().Import(r.t.Context(), bytes.NewReader(export), options)
}

func (r *rig) mustRestore(export []byte, options admin.ImportOptions, want admin.Imported) {
	r.t.Helper()
	if got, err := r.restore(export, options); err != nil || got != want {
		r.t.Fatalf("imported %+v, %v; want %+v", got, err, want)
	}
}

func (r *rig) mustRefuse(export []byte, options admin.ImportOptions, cure string) {
	r.t.Helper()
	_, err := r.restore(export, options)
	if !errors.As(err, new(admin.Refusal)) || !strings.Contains(err.Error(), cure) {
		r.t.Fatalf("got %v, want a refusal that says %q", err, cure)
	}
}

func (r *rig) delete(series ...string) {
	r.t.Helper()
	r.check(r.state().Delete(r.t.Context(), series, func(admin.Deleted) {}))
}

func TestAnExportImportedElsewhereContinuesWithIdenticalEvents(t *testing.T) {
	const yaml = "defaults: {side: both, window: 520, min_history: 480, exposure: 1e7}"
	here := newRig(t, 1)
	prices := synthetic.Feed(580, 1, "A", "BRK.B <é>")
	feed := slices.Insert(prices, 1120, corrected(prices[1000]))
	here.start(yaml)
	here.send(0, feed[:1090]...)
	before := here.drained()

	there := newBrokers(t, 1)
	there.mustRestore(here.export(), admin.ImportOptions{}, admin.Imported{Written: 2})
	there.start(yaml)
	there.send(0, feed[1090:]...)
	joined := there.drained()
	for name, earlier := range before {
		joined[name] = append(earlier, joined[name]...)
	}
	if diff := joined.Diff(eventlog.Replay(t, here.config(yaml), feed)); diff != "" {
		t.Error(diff)
	}
}

func TestAnOldBackupCatchesUpFromKafkaAndPublishesNothingTwice(t *testing.T) {
	r := newRig(t, 1)
	prices := synthetic.Feed(90, 1, "A", "B")
	feed := slices.Concat(prices[:100], synthetic.Prices("later", 30, 2), prices[100:140], append(prices[:0:0], corrected(prices[90])), prices[140:])
	m := r.startAndDrain(quick, feed[:80]...)
	backup := r.export()
	r.send(0, feed[80:180]...)
	r.drained()
	m.stop()

	r.loseBucket()
	r.mustRestore(backup, admin.ImportOptions{}, admin.Imported{Written: 2, Behind: 2})
	r.mustRestore(backup, admin.ImportOptions{}, admin.Imported{Unchanged: 2})
	r.start(quick)
	r.send(0, feed[180:]...)
	r.expect(quick, feed)
}

func TestRejectionsAreNumberedOnAfterARestore(t *testing.T) {
	r := newRig(t, 1)
	m := r.start(quick)
	r.produce(&kgo.Record{Value: []byte("first")})
	r.drained()
	backup := r.export()
	r.produce(&kgo.Record{Value: []byte("second")})
	r.drained()
	m.stop()

	r.loseBucket()
	r.mustRestore(backup, admin.ImportOptions{}, admin.Imported{})
	r.start(quick)
	r.produce(&kgo.Record{Value: []byte("third")})
	if log := r.drained()["__p0"]; len(log) != 3 {
		t.Errorf("rejected: %v", log)
	} else {
		requireContains(t, log[2], `"seq":3`, "third")
	}
}

func TestImportMendsAStoppedSeries(t *testing.T) {
	for name, exportedAt := range map[string]int{"from a current export, beside monitors": 120, "from an old export": 80} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1)
			feed := synthetic.Feed(90, 1, "A", "B")
			m := r.startAndDrain(quick, feed[:exportedAt]...)
			backup := r.export()
			r.send(0, feed[exportedAt:120]...)
			r.drained()
			r.spoil("h.A", flipABit)
			sent := 120
			if exportedAt < 120 {
				sent = 150
				r.send(0, feed[120:sent]...)
				r.drained()
				m.awaitMetric("series_stopped", "", 1)
			}

			onlyA := admin.ImportOptions{Series: []string{"A"}}
			if exportedAt == 120 {
				r.mustRestore(backup, onlyA, admin.Imported{Written: 1})
			} else {
				r.mustRefuse(backup, onlyA, "stop them and import again")
				m.stop()
				r.mustRefuse(backup, admin.ImportOptions{}, `another state of "B": add --replace`)
				r.mustRestore(backup, onlyA, admin.Imported{Written: 1, Behind: 1})
				m = r.start(quick)
			}
			r.send(0, feed[sent:]...)
			r.expect(quick, feed)
			m.awaitMetric("series_stopped", "", 0)
		})
	}
}

func TestAnExportCarriesParkedPricesAndNamesWhatItLacks(t *testing.T) {
	r := newRig(t, 1)
	feed := synthetic.Feed(60, 1, "A", "B")
	m := r.startAndDrain(quick, feed[:60]...)
	earlier := r.export("A")
	r.spoil("h.A", flipABit)
	r.send(0, feed[60:]...)
	before := r.drained()
	m.stop()

	var later bytes.Buffer
	result, err := r.state().Export(t.Context(), nil, &later)
	if err != nil || result.Series != 1 || len(result.Stopped) != 1 || result.Stopped[0].Series != "A" {
		t.Fatalf("exported %+v, %v", result, err)
	}
	there := newBrokers(t, 1)
	there.mustRestore(later.Bytes(), admin.ImportOptions{}, admin.Imported{Written: 1, Lacking: 1})
	there.mustRestore(earlier, admin.ImportOptions{}, admin.Imported{Written: 1, Behind: 1})
	next := synthetic.Prices("A", 61, 1000)[60]
	there.send(0, next)
	there.start(quick)
	want := eventlog.Replay(t, r.config(quick), append(feed, next))["A"][len(before["A"]):]
	if diff := there.drained().Diff(eventlog.Log{"A": want}); diff != "" {
		t.Error(diff)
	}
}

func TestADeletedSeriesBeginsAfreshAndNumbersOn(t *testing.T) {
	for name, damaged := range map[string]bool{"sound": false, "damaged": true} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1)
			prices := synthetic.Prices("A", 100, 1)
			m := r.start(quick)
			r.send(0, prices[:60]...)
			before := r.drained()["A"]
			if damaged {
				r.spoil("h.A", flipABit)
				r.send(0, prices[60:70]...)
				r.drained()
			}
			r.delete("A")
			if !damaged {
				m.awaitMetric("series", "", 0)
				if left := slices.Concat(r.keys("p.>"), r.keys("d.>")); len(left) > 0 {
					t.Errorf("left in the bucket: %v", left)
				}
				r.send(0, prices[60:70]...)
			}
			r.send(0, prices[70:]...)
			r.requireAfresh(before, r.drained()["A"], prices[60:])
		})
	}
}
