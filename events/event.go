// Package events defines what Tailwatch publishes to NATS. It is all that a Go
// subscriber imports:
//
//	event, err := events.Parse(message.Data())
//	if violation, ok := event.Data.(*events.Violation); ok { ... }
//
// Losses, VaR and ES are positive, in the unit of the series; fields ending in
// Amount are money. A nil figure is undefined, and Reason beside it says why.
// Later releases may add fields and kinds. The folder schemas holds a JSON
// Schema for each kind.
package events

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/tailwatch/tailwatch/market"
)

// Kind is the second token of an event's subject.
type Kind string

// The kinds, in the order in which one price causes them.
const (
	KindQuality     Kind = "quality"
	KindRestatement Kind = "restatement"
	KindViolation   Kind = "violation"
	KindZone        Kind = "zone"
	KindHealth      Kind = "health"
	KindBacktest    Kind = "backtest"
	KindRefit       Kind = "refit"
	KindForecast    Kind = "forecast"
	KindCapital     Kind = "capital"
	KindLimit       Kind = "limit"
	KindRejected    Kind = "rejected"
)

// Kinds lists the kinds that this release publishes.
func Kinds() []Kind {
	return []Kind{KindQuality, KindRestatement, KindViolation, KindZone, KindHealth, KindBacktest, KindRefit, KindForecast, KindCapital, KindLimit, KindRejected}
}

// newData returns an empty payload of a kind.
func newData(kind Kind) Data {
	switch kind {
	case KindQuality:
		return new(Quality)
	case KindRestatement:
		return new(Restatement)
	case KindViolation:
		return new(Violation)
	case KindZone:
		return new(Zone)
	case KindHealth:
		return new(Health)
	case KindBacktest:
		return new(Backtest)
	case KindLimit:
		return new(Limit)
	case KindRefit:
		return new(Refit)
	case KindForecast:
		return new(Forecast)
	case KindCapital:
		return new(Capital)
	case KindRejected:
		return new(Rejected)
	}
	return new(Header)
}

const typePrefix, typeSuffix = "tailwatch.", ".v1"

// Event is a CloudEvents 1.0 envelope in structured JSON.
type Event struct {
	SpecVersion     string `json:"specversion"`
	ID              string `json:"id"` // "SERIES:SEQ"
	Source          string `json:"source"`
	Type            string `json:"type"`    // "tailwatch.KIND.v1"
	Subject         string `json:"subject"` // the series' name
	DataContentType string `json:"datacontenttype"`
	Data            Data   `json:"data"`
}

// Data is an event's payload: a pointer to the type named after its kind, or a
// bare *Header for a kind that this release does not know.
type Data interface {
	header() *Header
	// about returns the kind, and the model that the event concerns, if one.
	about() (kind Kind, model string)
}

// Header is the part that all payloads share.
type Header struct {
	Series string      `json:"series"`
	Date   market.Date `json:"date"`
	// Seq counts a series' events from 1 without gaps.
	Seq uint64 `json:"seq"`
}

func (h *Header) header() *Header     { return h }
func (*Header) about() (Kind, string) { return "", "" }

// New gives a payload its header, and wraps it in an envelope.
func New(header Header, data Data) Event {
	*data.header() = header
	kind, _ := data.about()
	return Event{
		SpecVersion:     "1.0",
		ID:              header.Series + ":" + strconv.FormatUint(header.Seq, 10),
		Source:          "tailwatch",
		Type:            typePrefix + string(kind) + typeSuffix,
		Subject:         header.Series,
		DataContentType: "application/json",
		Data:            data,
	}
}

// Parse reads an event as it was published.
func Parse(message []byte) (Event, error) {
	var event Event
	if err := json.Unmarshal(message, &event); err != nil {
		return Event{}, fmt.Errorf("not a Tailwatch event: %w", err)
	}
	return event, nil
}

// UnmarshalJSON picks the payload's type from the envelope's.
func (e *Event) UnmarshalJSON(message []byte) error {
	type fields Event // without this method
	envelope := struct {
		*fields
		Data json.RawMessage `json:"data"`
	}{fields: (*fields)(e)}
	if err := json.Unmarshal(message, &envelope); err != nil {
		return err
	}
	if !strings.HasPrefix(e.Type, typePrefix) {
		return fmt.Errorf("its type is %.60q, which does not start with %q", e.Type, typePrefix)
	}
	e.Data = newData(e.Kind())
	return json.Unmarshal(envelope.Data, e.Data)
}

// Kind returns the kind that the event's Type names.
func (e Event) Kind() Kind {
	return Kind(strings.TrimSuffix(strings.TrimPrefix(e.Type, typePrefix), typeSuffix))
}

// Header returns the series, date and number of the event.
func (e Event) Header() Header { return *e.Data.header() }
