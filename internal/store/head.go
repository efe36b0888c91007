package store

import (
	"context"
	"errors"
	"fmt"
	"regexp"

	"github.com/segmentio/encoding/json"

	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/state"
)

// Head is the one record of a series that changes. Writing it commits a batch.
type Head struct {
	// Config is the revision of the configuration that wrote it.
	Config uint64 `cbor:"1,keyasint"`
	// Seq and Origin are those of the series' latest event.
	Seq    uint64 `cbor:"2,keyasint"`
	Origin Origin `cbor:"3,keyasint"`
	// Marks are the records that have been taken in.
	Marks Marks `cbor:"4,keyasint"`
	// Outbox holds the events of this commit, the last being number Seq.
	Outbox []Entry `cbor:"5,keyasint,omitempty"`
	// Witness is a record of this commit that its partition's Progress had not
	// reached. Once it has, the Outbox has been published.
	Witness *Mark `cbor:"6,keyasint,omitempty"`
	// Engine is nil for a deleted series, and for a partition's rejections.
	Engine   []byte         `cbor:"7,keyasint,omitempty"`
	Standing engine.Summary `cbor:"8,keyasint"`
}

// Entry is an event in an outbox.
type Entry struct {
	_       struct{} `cbor:",toarray"`
	Subject string
	Data    []byte
	Origin  Origin
}

// Summary is what Watch tells of a head.
type Summary struct {
	engine.Summary
	// Partition is the last that the series came on.
	Partition int `json:"partition"`
	// Outbox is set if the head has one.
	Outbox  bool  `json:"outbox,omitempty"`
	Witness *Mark `json:"witness,omitempty"`
}

// Summary describes the head.
func (h *Head) Summary() Summary {
	summary := Summary{Summary: h.Standing, Outbox: len(h.Outbox) > 0, Witness: h.Witness}
	if len(h.Marks) > 0 {
		summary.Partition = h.Marks[len(h.Marks)-1].Partition
	}
	return summary
}

func headKey(series string) string { return "h." + token(series) }

// Head reads a series' head; an unknown series has the zero Head. The revision
// is valid also when the record is unreadable.
func (s *Store) Head(ctx context.Context, series string) (head Head, revision uint64, err error) {
	revision, err = s.read(ctx, headKey(series), &head)
	if err != nil {
		return head, revision, err
	}
	if err := head.checkCount(); err != nil {
		return head, revision, fmt.Errorf("read %s: %w: %w", headKey(series), state.ErrDamaged, err)
	}
	return head, revision, nil
}

func (h *Head) checkCount() error {
	if uint64(len(h.Outbox)) > h.Seq {
		return errors.New("its outbox is longer than its count of events")
	}
	return nil
}

// Check is for a head from outside the bucket. An event that the stream can
// never take would hold up the series' whole partition.
func (h *Head) Check(series string) error {
	subject := regexp.MustCompile(`^\.[a-z_]+\.` + regexp.QuoteMeta(token(series)) + `\.[^\s.*>]+$`)
	for _, entry := range h.Outbox {
		if !subject.MatchString(entry.Subject) {
			return fmt.Errorf("its outbox has an event for the subject %q", entry.Subject)
		}
	}
	return h.checkCount()
}

// SwapHead writes a head if the stored one is still at a revision, or fails
// with state.ErrConflict.
func (s *Store) SwapHead(ctx context.Context, series string, head *Head, revision uint64) (uint64, error) {
	note, err := json.Marshal(head.Summary())
	if err != nil {
		return 0, err
	}
	return s.bucket.Swap(ctx, headKey(series), codec.Encode(head), string(note), revision)
}

// Watch calls see for every head, then for each that is written until ctx ends.
// The summary is nil if something other than Tailwatch wrote the head.
func (s *Store) Watch(ctx context.Context, see func(series string, summary *Summary)) error {
	return s.bucket.Watch(ctx, "h.*", func(key, note string) {
		var summary *Summary
		if json.Unmarshal([]byte(note), &summary) != nil {
			summary = nil
		}
		see(seriesOf(key), summary)
	})
}
