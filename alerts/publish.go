package alerts

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/segmentio/encoding/json"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/market"
)

// ErrFenced means that the series' last event in the stream is not the one that
// the publisher knew of. Read Last again before going on.
var ErrFenced = errors.New("the series' last event has changed")

const originHeader = "Tailwatch-Origin"

// Message is an event ready to be published.
type Message struct {
	Series string
	Seq    uint64
	// Subject lacks its first token, as events.Event.NATSSubject("") gives it.
	Subject string
	Data    []byte
	// Origin is one line of ASCII, which Last gives back.
	Origin string
}

// Last describes a series' last event in the stream. It is zero if there is none.
type Last struct {
	// Fence is the event's sequence number in the stream.
	Fence  uint64
	Seq    uint64
	Origin string
}

// fenceFilter matches all of a series' events. With replicas the fence holds
// only among writers that send the very same bytes, so it can never change.
func (s *Stream) fenceFilter(series string) string { return events.Filter(s.prefix, "", series) }

// Last asks the stream's leader for a series' last event.
func (s *Stream) Last(ctx context.Context, series string) (Last, error) {
	message, err := natsconn.LastFromLeader(ctx, s.js, s.name, s.fenceFilter(series))
	if err != nil {
		return Last{}, fmt.Errorf("read the last event of %q from stream %s: %w", series, s.name, natsconn.Explain(err))
	}
	if message == nil {
		return Last{}, nil
	}
	var event struct {
		Data struct{ Seq uint64 }
	}
	// Something else published on the series' subjects has no number, and still
	// has a place in the stream to be fenced against.
	_ = json.Unmarshal(message.Data, &event)
	return Last{Fence: message.Sequence, Seq: event.Data.Seq, Origin: message.Header.Get(originHeader)}, nil
}

// Publish stores a message only if the series' last event is still the one at
// fence, and returns the fence for the next. After any other error than
// ErrFenced, the message may have been stored.
func (s *Stream) Publish(ctx context.Context, m Message, fence uint64) (uint64, error) {
	ack, err := s.writer.Write(ctx, &nats.Msg{Subject: s.prefix + m.Subject, Data: m.Data, Header: nats.Header{
		originHeader:                            {m.Origin},
		jetstream.ExpectedLastSubjSeqHeader:     {strconv.FormatUint(fence, 10)},
		jetstream.ExpectedLastSubjSeqSubjHeader: {s.fenceFilter(m.Series)},
		jetstream.MsgIDHeader:                   {market.Token(m.Series) + ":" + strconv.FormatUint(m.Seq, 10)},
	}})
	if natsconn.IsConflict(err) || err == nil && ack.Duplicate {
		err = ErrFenced
	}
	if err != nil {
		return 0, fmt.Errorf("publish event %d of %q to stream %s: %w", m.Seq, m.Series, s.name, natsconn.Explain(err))
	}
	return ack.Sequence, nil
}
