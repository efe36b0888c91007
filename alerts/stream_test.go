package alerts

import (
	"encoding/json"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func message(t *testing.T, series string, seq uint64, data events.Data) Message {
	t.Helper()
	event := events.New(events.Header{Series: series, Seq: seq}, data)
	encoded, err := json.Marshal(event)
	check(t, err)
	return Message{Series: series, Seq: seq, Subject: event.NATSSubject(""), Data: encoded, Origin: event.ID}
}

func newStream(t *testing.T) (*Stream, jetstream.JetStream) {
	t.Helper()
	js := brokers.JetStream(t)
	stream := NewStream(js, "RISK", "risk")
	_, err := stream.Ensure(t.Context(), 1, 0)
	check(t, err)
	return stream, js
}

func TestTheFenceSpansASeriesKindsAndNoOtherSeries(t *testing.T) {
	stream, _ := newStream(t)
	first, err := stream.Publish(t.Context(), message(t, "A.B", 1, &events.Forecast{}), 0)
	check(t, err)
	_, err = stream.Publish(t.Context(), message(t, "A", 1, &events.Forecast{}), 0)
	check(t, err)
	second, err := stream.Publish(t.Context(), message(t, "A.B", 2, &events.Zone{Model: "hs"}), first)
	check(t, err)

	for _, stale := range []uint64{0, first} {
		if _, err := stream.Publish(t.Context(), message(t, "A.B", 3, &events.Capital{Model: "hs"}), stale); !errors.Is(err, ErrFenced) {
			t.Errorf("fence %d gave %v", stale, err)
		}
	}
	if last, err := stream.Last(t.Context(), "A.B"); err != nil || last != (Last{Fence: second, Seq: 2, Origin: "A.B:2"}) {
		t.Errorf("got %+v, %v", last, err)
	}
	if last, err := stream.Last(t.Context(), "unknown"); err != nil || last != (Last{}) {
		t.Errorf("got %+v, %v", last, err)
	}
}

func TestEnsureLeavesAnOperatorsStreamAlone(t *testing.T) {
	js := brokers.JetStream(t)
	for _, c := range []struct {
		config   jetstream.StreamConfig
		suitable bool
	}{
		{jetstream.StreamConfig{Subjects: []string{"other.x", "risk.>"}, MaxAge: time.Hour, Description: "ours"}, true},
		{jetstream.StreamConfig{Subjects: []string{"risk.*.*"}}, false},
		{jetstream.StreamConfig{Subjects: []string{"risk.violation.>"}}, false},
		{jetstream.StreamConfig{Subjects: []string{"risk.>"}, Retention: jetstream.WorkQueuePolicy}, false},
		{jetstream.StreamConfig{Subjects: []string{"risk.>"}, SubjectTransform: &jetstream.SubjectTransformConfig{Source: "risk.>", Destination: "eu.risk.>"}}, false},
		{jetstream.StreamConfig{Subjects: []string{"risk.>"}, SubjectTransform: &jetstream.SubjectTransformConfig{Destination: "eu.>"}}, false},
		{jetstream.StreamConfig{Subjects: []string{"other.x", "risk.>"}, SubjectTransform: &jetstream.SubjectTransformConfig{Source: "other.x", Destination: "other.y"}}, true},
	} {
		c.config.Name = "RISK"
		created, err := js.CreateStream(t.Context(), c.config)
		check(t, err)
		before := created.CachedInfo().Config
		if _, err := NewStream(js, "RISK", "risk").Ensure(t.Context(), 3, time.Minute); (err == nil) != c.suitable || err != nil && !errors.Is(err, natsconn.ErrUnsuitable) {
			t.Errorf("%v: %v", c.config.Subjects, err)
		}
		after, err := created.Info(t.Context())
		check(t, err)
		if diff := cmp.Diff(before, after.Config); diff != "" {
			t.Error(diff)
		}
		check(t, js.DeleteStream(t.Context(), "RISK"))
	}
}

func TestServersBefore211AreRefused(t *testing.T) {
	for version, suitable := range map[string]bool{"2.10.29": false, "1.12.0": false, "2.11.0-RC.1": true, "2.15.3": true, "3.0.0": true} {
		if err := natsconn.CheckVersion(version); (err == nil) != suitable {
			t.Errorf("%s: %v", version, err)
		}
	}
}

func TestSubscribeSelects(t *testing.T) {
	stream, js := newStream(t)
	fences := map[string]uint64{}
	for _, m := range []Message{
		message(t, "A", 1, &events.Forecast{}), message(t, "B", 1, &events.Zone{Model: "hs"}), message(t, "A", 2, &events.Zone{Model: "hs"}),
	} {
		fence, err := stream.Publish(t.Context(), m, fences[m.Series])
		check(t, err)
		fences[m.Series] = fence
	}
	for _, c := range []struct {
		Subscription
		want []string
	}{
		{Subscription{FromStart: true}, []string{"A:1", "B:1", "A:2"}},
		{Subscription{FromStart: true, Kinds: []events.Kind{events.KindZone, events.KindZone}}, []string{"B:1", "A:2"}},
		{Subscription{FromStart: true, Series: []string{"A"}}, []string{"A:1", "A:2"}},
		{Subscription{}, nil},
	} {
		c.Stream, c.Prefix, c.UntilIdle = "RISK", "risk", 500*time.Millisecond
		var got []string
		check(t, Subscribe(t.Context(), js, c.Subscription, func(message []byte) error {
			event, err := events.Parse(message)
			got = append(got, event.ID)
			return err
		}))
		if !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
