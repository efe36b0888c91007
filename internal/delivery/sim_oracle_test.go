package delivery

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/internal/testkit/eventlog"
	"github.com/tailwatch/tailwatch/market"
)

// arrival is a price, and where it is in Kafka.
type arrival struct {
	store.Mark
	market.Price
}

// expected returns the events of a replay of all that was sent.
func (w *world) expected() eventlog.Log {
	want, arrivals := eventlog.Log{}, map[string][]arrival{}
	for _, r := range w.sent {
		price, err := market.DecodeAt(r.Key, r.Value, r.Time)
		switch {
		case r.Value == nil:
		case err != nil:
			w.number(want, events.PartitionSeries(r.Partition), engine.Rejection("prices", r.Partition, r.Offset, r.Time, r.Value, err))
		default:
			arrivals[price.Series] = append(arrivals[price.Series], arrival{store.Mark{Partition: r.Partition, Log: r.Log, Offset: r.Offset}, price})
		}
	}
	for series, arrivals := range arrivals {
		w.replay(want, series, w.inOrderTaken(series, arrivals))
	}
	return want
}

func (w *world) number(log eventlog.Log, series string, findings ...engine.Finding) {
	for _, finding := range findings {
		event, err := json.Marshal(finding.Event(series, uint64(len(log[series])+1)))
		w.check(err)
		log[series] = append(log[series], string(event))
	}
}

// inOrderTaken merges a series' partitions as the monitors did, which they are
// free to. Each partition keeps its own order, and each price comes once. The
// merge shows in the events' origins, provided that all prices but the first have events.
func (w *world) inOrderTaken(series string, arrivals []arrival) []arrival {
	if !slices.ContainsFunc(arrivals, func(a arrival) bool { return a.Partition != arrivals[0].Partition }) {
		return arrivals
	}
	turn := func(a arrival) int {
		return slices.IndexFunc(w.origins[series], func(o store.Origin) bool { return o.Covers(store.Cause{Log: a.Log, Offset: a.Offset}) })
	}
	queues := map[int][]arrival{}
	for _, a := range arrivals {
		queues[a.Partition] = append(queues[a.Partition], a)
	}
	// The first price has no event, and is known by the first head.
	first := w.heads[series][0].Marks[0].Partition
	merged := []arrival{queues[first][0]}
	queues[first] = queues[first][1:]
	for len(merged) < len(arrivals) {
		next := -1
		for partition := range w.logs {
			if len(queues[partition]) > 0 && (next < 0 || turn(queues[partition][0]) < turn(queues[next][0])) {
				next = partition
			}
		}
		merged, queues[next] = append(merged, queues[next][0]), queues[next][1:]
	}
	return merged
}

// replay adds a series' events under the first configuration up to its rebuild,
// those of the rebuild, and then what the last configuration alone would give.
func (w *world) replay(want eventlog.Log, series string, arrivals []arrival) {
	var prices []market.Price
	var old int
	taken, former := w.takenBeforeRebuild(series), w.configs[0]
	for _, a := range arrivals {
		if prices = append(prices, a.Price); taken.Covers(a.Mark) {
			old++
		}
	}
	all := eventlog.Replay(w.t, w.config, prices)[series]
	if old == 0 {
		want[series] = all
		return
	}
	want[series] = eventlog.Replay(w.t, former, prices[:old])[series]
	w.number(want, series, w.rebuild(former, series, prices[:old])...)
	for _, message := range all[len(eventlog.Replay(w.t, w.config, prices[:old])[series]):] {
		event, err := events.Parse([]byte(message))
		w.check(err)
		w.number(want, series, engine.Finding{Date: event.Header().Date, Data: event.Data})
	}
}

// takenBeforeRebuild returns the records that a series took under other settings
// than those in force, before it first had these.
func (w *world) takenBeforeRebuild(series string) (marks store.Marks) {
	for _, head := range w.heads[series] {
		if head.Standing.Fingerprint == w.config.For(series).Fingerprint() {
			break
		}
		marks = head.Marks
	}
	return marks
}

// rebuild asks the engine alone what a change of configuration publishes.
func (w *world) rebuild(former *config.Config, series string, prices []market.Price) []engine.Finding {
	s, err := engine.New(former.For(series), nil, 0)
	w.check(err)
	for _, price := range prices {
		_, err := s.Apply(price)
		w.check(err)
	}
	snapshot := s.Save()
	_, findings, err := engine.Open(snapshot.Head, w.config.For(series), savedPages(snapshot.Pages))
	w.check(err)
	return findings
}

type savedPages map[engine.PageID][]byte

func (p savedPages) Page(id engine.PageID) ([]byte, error) { return p[id], nil }
func (savedPages) Digest() ([]byte, error)                 { return nil, nil }

// verify settles the world, and checks its events and its state.
func (w *world) verify() {
	w.t.Helper()
	w.settle()
	w.verifyAgainst(w.expected())
	w.verifyNoFalseAlarm()
}

func (w *world) verifyAgainst(want eventlog.Log) {
	w.t.Helper()
	if want.Len() == 0 {
		w.t.Fatal("these prices cause no events to compare")
	}
	if diff := w.published().Diff(want); diff != "" {
		w.t.Fatal(diff)
	}
	if lots := w.keys("q.>"); len(lots) > 0 {
		w.t.Errorf("prices are still parked: %v", lots)
	}
	for partition, log := range w.logs {
		if got := w.progress(partition).Position; log.end() > 0 && got != (consumers.Position{Log: log.id, Next: log.end()}) {
			w.t.Errorf("partition %d is at %+v, and log %d ends at %d", partition, got, log.id, log.end())
		}
	}
	for _, m := range w.monitors {
		if m.catchUpOnNotes(); len(m.courier.Untended(m.lag())) > 0 {
			w.t.Errorf("%s never finishes tending %v", m, m.courier.Untended(m.lag()))
		}
	}
	for series := range w.heads {
		w.must(func(ctx context.Context) error { return w.readBack(ctx, series, len(want[series])) })
	}
}

// readBack checks that a series' head has counted its events, and leads to all its pages.
func (w *world) readBack(ctx context.Context, series string, events int) error {
	head, _, err := w.store.Head(ctx, series)
	if err == nil && head.Seq != uint64(events) {
		err = fmt.Errorf("the head of %s counts %d events of %d", series, head.Seq, events)
	}
	if err == nil && head.Engine != nil {
		_, err = engine.PagesOf(head.Engine, w.store.Archive(ctx, series))
	}
	return err
}

// verifyNoFalseAlarm checks that no race was taken for damage or for a loss of state.
func (w *world) verifyNoFalseAlarm() {
	w.t.Helper()
	for line := range strings.Lines(w.logged.String()) {
		_, series, _ := strings.Cut(line, " series=")
		series, _, _ = strings.Cut(series, " ")
		if strings.Contains(line, "level=ERROR") && (!strings.Contains(line, "series stopped") || !w.damaged[series]) {
			w.t.Errorf("false alarm: %s", line)
		}
	}
}
