package events_test

import (
	"testing"

	"github.com/tailwatch/tailwatch/events"
)

func TestSubjectsHaveFourTokens(t *testing.T) {
	for want, event := range map[string]events.Event{
		"risk.violation.BRK_2EB.gjr-evt":       events.New(events.Header{Series: "BRK.B"}, &events.Violation{Model: "gjr-evt"}),
		"risk.zone._2A_20_3E.hs_3Awindow_3D25": events.New(events.Header{Series: "* >"}, &events.Zone{Model: "hs:window=25"}),
		"risk.forecast._C3_A9.all":             events.New(events.Header{Series: "é"}, &events.Forecast{}),
		"risk.rejected.__p12.all":              events.New(events.Header{Series: events.PartitionSeries(12)}, &events.Rejected{}),
		"risk.quality._5F_5Fp_2B1.all":         events.New(events.Header{Series: "__p+1"}, &events.Quality{}),
		"risk.quality.abc7.all":                events.New(events.Header{Series: "abc7"}, &events.Quality{}),
	} {
		if got := event.NATSSubject(events.DefaultPrefix); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// Replicated streams compare the fence's filter byte for byte.
func TestFilterNeverChanges(t *testing.T) {
	if got := events.Filter("risk", "", "BRK.B"); got != "risk.*.BRK_2EB.*" {
		t.Errorf("got %s", got)
	}
	if got := events.Filter("risk", events.KindZone, ""); got != "risk.zone.*.*" {
		t.Errorf("got %s", got)
	}
}

func TestParseKeepsTheHeaderOfAnUnknownKind(t *testing.T) {
	event, err := events.Parse([]byte(`{"type":"tailwatch.future.v1","data":{"series":"X","date":"2020-01-02","seq":7,"more":1}}`))
	if err != nil || event.Kind() != "future" || event.Header().Seq != 7 || event.Header().Date.String() != "2020-01-02" {
		t.Errorf("got %+v, %v", event, err)
	}
}

func TestParseRefusesOtherMessages(t *testing.T) {
	for _, message := range []string{``, `null`, `[]`, `{}`, `{"type":"other.v1","data":{}}`, `{"type":"tailwatch.zone.v1"}`, `{"type":"tailwatch.zone.v1","data":{"seq":"x"}}`} {
		if event, err := events.Parse([]byte(message)); err == nil {
			t.Errorf("%q gave %+v", message, event)
		}
	}
}
